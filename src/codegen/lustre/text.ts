import { formatReal } from "../../base/numerals";
import { absolute, type Rational, sign } from "../../base/rational";
import type { ScalarType } from "../../base/types";

/** Scalar expressions as text that both peers read alike. */

export interface Text {
  readonly text: string;
  /** How tightly its outermost operator binds. */
  readonly level: number;
  readonly type: ScalarType;
  /** Set for a number that is a literal. */
  readonly value?: Rational;
}

export const [IF, ARROW, IMPLIES, OR, AND, COMPARISON, SUM, PRODUCT, PREFIX, ATOM] = Array.from(
  { length: 10 },
  (_, i) => i,
);

const LEVELS = new Map(
  Object.entries({
    [ARROW]: "->",
    [IMPLIES]: "=>",
    [OR]: "or xor",
    [AND]: "and",
    [COMPARISON]: "= <> < <= > >=",
    [SUM]: "+ -",
    [PRODUCT]: "* / div mod",
  }).flatMap(([level, symbols]) => symbols.split(" ").map((symbol) => [symbol, Number(level)] as const)),
);

export function atom(text: string, type: ScalarType): Text {
  return { text, level: ATOM, type };
}

export function truth(value: boolean): Text {
  return atom(String(value), { kind: "bool" });
}

export function numeral(value: Rational, type: ScalarType = { kind: "int" }): Text {
  const size = absolute(value);
  const digits = type.kind === "real" ? formatReal(size).replace(/^(\d+)\/(\d+)$/, "($1.0 / $2.0)") : String(size);
  return { ...atom(sign(value) < 0 ? `(-${digits})` : digits, type), value };
}

function within({ text, level }: Text, least: number): string {
  return level < least ? `(${text})` : text;
}

export function infix(a: Text, symbol: string, b: Text): Text {
  const level = LEVELS.get(symbol) as number;
  const chains = level === SUM || level === PRODUCT || level === AND || (level === OR && !a.text.includes(" xor "));
  const type: ScalarType = level === ARROW || level >= SUM ? a.type : { kind: "bool" };
  return { text: `${within(a, chains ? level : level + 1)} ${symbol} ${within(b, level + 1)}`, level, type };
}

export function prefix(word: "not" | "pre", operand: Text): Text {
  return { text: `${word} ${within(operand, ATOM)}`, level: PREFIX, type: operand.type };
}

/** The peers differ on how tightly a minus binds, so it gets parentheses on both sides. */
export function minus(operand: Text): Text {
  return atom(`(-${within(operand, ATOM)})`, operand.type);
}

export function conditional(condition: Text, a: Text, b: Text): Text {
  return {
    text: `if ${within(condition, IMPLIES)} then ${within(a, IMPLIES)} else ${b.level === ARROW ? `(${b.text})` : b.text}`,
    level: IF,
    type: a.type,
  };
}

export function conjunction(parts: readonly Text[]): Text {
  return parts.length === 0 ? truth(true) : parts.reduce((a, b) => infix(a, "and", b));
}
