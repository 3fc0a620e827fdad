import type { DialectName } from "../base/dialect";
import type { BinaryOperator } from "./tree";

/** How tightly operators bind. Gaps between the levels are for the operators that the dialects place differently. */

export const ELSE = 10;
export const QUANTIFIER = 25;
/** That of `uint8 x`, which takes in arithmetic but no comparison. */
export const CONVERSION = 65;
export const ADDITIVE = 70;
export const PREFIX = 100;

export interface Precedences {
  readonly binary: ReadonlyMap<string, number>;
  readonly when: number;
  readonly not: number;
  readonly minus: number;
}

const COMMON = {
  20: "->",
  28: "times",
  30: "=>",
  40: "or xor",
  50: "and",
  60: "= <> != < <= > >=",
  67: "@ |",
  [ADDITIVE]: "+ - lor lxor",
  80: "* / div mod % land",
  87: "lsl lsr",
  110: "^",
};

const KIND_2 = { 30: "==>", 55: "in", 82: "++", 84: "||", 86: "&&", 87: "lsh rsh" };
const SYNONYMS = new Map(Object.entries({ "!=": "<>", "%": "mod", "&&": "land", "||": "lor", lsh: "lsl", rsh: "lsr" }));

/** `when`, `fby`, `not`, unary minus and `&`. */
const VARYING: Record<DialectName, readonly number[]> = {
  lus: [ELSE, 90, PREFIX, ADDITIVE, 15],
  jkind: [ELSE, 90, PREFIX, PREFIX, 15],
  lustrec: [25, 20, 55, PREFIX, 15],
  velus: [65, 90, PREFIX, PREFIX, 15],
  scade: [85, 90, PREFIX, PREFIX, 15],
  ept: [65, 105, PREFIX, 107, 50],
};

const tables = new Map<DialectName, Precedences>();

export function precedencesOf(dialect: DialectName): Precedences {
  const known = tables.get(dialect);
  if (known) return known;
  const [when, fby, not, minus, both] = VARYING[dialect];
  const binary = new Map(Object.entries({ fby, "&": both }));
  for (const [level, operators] of [...Object.entries(COMMON), ...Object.entries(dialect === "lus" ? KIND_2 : {})]) {
    for (const operator of operators.split(" ")) binary.set(operator, Number(level));
  }
  tables.set(dialect, { binary, when, not, minus });
  return precedencesOf(dialect);
}

export function isRightAssociative(text: string): boolean {
  return text === "->" || text === "=>" || text === "==>" || text === "fby";
}

export function binaryOperator(text: string): BinaryOperator {
  return (SYNONYMS.get(text) ?? text) as BinaryOperator;
}
