import { LIMITS } from "../base/limits";
import { applyOperator } from "../base/operators";
import { contentOf, isScalar, partsOf, type ScalarType, type TableType, type Type } from "../base/types";
import { type Entry, type Packed, type Scalar, someValue, Table, type Value } from "../base/values";

/**
 * A table or a value of a recursive type as the text of one cell. A set is `{1, 2}`; a map or an array is `{1: 5, 2: 7}`,
 * and `_` stands for all other keys. `absent(5)` is what a map gives for a key that it lacks.
 */

type Simple = (value: Scalar, type: ScalarType) => string;

export function formatLiteral(value: Value, type: Type, simple: Simple): string {
  const part = (own: Value, ownType: Type): string => formatLiteral(own, ownType, simple);
  if (value === null) return "nil";
  if (type.kind === "recursive") return part((value as Packed).parts, type.unfolded);
  if (type.kind === "table") {
    const { entries, otherwise } = value as Table;
    if (type.of === "set" && otherwise === false) return `{${entries.map(([key]) => part(key, type.key)).join(", ")}}`;
    const content = (own: Value): string => {
      if (type.of !== "map" || own === null) return part(own, type.value);
      const [present, held] = own as readonly Value[];
      const text = part(held, contentOf(type));
      return present
        ? text
        : held === null || String(held) === String(someValue(contentOf(type)))
          ? "absent"
          : `absent(${text})`;
    };
    const rest = content(otherwise) === (type.of === "map" ? "absent" : "") ? [] : [`_: ${content(otherwise)}`];
    const listed = entries.filter(([, own]) => content(own) !== content(otherwise));
    return `{${[...listed.map(([key, own]) => `${part(key, type.key)}: ${content(own)}`), ...rest].join(", ")}}`;
  }
  if (isScalar(type)) return simple(value as Scalar, type);
  const [parts, types] = [value as readonly Value[], partsOf(type)];
  const list = (positions: readonly number[]): string =>
    `(${positions.map((at) => part(parts[at], types[at])).join(", ")})`;
  const positions = type.kind === "record" && type.variants?.[parts[0] as number];
  return positions ? part(parts[0], types[0]) + (positions.length > 0 ? list(positions) : "") : list([...types.keys()]);
}

class Malformed extends Error {}

/** Gives `undefined` for text that is not a value of the type. */
export function parseLiteral(
  text: string,
  root: Type,
  simple: (text: string, type: ScalarType) => Scalar | undefined,
): Value | undefined {
  const words = (text.match(/[{}(),:]|[^\s{}(),:]+/g) ?? []).reverse();
  const accept = (word: string): boolean => words.at(-1) === word && words.pop() === word;
  const expect = (word: string): void => {
    if (!accept(word)) throw new Malformed();
  };
  const list = (types: readonly Type[], depth: number): Value[] => {
    const values = types.map((type, i) => {
      expect(i === 0 ? "(" : ",");
      return read(type, depth + 1);
    });
    if (types.length > 0) expect(")");
    return values;
  };
  const table = (type: TableType, depth: number): Table => {
    const content = (): Value => {
      if (type.of !== "map") return read(type.value, depth);
      const held = contentOf(type);
      return accept("absent")
        ? [false, words.at(-1) === "(" ? list([held], depth)[0] : someValue(held)]
        : [true, read(held, depth)];
    };
    const entries: Entry[] = [];
    let otherwise = someValue(type.value);
    expect("{");
    for (let first = true; !accept("}"); first = false) {
      if (!first) expect(",");
      const key = accept("_") ? undefined : read(type.key, depth);
      if (type.of !== "set" || words.at(-1) === ":") expect(":");
      else if (key !== undefined) {
        entries.push([key, true]);
        continue;
      }
      if (key === undefined) otherwise = content();
      else entries.push([key, content()]);
    }
    return new Table(type, entries, otherwise);
  };
  const read = (type: Type, depth: number): Value => {
    if (depth > LIMITS.recursionDepth) throw new Malformed();
    if (type.kind === "table") return table(type, depth + 1);
    if (type.kind === "recursive") return applyOperator("pack", [read(type.unfolded, depth)], type) as Value;
    if (isScalar(type)) {
      const value = simple(words.pop() ?? "", type);
      if (value === undefined) throw new Malformed();
      return value;
    }
    const types = partsOf(type);
    if (type.kind !== "record" || !type.variants) return list(types, depth);
    const index = read(types[0], depth) as number;
    const positions = type.variants[index];
    const fields = list(
      positions.map((at) => types[at]),
      depth,
    );
    return types.map((part, at) => (at === 0 ? index : (fields[positions.indexOf(at)] ?? someValue(part))));
  };
  try {
    const value = read(root, 0);
    return words.length === 0 ? value : undefined;
  } catch (error) {
    if (error instanceof Malformed) return undefined;
    throw error;
  }
}
