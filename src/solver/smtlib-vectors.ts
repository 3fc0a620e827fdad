import { hull, intervalOf, type Word, type WordOperator, wordFor } from "../logic/words";

/** An integer of a known type as SMT-LIB bit-vectors. */
export interface Vector {
  readonly word: Word;
  /** Its value modulo 2^width, for any width. */
  modulo(width: number): string;
}

export function vectorSort({ width }: Word): string {
  return `(_ BitVec ${width})`;
}

/** The integer that a bit-vector of a type stands for. */
export function vectorOf(text: string, word: Word): Vector {
  const modulo = (width: number): string => {
    if (width === word.width) return text;
    if (width < word.width) return `((_ extract ${width - 1} 0) ${text})`;
    return `((_ ${word.signed ? "sign" : "zero"}_extend ${width - word.width}) ${text})`;
  };
  return { word, modulo };
}

export function constantVector(value: bigint): Vector {
  return {
    word: wordFor({ low: value, high: value }),
    modulo: (width) => `(_ bv${BigInt.asUintN(width, value)} ${width})`,
  };
}

/** A term of sort `Int`, wrapped. */
export function fromInteger(text: string, word: Word): Vector {
  return vectorOf(`((_ int2bv ${word.width}) ${text})`, word);
}

export function toInteger({ word: { signed, width }, modulo }: Vector): string {
  if (!signed) return `(bv2nat ${modulo(width)})`;
  const half = 1n << BigInt(width - 1);
  return `(- (bv2nat (bvxor ${modulo(width)} (_ bv${half} ${width}))) ${half})`;
}

export function commonWord(vectors: readonly Vector[]): Word {
  return wordFor(vectors.map(({ word }) => intervalOf(word)).reduce(hull));
}

export function compareVectors(relation: "=" | "<" | "<=" | ">" | ">=", a: Vector, b: Vector): string {
  const { signed, width } = commonWord([a, b]);
  const order = relation !== "=" && { "<": "lt", "<=": "le", ">": "gt", ">=": "ge" }[relation];
  return `(${order ? `bv${signed ? "s" : "u"}${order}` : "="} ${a.modulo(width)} ${b.modulo(width)})`;
}

const SPELLINGS: Record<WordOperator, readonly [unsigned: string, signed?: string]> = {
  times: ["bvmul"],
  quot: ["bvudiv", "bvsdiv"],
  rem: ["bvurem", "bvsrem"],
  bitAnd: ["bvand"],
  bitOr: ["bvor"],
  bitXor: ["bvxor"],
  shiftLeft: ["bvshl"],
  shiftRight: ["bvlshr", "bvashr"],
};

export function vectorOperation(operator: WordOperator, word: Word, a: Vector, b: Vector): Vector {
  const [unsigned, signed = unsigned] = SPELLINGS[operator];
  return vectorOf(`(${word.signed ? signed : unsigned} ${a.modulo(word.width)} ${b.modulo(word.width)})`, word);
}
