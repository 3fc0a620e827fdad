import { add, gcd, multiply, negate, type Rational, sign } from "../base/rational";
import type { Term } from "./term";

/** `constant + Σ coefficients[i] * terms[i]`, with the terms in order of their ids and no zero coefficient. */
export interface Linear {
  readonly terms: readonly Term[];
  readonly coefficients: readonly Rational[];
  readonly constant: Rational;
}

const NOTHING: readonly never[] = [];
const ONE: readonly Rational[] = [1];

export function linearConstant(constant: Rational): Linear {
  return { terms: NOTHING, coefficients: NOTHING, constant };
}

/** Sees `term` as a sum, unless it has more than `longest` parts. */
export function linearOf(term: Term, longest = Number.POSITIVE_INFINITY): Linear {
  if (term.op === "constant") return linearConstant(term.value as Rational);
  if (term.op !== "sum" || term.args.length > longest) return { terms: [term], coefficients: ONE, constant: 0 };
  return { terms: term.args, coefficients: term.coefficients, constant: term.value as Rational };
}

/** `a + factor * b`. */
export function addScaled(a: Linear, factor: Rational, b: Linear): Linear {
  const constant = add(a.constant, multiply(factor, b.constant));
  if (factor === 0 || b.terms.length === 0) return { terms: a.terms, coefficients: a.coefficients, constant };
  const terms: Term[] = [];
  const coefficients: Rational[] = [];
  let i = 0;
  let j = 0;
  while (i < a.terms.length || j < b.terms.length) {
    const order = i === a.terms.length ? 1 : j === b.terms.length ? -1 : a.terms[i].id - b.terms[j].id;
    const term = order <= 0 ? a.terms[i] : b.terms[j];
    const left = order <= 0 ? a.coefficients[i++] : 0;
    const coefficient = order >= 0 ? add(left, multiply(factor, b.coefficients[j++])) : left;
    if (coefficient === 0) continue;
    terms.push(term);
    coefficients.push(coefficient);
  }
  return { terms, coefficients, constant };
}

export function scale(a: Linear, factor: Rational): Linear {
  return factor === 1 ? a : addScaled(linearConstant(0), factor, a);
}

/** What to divide coefficients by to make them coprime integers, the first one positive. */
export function commonFactor(coefficients: readonly Rational[]): Rational {
  let factor: Rational = 0;
  for (const coefficient of coefficients) factor = gcd(factor, coefficient);
  return sign(coefficients[0]) < 0 ? negate(factor) : factor;
}
