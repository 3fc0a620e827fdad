import { applyMachineOperator, type MachineOperator } from "../base/machine-integers";
import { numerator, type Rational, ratio } from "../base/rational";
import type { Term } from "./term";

/** The type of a machine integer, in two's complement. */
export interface Word {
  readonly signed: boolean;
  readonly width: number;
  /** For a variable: that solvers should see it as bits rather than as a number. It changes no meaning. */
  readonly blasted?: boolean;
}

export const WORD_OPERATORS = ["times", "quot", "rem", "bitAnd", "bitOr", "bitXor", "shiftLeft", "shiftRight"] as const;
export type WordOperator = (typeof WORD_OPERATORS)[number];

export interface Interval {
  readonly low: bigint;
  readonly high: bigint;
}

/** A type as the `value` of a term, which is never 0. */
export function wordCode({ signed, width, blasted }: Word): number {
  return 4 * width + (blasted ? 2 : 0) + (signed ? 1 : 0);
}

/** The type of a `wrap`, a `word` or a machine variable. */
export function wordOf({ value }: Pick<Term, "value">): Word {
  const code = value as number;
  return { signed: (code & 1) !== 0, width: code >> 2, blasted: (code & 2) !== 0 };
}

export function isMachineVariable({ op, value }: Term): boolean {
  return op === "variable" && value !== 0;
}

export function isBlastedVariable(term: Term): boolean {
  return isMachineVariable(term) && wordOf(term).blasted === true;
}

export function intervalOf({ signed, width }: Word): Interval {
  const count = 1n << BigInt(signed ? width - 1 : width);
  return { low: signed ? -count : 0n, high: count - 1n };
}

export function fits(interval: Interval | undefined, word: Word): boolean {
  const { low, high } = intervalOf(word);
  return interval !== undefined && interval.low >= low && interval.high <= high;
}

export function hull(a: Interval, b: Interval): Interval {
  return { low: (a.low < b.low ? a : b).low, high: (a.high > b.high ? a : b).high };
}

/** The narrowest type that holds an interval. */
export function wordFor({ low, high }: Interval): Word {
  const length = (value: bigint): number => (value <= 0n ? 0 : value.toString(2).length);
  const signed = low < 0n;
  return { signed, width: Math.max(1, Math.max(length(high), length(-1n - low)) + (signed ? 1 : 0)) };
}

export function wrapInteger(value: bigint, { signed, width }: Word): bigint {
  return signed ? BigInt.asIntN(width, value) : BigInt.asUintN(width, value);
}

/** How many times wrapping takes 2^width off a value. */
export function turnsOf(value: bigint, word: Word): bigint {
  return (value - wrapInteger(value, word)) >> BigInt(word.width);
}

export function wrapValue(value: Rational, word: Word): Rational {
  if (typeof value === "number") {
    const count = 2 ** (word.signed ? word.width - 1 : word.width);
    if (value < count && value >= (word.signed ? -count : 0)) return value;
  }
  return ratio(wrapInteger(numerator(value), word));
}

/** The operator on the wrapped operands, wrapped. That is what it means on SMT-LIB's bit-vectors. */
export function applyWordOperator(operator: WordOperator, word: Word, a: Rational, b: Rational): Rational {
  if (operator === "times") return ratio(wrapInteger(numerator(a) * numerator(b), word));
  const operands = [wrapValue(a, word), wrapValue(b, word), word.width];
  return wrapValue(applyMachineOperator(operator satisfies MachineOperator, operands), word);
}

export function bitOf(value: Rational, position: number): boolean {
  return ((numerator(value) >> BigInt(position)) & 1n) === 1n;
}
