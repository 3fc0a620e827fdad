import type { MachineOperator } from "../base/machine-integers";
import { numerator, type Rational } from "../base/rational";
import type { Term } from "../logic/term";
import { boundsOf } from "../logic/term-bounds";
import type { Terms } from "../logic/terms";
import { fits, hull, intervalOf, type Word, wordFor } from "../logic/words";

/**
 * The kernel's operators of machine integers, which are exact, as operators on a type that is wide enough for their
 * operands. `shiftLeft` alone is right only modulo 2^width, since typing always wraps it.
 */
export function encodeMachineOperator(terms: Terms, operator: MachineOperator, [a, b, c]: readonly Term[]): Term {
  const { words } = terms;
  if (operator === "wrap") {
    const high = numerator(c.value as Rational) - 1n;
    return words.wrap(a, { signed: b.value !== 0, width: wordFor({ low: 0n, high }).width });
  }
  if (operator === "quot" || operator === "rem") return division(terms, operator, a, b);
  const width = c.value as number;
  const [left, right] = [a, b].map((operand) => boundsOf(operand) ?? intervalOf({ signed: true, width: width + 1 }));
  if (operator.startsWith("bit")) return words.operation(operator, wordFor(hull(left, right)), a, b);
  const word = operator === "shiftLeft" ? { signed: false, width } : wordFor(left);
  return words.operation(operator, word, a, distance(terms, b, word));
}

/** A distance that shifts as far as the given one, also once it is wrapped. */
function distance(terms: Terms, given: Term, { width }: Word): Term {
  if ([true, false].some((signed) => fits(boundsOf(given), { signed, width }))) return given;
  const all = terms.constant(width);
  return terms.ite(
    terms.and([terms.compare("<=", terms.constant(0), given), terms.compare("<", given, all)]),
    given,
    all,
  );
}

function division(terms: Terms, operator: "quot" | "rem", a: Term, b: Term): Term {
  const zero = terms.constant(0);
  const [left, right] = [boundsOf(a), boundsOf(b)];
  const isNegative = terms.compare("<", a, zero);
  const unlessZero = (result: Term): Term =>
    terms.ite(
      terms.equal(b, zero),
      operator === "rem" ? a : terms.ite(isNegative, terms.constant(1), terms.constant(-1)),
      result,
    );
  if (!left || !right) {
    const divided = (dividend: Term): Term => terms[operator === "quot" ? "div" : "mod"](dividend, b);
    return unlessZero(terms.ite(isNegative, terms.scale(divided(terms.scale(a, -1)), -1), divided(a)));
  }
  const word = wordFor(hull(left, right));
  const result = terms.words.operation(operator, word, a, b);
  if (operator === "rem") return result;
  // Two quotients lie outside the type: that of an unsigned number by 0, and that of the least signed one by -1.
  return word.signed ? terms.ite(terms.equal(b, terms.constant(-1)), terms.scale(a, -1), result) : unlessZero(result);
}
