import { applyMachineOperator, type MachineOperator, powerOfTwo } from "../base/machine-integers";
import { divide, negate, type Rational } from "../base/rational";
import type { Term } from "../logic/term";
import type { Terms } from "../logic/terms";

/** The operators of machine integers in integer arithmetic. */
export function encodeMachineOperator(terms: Terms, operator: MachineOperator, operands: readonly Term[]): Term {
  if (operands.every(({ op }) => op === "constant")) {
    return terms.constant(
      applyMachineOperator(
        operator,
        operands.map(({ value }) => value as Rational),
      ),
    );
  }
  const [a, b, c] = operands;
  const zero = terms.constant(0);
  const isNegative = (term: Term): Term => terms.compare("<", term, zero);
  const shifted = (term: Term, distance: number): Term =>
    terms.floor(terms.scale(term, divide(1, powerOfTwo(distance))));
  const width = c?.value as number;
  switch (operator) {
    case "wrap":
      return terms.add(terms.mod(terms.subtract(a, b), c), b);
    case "quot":
    case "rem": {
      const apply = (dividend: Term): Term => terms[operator === "quot" ? "div" : "mod"](dividend, b);
      const truncated = terms.ite(isNegative(a), terms.scale(apply(terms.scale(a, -1)), -1), apply(a));
      const byZero = operator === "rem" ? a : terms.ite(isNegative(a), terms.constant(1), terms.constant(-1));
      return terms.ite(terms.equal(b, zero), byZero, truncated);
    }
    case "shiftLeft":
    case "shiftRight": {
      const by = (distance: number): Term =>
        operator === "shiftLeft" ? terms.scale(a, powerOfTwo(distance)) : shifted(a, distance);
      return Array.from({ length: width }).reduceRight(
        (rest: Term, _, i) => terms.ite(terms.equal(b, terms.constant(i)), by(i), rest),
        by(width),
      );
    }
    default: {
      // Past the width, every bit is the sign.
      const bit = (term: Term, i: number): Term =>
        i === width ? isNegative(term) : terms.compare("<", terms.scale(shifted(term, i + 1), 2), shifted(term, i));
      const combine = (x: Term, y: Term): Term =>
        operator === "bitXor" ? terms.not(terms.iff(x, y)) : terms[operator === "bitAnd" ? "and" : "or"]([x, y]);
      const weights = Array.from({ length: width + 1 }, (_, i) =>
        i === width ? negate(powerOfTwo(i)) : powerOfTwo(i),
      );
      return weights.reduce(
        (sum: Term, weight, i) =>
          terms.add(sum, terms.ite(combine(bit(a, i), bit(b, i)), terms.constant(weight), zero)),
        zero,
      );
    }
  }
}
