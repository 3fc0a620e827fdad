import { LIMITS, LimitExceeded } from "./limits";
import { equal, type Rational } from "./rational";
import {
  inRange,
  isScalar,
  mapScalars,
  partsOf,
  type RecursiveType,
  rangeOf,
  someType,
  type TableType,
  type Tree,
  type Type,
} from "./types";
import { spend } from "./work";

/**
 * An enumeration's value is its constructor's index, and `null` is nil: a value that nothing has determined. The text of
 * a value, as `String` gives it, is the same exactly for equal values of one type.
 */
export type Scalar = boolean | Rational | Table | Packed | null;

/** Records, tuples and arrays are lists of their parts. */
export type Value = Tree<Scalar>;

/** A value of a recursive type. */
export class Packed {
  private text: string | undefined;

  /** `parts` are those of the unfolded type. One that does not count is `null`. */
  constructor(readonly parts: readonly Value[]) {}

  toString(): string {
    this.text ??= `(${this.parts})`;
    if (this.text.length > LIMITS.valueText) throw new LimitExceeded("a value of a recursive type grew too large");
    return this.text;
  }
}

export type Entry = readonly [key: Value, value: Value];

/** A value of a table type: all but finitely many keys have the value `otherwise`. */
export class Table {
  private readonly known = new Map<string, Entry>();
  readonly otherwise: Value;

  /** A later entry replaces an earlier one for the same key. */
  constructor(
    readonly type: TableType,
    entries: Iterable<Entry>,
    otherwise: Value,
  ) {
    const given = new Map([...entries].map((entry) => [String(entry[0]), entry]));
    // Where the entries can cover every key, one table would otherwise have several forms.
    const all = valuesOf(type.key, 2 * given.size)?.map((key) => given.get(String(key)) ?? ([key, otherwise] as const));
    this.otherwise = all ? commonest(all.map(([, value]) => value)) : otherwise;
    spend(4 * given.size);
    for (const entry of all ?? given.values())
      if (String(entry[1]) !== String(this.otherwise)) this.known.set(String(entry[0]), entry);
  }

  /** In the order of their keys. */
  get entries(): Entry[] {
    return [...this.known.values()].sort(([a], [b]) =>
      typeof a === "number" && typeof b === "number" ? a - b : String(a) < String(b) ? -1 : 1,
    );
  }

  at(key: Value): Value {
    const entry = this.known.get(String(key));
    return entry ? entry[1] : this.otherwise;
  }

  toString(): string {
    return `{${this.entries.map(([key, value]) => `${key}:${value};`).join("")}${this.otherwise}}`;
  }
}

function commonest(values: readonly Value[]): Value {
  const counts = new Map<string, number>();
  for (const value of values) counts.set(String(value), (counts.get(String(value)) ?? 0) + 1);
  const count = (value: Value): number => counts.get(String(value)) ?? 0;
  return values.reduce((best, value) => (count(value) > count(best) ? value : best));
}

/** A value of the type, for where any will do. */
export function someValue(type: Type): Value {
  return mapScalars(type, "", (scalar): Scalar => {
    if (scalar.kind === "bool") return false;
    if (scalar.kind === "table") return new Table(scalar, [], someValue(scalar.value));
    if (scalar.kind === "recursive") {
      const { variants = [], parts } = scalar.unfolded;
      const index = baseCase(scalar);
      return new Packed(
        parts.map((part, at) => (at === 0 ? index : variants[index].includes(at) ? someValue(part) : null)),
      );
    }
    const range = rangeOf(scalar);
    return !range || inRange(0, range) ? 0 : ((range.low ?? range.high) as Rational);
  });
}

/** A value with fixed parts wherever a sum's do not count, as keys and the fields of recursive values have them. */
export function canonicalValue(value: Value, type: Type): Value {
  if (isScalar(type) || value === null) return value;
  const parts = value as readonly Value[];
  const counted = type.kind === "record" && type.variants?.[parts[0] as number];
  return partsOf(type).map((part, at) =>
    at === 0 || !counted || counted.includes(at) ? canonicalValue(parts[at], part) : someValue(part),
  );
}

/** The first constructor that needs no value of the type itself, or -1. */
export function baseCase({ name, unfolded: { variants = [], parts } }: RecursiveType): number {
  const recurs = (at: number): boolean =>
    someType(parts[at], (inner) => inner.kind === "recursive" && inner.name === name);
  return variants.findIndex((positions) => !positions.some(recurs));
}

/** All values of a type, if there are at most `most`. Parts of a sum that do not count are as in `someValue`. */
export function valuesOf(type: Type, most: number): Value[] | undefined {
  if (isScalar(type)) {
    if (type.kind === "bool") return most >= 2 ? [false, true] : undefined;
    const { low, high } = rangeOf(type) ?? {};
    if (typeof low !== "number" || typeof high !== "number" || high - low >= most) return undefined;
    return Array.from({ length: high - low + 1 }, (_, i) => low + i);
  }
  const parts = partsOf(type);
  const product = (column: (part: Type, at: number) => Value[] | undefined): Value[][] | undefined =>
    parts.reduce(
      (rows: Value[][] | undefined, part, at) => {
        const values = rows && column(part, at);
        return rows && values && rows.length * values.length <= most
          ? rows.flatMap((row) => values.map((value) => [...row, value]))
          : undefined;
      },
      [[]],
    );
  if (type.kind !== "record" || !type.variants) return product((part) => valuesOf(part, most));
  const groups = type.variants.map((positions, index) =>
    product((part, at) => (at === 0 ? [index] : positions.includes(at) ? valuesOf(part, most) : [someValue(part)])),
  );
  return groups.every((group) => group !== undefined) && groups.flat().length <= most ? groups.flat() : undefined;
}

/** Whether two values of one type are equal; nil if that depends on a nil part. */
export function sameValue(a: Value, b: Value): boolean | null {
  if (a === null || b === null) return null;
  if (typeof a === "boolean") return a === b;
  if (a instanceof Packed) return String(a) === String(b);
  if (a instanceof Table) {
    const keys = [...a.entries, ...(b as Table).entries].map(([key]) => key);
    const all = valuesOf(a.type.key, keys.length);
    const cells = (table: Table): Value[] => [
      ...(all ?? keys).map((key) => table.at(key)),
      ...(all ? [] : [table.otherwise]),
    ];
    return sameValue(cells(a), cells(b as Table));
  }
  if (!Array.isArray(a)) return equal(a as Rational, b as Rational);
  spend(a.length);
  const parts = a.map((part, i) => sameValue(part, (b as readonly Value[])[i]));
  return parts.includes(false) ? false : parts.includes(null) ? null : true;
}
