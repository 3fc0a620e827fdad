import type { Operator } from "../base/operators";
import { hull, type Interval, intervalOf, type Word, wordFor } from "../logic/words";
import {
  commonWord,
  compareVectors,
  constantVector,
  fromInteger,
  type Vector,
  vectorOf,
  vectorOperation,
} from "../solver/smtlib-vectors";

/** The kernel's operators on bit-vectors. Each result has a type that holds every exact value, so nothing overflows. */

export function chooseVector(condition: string, a: Vector, b: Vector): Vector {
  return { word: commonWord([a, b]), modulo: (width) => `(ite ${condition} ${a.modulo(width)} ${b.modulo(width)})` };
}

/** An integer, or its bits if it has some, wrapped into a type. */
export function wrapVector(value: Vector | string, word: Word): Vector {
  return typeof value === "string" ? fromInteger(value, word) : vectorOf(value.modulo(word.width), word);
}

function ring(name: string, a: Vector, b: Vector, exact: (x: bigint, y: bigint) => bigint): Vector {
  const ends = ({ word }: Vector): bigint[] => Object.values(intervalOf(word));
  const corners = ends(a).flatMap((x) => ends(b).map((y): Interval => ({ low: exact(x, y), high: exact(x, y) })));
  return { word: wordFor(corners.reduce(hull)), modulo: (width) => `(${name} ${a.modulo(width)} ${b.modulo(width)})` };
}

function quotient(a: Vector, b: Vector): Vector {
  const word = commonWord([a, b]);
  const divided = vectorOperation("quot", word, a, b);
  const is = (value: bigint): string => compareVectors("=", b, constantVector(value));
  return word.signed
    ? chooseVector(
        is(-1n),
        ring("bvsub", constantVector(0n), a, (x, y) => x - y),
        divided,
      )
    : chooseVector(is(0n), constantVector(-1n), divided);
}

function shift(operator: "shiftLeft" | "shiftRight", a: Vector, b: Vector, most: number): Vector {
  const limit = constantVector(BigInt(most));
  const isNear = `(and ${compareVectors("<=", constantVector(0n), b)} ${compareVectors("<=", b, limit)})`;
  const distance = chooseVector(isNear, b, limit);
  const { signed, width } = a.word;
  if (operator === "shiftRight") {
    const word: Word = { signed, width: Math.max(width, limit.word.width) };
    return vectorOf(vectorOperation(operator, word, a, distance).modulo(width), a.word);
  }
  const modulo = (wanted: number): string =>
    vectorOperation(operator, { signed, width: Math.max(wanted, limit.word.width) }, a, distance).modulo(wanted);
  return { word: { signed, width: width + most }, modulo };
}

/** A number as a vector, a truth value as text, or nothing for any other operator. `width` is that of a shift. */
export function onVectors(operator: Operator, [a, b]: readonly Vector[], width: number): Vector | string | undefined {
  switch (operator) {
    case "<":
    case "<=":
    case ">":
    case ">=":
      return compareVectors(operator, a, b);
    case "+":
      return ring("bvadd", a, b, (x, y) => x + y);
    case "-":
      return ring("bvsub", a, b, (x, y) => x - y);
    case "negate":
      return ring("bvsub", constantVector(0n), a, (x, y) => x - y);
    case "*":
      return ring("bvmul", a, b, (x, y) => x * y);
    case "quot":
      return quotient(a, b);
    case "rem":
    case "bitAnd":
    case "bitOr":
    case "bitXor":
      return vectorOperation(operator, commonWord([a, b]), a, b);
    case "shiftLeft":
    case "shiftRight":
      return shift(operator, a, b, width);
    default:
      return undefined;
  }
}
