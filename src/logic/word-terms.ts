import * as Q from "../base/rational";
import { addScaled, type Linear, linearConstant, linearOf } from "./linear";
import type { Op, Term } from "./term";
import { boundsOf } from "./term-bounds";
import {
  applyWordOperator,
  bitOf,
  fits,
  turnsOf,
  type Word,
  type WordOperator,
  wordCode,
  wordFor,
  wordOf,
  wrapValue,
} from "./words";

/** What terms of machine integers are made from. */
export interface Arithmetic {
  constant(value: boolean | Q.Rational): Term;
  sum(linear: Linear): Term;
  scale(term: Term, factor: Q.Rational): Term;
  floor(term: Term): Term;
  div(a: Term, b: Term): Term;
  add(a: Term, b: Term): Term;
  ite(condition: Term, a: Term, b: Term): Term;
  compare(relation: "<", a: Term, b: Term): Term;
}

/** Longer sums keep their inner wraps, or each step of an unrolled accumulator would add everything up again. */
const LONGEST_MERGED_SUM = 8;
const MOST_DISTRIBUTED_PRODUCTS = 4;

/**
 * Makes the terms of machine integers. Sums and small products get a normal form modulo 2^width, because the laws of
 * a ring are what a search on bits is worst at. An operator with a constant becomes linear arithmetic where it can.
 */
export class WordTerms {
  /** Whether there is a machine variable or operator among the terms. Without one, a solver need not look for any. */
  areUsed = false;

  constructor(
    private readonly terms: Arithmetic,
    private readonly make: (op: Op, args: readonly Term[], value: number, name?: string) => Term,
  ) {}

  wrap(number: Term, { signed, width }: Word): Term {
    const { terms } = this;
    const word = { signed, width };
    this.areUsed = true;
    const term = terms.floor(number);
    if (term.op === "*") return this.operation("times", word, term.args[0], term.args[1]);
    if (fits(boundsOf(term), word)) return term;
    const linear = this.residue(term, width);
    const reduced = terms.sum(linear);
    const bounds = boundsOf(reduced);
    const turns = bounds && turnsOf(bounds.low, word);
    if (!bounds || turns !== turnsOf(bounds.high, word)) return this.make("wrap", [reduced], wordCode(word));
    return terms.sum(addScaled(linear, -1, linearConstant(Q.ratio(turns << BigInt(width)))));
  }

  bit(number: Term, position: number): Term {
    this.areUsed = true;
    if (number.op === "constant") return this.terms.constant(bitOf(number.value as Q.Rational, position));
    return this.make("bit", [this.bounded(number, { signed: false, width: position + 1 })], position);
  }

  operation(operator: WordOperator, { signed, width }: Word, left: Term, right: Term): Term {
    const word = { signed, width };
    this.areUsed = true;
    if (operator === "times") return this.product(word, left, right);
    const [a, b] = [this.wrap(left, word), this.wrap(right, word)];
    const commutes = operator.startsWith("bit");
    if (a.op === "constant" && b.op === "constant")
      return this.terms.constant(applyWordOperator(operator, word, a.value as Q.Rational, b.value as Q.Rational));
    if (commutes && a === b) return operator === "bitXor" ? this.terms.constant(0) : a;
    const [x, y] = commutes && (a.op === "constant" || (b.op !== "constant" && b.id < a.id)) ? [b, a] : [a, b];
    const linear = y.op === "constant" ? this.withConstant(operator, word, x, y) : undefined;
    return linear ? this.wrap(linear, word) : this.make("word", [x, y], wordCode(word), operator);
  }

  private bounded(term: Term, word: Word): Term {
    return boundsOf(term) ? term : this.wrap(term, word);
  }

  /** A sum with small coefficients that equals a term modulo 2^width. */
  private residue(term: Term, width: number): Linear {
    const outer = linearOf(term);
    const merged = outer.terms.reduce((total, part, i) => {
      const inner = part.op === "wrap" && wordOf(part).width >= width ? part.args[0] : part;
      return addScaled(total, outer.coefficients[i], linearOf(inner, LONGEST_MERGED_SUM));
    }, linearConstant(outer.constant));
    const { terms, coefficients, constant } = merged.terms.length > LONGEST_MERGED_SUM ? outer : merged;
    const small = (value: Q.Rational): Q.Rational => Q.negate(wrapValue(Q.negate(value), { signed: true, width }));
    const factors = coefficients.map(small);
    return {
      terms: terms.filter((_, i) => factors[i] !== 0),
      coefficients: factors.filter((factor) => factor !== 0),
      constant: small(constant),
    };
  }

  private product(word: Word, left: Term, right: Term): Term {
    const { terms } = this;
    const factors = [left, right].map((factor) => this.bounded(factor, word));
    const [a, b] = factors.map((factor) => this.residue(factor, word.width));
    const times = (x: Term, y: Term): Term => {
      const args = [this.bounded(x, word), this.bounded(y, word)].sort((p, q) => p.id - q.id);
      return this.make("word", args, wordCode(word), "times");
    };
    if (a.terms.length * b.terms.length > MOST_DISTRIBUTED_PRODUCTS) return times(factors[0], factors[1]);
    let total = addScaled(addScaled(linearConstant(0), a.constant, b), b.constant, { ...a, constant: 0 });
    for (const [i, x] of a.terms.entries()) {
      for (const [j, y] of b.terms.entries())
        total = addScaled(total, Q.multiply(a.coefficients[i], b.coefficients[j]), linearOf(times(x, y)));
    }
    return this.wrap(terms.sum(total), word);
  }

  private withConstant(operator: WordOperator, word: Word, a: Term, b: Term): Term | undefined {
    const { terms } = this;
    const value = Q.numerator(b.value as Q.Rational);
    const pattern = BigInt.asUintN(word.width, value);
    const isAllOnes = BigInt.asIntN(word.width, value) === -1n;
    const power = (): Q.Rational => Q.ratio(1n << (pattern < word.width ? pattern : BigInt(word.width)));
    switch (operator) {
      case "shiftLeft":
        return terms.scale(a, power());
      case "shiftRight":
        return terms.div(a, terms.constant(power()));
      case "quot":
      case "rem": {
        if (value === 0n) return undefined;
        // Raising a negative dividend by all but one of the divisor turns rounding down into truncation.
        const zero = terms.constant(0);
        const raise = terms.constant(Q.subtract(Q.absolute(b.value as Q.Rational), 1));
        const raised = word.signed ? terms.add(a, terms.ite(terms.compare("<", a, zero), raise, zero)) : a;
        const quotient = terms.div(raised, b);
        return operator === "quot" ? quotient : terms.add(a, terms.scale(quotient, Q.ratio(-value)));
      }
      case "bitAnd":
        if (value === 0n || isAllOnes) return isAllOnes ? a : b;
        return (pattern & (pattern + 1n)) === 0n ? this.wrap(a, wordFor({ low: 0n, high: pattern })) : undefined;
      case "bitOr":
        return value === 0n ? a : isAllOnes ? b : undefined;
      default:
        if (isAllOnes) return terms.sum(addScaled(linearConstant(-1), -1, linearOf(a)));
        return value === 0n ? a : undefined;
    }
  }
}
