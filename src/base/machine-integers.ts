import * as Q from "./rational";
import type { IntegerType } from "./types";

/**
 * The operators of machine integers, whose values are the integers that they stand for. `wrap` takes the least value
 * of the type and the number of its values; the bitwise operators and the shifts take its width as a third operand.
 */
export type MachineOperator = "wrap" | "quot" | "rem" | "bitAnd" | "bitOr" | "bitXor" | "shiftLeft" | "shiftRight";

export function powerOfTwo(exponent: number): Q.Rational {
  return Q.ratio(1n << BigInt(exponent));
}

export function machineInteger(signed: boolean, bits: number): IntegerType {
  const half = powerOfTwo(signed ? bits - 1 : bits);
  return { kind: "int", bits, low: signed ? Q.negate(half) : 0, high: Q.subtract(half, 1) };
}

/** Division truncates, and by zero it gives what it gives in SMT-LIB. A shift by more than the width shifts all out. */
export function applyMachineOperator(operator: MachineOperator, [a, b, c]: readonly Q.Rational[]): Q.Rational {
  if (operator === "wrap") return Q.add(Q.remainder(Q.subtract(a, b), c), b);
  const [x, y, width] = [a, b, c ?? 0].map(Q.numerator);
  const distance = y < 0n || y > width ? width : y;
  switch (operator) {
    case "quot":
      return Q.ratio(y === 0n ? (x < 0n ? 1n : -1n) : x / y);
    case "rem":
      return Q.ratio(y === 0n ? x : x % y);
    case "bitAnd":
      return Q.ratio(x & y);
    case "bitOr":
      return Q.ratio(x | y);
    case "bitXor":
      return Q.ratio(x ^ y);
    case "shiftLeft":
      return Q.ratio(x << distance);
    case "shiftRight":
      return Q.ratio(x >> distance);
  }
}
