import { denominator, numerator, type Rational } from "../../base/rational";
import { placeOf } from "../../base/source";
import { formatType, isScalar, partName, type Type } from "../../base/types";
import type { Value } from "../../base/values";
import { formatScalar } from "../../trace/columns";
import { formatLiteral } from "../../trace/literals";
import type { Instance } from "../instances";
import { type Run, samplesOf } from "../run";
import { declaredName } from "./names";
import type { Block, StreamValue, TypedStream, TypeInfo } from "./objects";

/** Kind 2 splits records and tuples into a stream for each field, and keeps arrays whole: `a.x` is an array of fields. */
interface Leaf {
  readonly name: string;
  readonly type: string;
  readonly typeInfo?: TypeInfo;
  read(whole: Value): StreamValue;
}

const MACHINE_WIDTHS = [8, 16, 32, 64];

/** A part of a tuple has its position twice in its name, as in `t_1_0(1)(0)`. */
function leavesOf(type: Type, name: string, positions = ""): Leaf[] {
  if (type.kind === "array") {
    return leavesOf(type.element, name, positions).map((leaf) => ({
      name: leaf.name,
      type: "array",
      typeInfo:
        leaf.type === "array"
          ? { ...leaf.typeInfo, sizes: [type.size, ...(leaf.typeInfo?.sizes ?? [])] }
          : { baseType: leaf.type, baseTypeInfo: leaf.typeInfo, sizes: [type.size] },
      read: (whole) => (whole as Value[]).map(leaf.read),
    }));
  }
  if (isScalar(type) || (type.kind === "record" && type.variants))
    return [{ name: name + positions, ...indivisible(type) }];
  return type.parts.flatMap((part, i) =>
    (type.kind === "tuple"
      ? leavesOf(part, `${name}_${i}`, `${positions}(${i})`)
      : leavesOf(part, partName(type, name, i), positions)
    ).map((leaf) => ({
      ...leaf,
      read: (whole: Value) => leaf.read((whole as Value[])[i]),
    })),
  );
}

function indivisible(type: Type): Omit<Leaf, "name"> {
  switch (type.kind) {
    case "bool":
      return { type: "bool", read: (value) => value as boolean };
    case "real":
      return {
        type: "real",
        read: (value) => ({ num: numerator(value as Rational), den: denominator(value as Rational) }),
      };
    case "int": {
      const read = (value: Value): bigint => numerator(value as Rational);
      return { type: !type.abstract && MACHINE_WIDTHS.includes(type.bits ?? 0) ? formatType(type) : "int", read };
    }
    case "enum":
      return {
        type: "enum",
        typeInfo: { name: type.name, values: type.constructors },
        read: (value) => type.constructors[value as number],
      };
    default: {
      const read = (value: Value): string => formatLiteral(value, type, (part, own) => String(formatScalar(part, own)));
      const tag =
        type.kind === "recursive" ? type.unfolded.parts[0] : type.kind === "record" ? type.parts[0] : undefined;
      return tag?.kind === "enum"
        ? { type: "datatype", typeInfo: { name: formatType(type), constructors: tag.constructors }, read }
        : { type: "abstr", typeInfo: { name: formatType(type) }, read };
    }
  }
}

function streamsOf(
  name: string,
  type: Type,
  role: string,
  samples: readonly (readonly [number, Value])[],
): TypedStream[] {
  if (samples.length === 0) return [];
  return leavesOf(type, name).map(({ read, ...leaf }) => ({
    ...leaf,
    class: role === "input" || role === "output" ? role : "local",
    instantValues: samples.map(([instant, value]) => [instant, read(value)]),
  }));
}

/** A constant without a value is a function of nothing. */
function freeConstantsOf({ applications, length }: Run): TypedStream[] {
  return applications.flatMap(({ choice, result }) => {
    const name = /^const (.+)/.exec(choice.function as string)?.[1];
    return name
      ? streamsOf(
          name,
          choice.type,
          "local",
          Array.from({ length }, (_, instant) => [instant, result]),
        )
      : [];
  });
}

/** A run as Kind 2's tree of nodes. A call that never runs is left out. */
export function blocksOf(instance: Instance, run: Run): Block[] {
  const { node, call, children } = instance;
  const streams = [
    ...instance.streams.flatMap(({ variable: { name, type, role }, stream }) =>
      streamsOf(name, type, role, samplesOf(run, stream)),
    ),
    ...(call ? [] : freeConstantsOf(run)),
  ];
  const subnodes = children.flatMap((child) => blocksOf(child, run));
  if (call && streams.length === 0) return subnodes;
  return [
    {
      blockType: node.stateless ? "function" : "node",
      name: declaredName(node),
      ...(call && placeOf(call.span)),
      streams,
      subnodes: subnodes.length > 0 ? subnodes : undefined,
    },
  ];
}
