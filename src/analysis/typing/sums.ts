import { someValue } from "../../base/operators";
import type { Span } from "../../base/source";
import { type EnumType, isScalar, partsOf, type RecordType, type Type } from "../../base/types";
import { counted } from "../../base/wording";
import type { Expression } from "../checked";
import { hoisted } from "./draft";
import { choice, constant, expectTypes, logical, operation, partOf } from "./rules";
import type { Scope } from "./scope";

/** The values of sum types and signals, which are records whose first part tells which others count. */

export function construct(
  scope: Scope,
  type: RecordType,
  index: number,
  args: readonly Expression[],
  span: Span,
): Expression | undefined {
  const positions = type.variants?.[index] ?? [];
  const name = (type.parts[0] as EnumType).constructors[index];
  if (args.length !== positions.length) {
    const hint = positions.length ? `one each for ${positions.map((at) => type.fields[at]).join(", ")}` : "remove them";
    return scope.diagnostics.error(
      "type",
      `\`${name}\` needs ${counted(positions.length, "argument")}, but has ${args.length} here`,
      span,
      { hint },
    );
  }
  if (
    args
      .map((arg, i) => expectTypes(scope, arg, [type.parts[positions[i]]], `\`${type.fields[positions[i]]}\``))
      .includes(false)
  )
    return undefined;
  const parts = type.parts.map(
    (part, at) => args[positions.indexOf(at)] ?? constant(at === 0 ? index : someValue(part), part, span),
  );
  return operation("compose", parts, type, span);
}

export function hasConstructor(whole: Expression, index: number, span: Span): Expression {
  const tag = partOf(whole, 0, span);
  return logical("=", [tag, constant(index, tag.types[0], span)], span);
}

/** A part of a sum or a signal. While it does not count it has a fixed value, since a delay could still observe it. */
export function activePart(whole: Expression, at: number, span: Span): Expression {
  const [type] = whole.types;
  const part = partOf(whole, at, span);
  if (at === 0 || type.kind !== "record" || !(type.variants ?? type.signal)) return part;
  const index = type.variants?.findIndex((positions) => positions.includes(at));
  const counts = index === undefined ? partOf(whole, 0, span) : hasConstructor(whole, index, span);
  return choice(counts, part, constant(someValue(type.parts[at]), type.parts[at], span), span);
}

function hasIdleParts(type: Type): boolean {
  if (isScalar(type)) return false;
  if (type.kind === "array") return hasIdleParts(type.element);
  return (type.kind === "record" && (type.variants ?? type.signal) !== undefined) || type.parts.some(hasIdleParts);
}

/** The same streams with fixed values in the parts that do not count, so that they can be compared part by part. */
export function canonical(scope: Scope, value: Expression): Expression {
  const { span, types } = value;
  if (!types.some(hasIdleParts)) return value;
  if (types.length > 1) {
    const streams = value.kind === "list" ? value.operands : (scope.draft?.hoist(value) ?? []);
    return { kind: "list", types, span, operands: streams.map((stream) => canonical(scope, stream)) };
  }
  const [type] = types;
  const whole = hoisted(scope, value);
  const parts = partsOf(type).map((_, at) => canonical(scope, activePart(whole, at, span)));
  return operation("compose", parts, type, span);
}
