import * as Q from "../base/rational";
import { type Linear, linearOf, scale } from "./linear";
import { postOrder, type Term } from "./term";
import { hull, type Interval, intervalOf, isMachineVariable, turnsOf, wordOf } from "./words";

const known = new WeakMap<Term, Interval | undefined>();

/** Bounds on an integer term that follow from its constants and its machine types alone. */
export function boundsOf(root: Term): Interval | undefined {
  if (!known.has(root)) {
    for (const term of postOrder([root], (other) => other.sort === "bool" || known.has(other)))
      known.set(term, term.sort === "int" ? ownBounds(term) : undefined);
  }
  return known.get(root);
}

function ownBounds(term: Term): Interval | undefined {
  switch (term.op) {
    case "constant":
    case "sum":
      return linearBounds(linearOf(term));
    case "variable":
      return isMachineVariable(term) ? intervalOf(wordOf(term)) : undefined;
    case "wrap":
    case "word":
      return intervalOf(wordOf(term));
    case "ite": {
      const [a, b] = [known.get(term.args[1]), known.get(term.args[2])];
      return a && b && hull(a, b);
    }
    case "floor": {
      const { dividend, divisor } = asQuotient(term);
      const bounds = linearBounds(dividend);
      const divided = (value: bigint): bigint => Q.numerator(Q.floor(Q.ratio(value, divisor)));
      return bounds && { low: divided(bounds.low), high: divided(bounds.high) };
    }
    default:
      return undefined;
  }
}

/** The coefficients and the constant must be integers. */
export function linearBounds({ terms, coefficients, constant }: Linear): Interval | undefined {
  let low = Q.numerator(constant);
  let high = low;
  for (const [i, term] of terms.entries()) {
    const bounds = boundsOf(term);
    if (!bounds) return undefined;
    const factor = Q.numerator(coefficients[i]);
    low += factor * (factor < 0n ? bounds.high : bounds.low);
    high += factor * (factor < 0n ? bounds.low : bounds.high);
  }
  return { low, high };
}

/** A `floor` as the quotient, rounded down, of a sum with integer coefficients and a positive integer. */
export function asQuotient({ args }: Term): { readonly dividend: Linear; readonly divisor: bigint } {
  const linear = linearOf(args[0]);
  const unit = [...linear.coefficients, linear.constant].reduce((all: Q.Rational, part) => Q.gcd(all, part), 1);
  const divisor = Q.denominator(unit);
  return { dividend: scale(linear, Q.ratio(divisor)), divisor };
}

/** The least and the most times that a `wrap` can take 2^width off its argument. */
export function turnBounds(wrap: Term): Interval | undefined {
  const bounds = boundsOf(wrap.args[0]);
  const word = wordOf(wrap);
  return bounds && { low: turnsOf(bounds.low, word), high: turnsOf(bounds.high, word) };
}

/** The numbers from whose bits those of a bounded term follow. It has none if its bits must come from its value. */
export function bitSources(term: Term): readonly Term[] {
  const { op, args } = term;
  if (op === "ite") return args.slice(1);
  if (op === "wrap" && !boundsOf(args[0])) return [];
  return op === "floor" || op === "wrap" ? linearOf(args[0]).terms : args;
}

/** Whether a number is best computed on bits, given those among its subterms that are. */
export function followsBits(term: Term, onBits: ReadonlySet<Term>): boolean {
  if (term.op === "word") return true;
  if (onBits.size === 0 || term.sort !== "int" || term.op === "apply") return false;
  return bitSources(term).some((source) => onBits.has(source)) && boundsOf(term) !== undefined;
}
