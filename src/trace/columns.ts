import { formatReal } from "../base/numerals";
import type { Rational } from "../base/rational";
import {
  isScalar,
  isSignal,
  isUnbounded,
  type NamedScalar,
  partName,
  partsOf,
  type ScalarType,
  type Type,
} from "../base/types";
import { type Scalar, someValue, type Value } from "../base/values";
import { formatLiteral } from "./literals";

/**
 * A value as the cells of a trace: one for each scalar. The fields of constructors other than a value's own are
 * absent. A signal is its value, and is absent when it is; a pure signal that is present is true.
 */

/**
 * The value of a scalar stream at one step. Numbers are exact text (`12`, `0.25`, `1/3`), constructors are their
 * names, and `null` is nil, a value that nothing determines.
 */
export type TraceValue = boolean | string | null;

export function formatScalar(value: Scalar, type: ScalarType): TraceValue {
  if (value === null || typeof value === "boolean") return value;
  if (isUnbounded(type)) return formatLiteral(value, type, (part, own) => String(formatScalar(part, own)));
  if (type.kind === "enum") return type.constructors[value as number];
  return type.kind === "real" ? formatReal(value as Rational) : String(value);
}

/** With `optional`, a step may have no value for it although its stream is present. */
export function columnsOf(
  type: Type,
  name: string,
  optional = false,
): (NamedScalar & { readonly optional: boolean })[] {
  if (isScalar(type)) return [{ name, type, optional }];
  if (isSignal(type)) return columnsOf(type.parts[type.parts.length - 1], name, true);
  return partsOf(type).flatMap((part, i) =>
    columnsOf(part, partName(type, name, i), optional || (i > 0 && "variants" in type)),
  );
}

/** A nil record or array is nil in each of its parts. */
export function writeCells(
  value: Value,
  type: Type,
  name: string,
  write: (column: string, cell: TraceValue) => void,
): void {
  if (isScalar(type)) {
    write(name, formatScalar(value as Scalar, type));
    return;
  }
  const parts = partsOf(type);
  const at = (i: number): Value => (value === null ? null : (value as Value[])[i]);
  if (isSignal(type)) {
    if (at(0) !== false) writeCells(at(0) && at(parts.length - 1), parts[parts.length - 1], name, write);
    return;
  }
  const variant = type.kind === "record" && type.variants && (type.variants[at(0) as number] ?? []);
  for (const i of variant ? [0, ...variant] : parts.keys()) writeCells(at(i), parts[i], partName(type, name, i), write);
}

export interface CellReader {
  has(column: string): boolean;
  read(column: string, type: ScalarType): Scalar;
}

export function readCells(type: Type, name: string, cells: CellReader): Value {
  if (isScalar(type)) return cells.read(name, type);
  if (isSignal(type)) {
    if (!columnsOf(type, name).some((column) => cells.has(column.name))) return someValue(type);
    const last = readCells(type.parts[type.parts.length - 1], name, cells);
    return type.parts.length === 1 ? [last] : [true, last];
  }
  const variant =
    type.kind === "record" && type.variants && (type.variants[readCells(type.parts[0], name, cells) as number] ?? []);
  return partsOf(type).map((part, i) =>
    i === 0 || !variant || variant.includes(i) ? readCells(part, partName(type, name, i), cells) : someValue(part),
  );
}
