import * as Q from "../base/rational";
import { addScaled, type Linear, linearOf } from "../logic/linear";
import type { Term } from "../logic/term";
import { asQuotient, bitSources, boundsOf, followsBits, linearBounds } from "../logic/term-bounds";
import { hull, type Interval, type Word, type WordOperator, wordFor, wordOf } from "../logic/words";
import {
  compareVectors,
  constantVector,
  fromInteger,
  toInteger,
  type Vector,
  vectorOf,
  vectorOperation,
  vectorSort,
} from "./smtlib-vectors";

/** Writes the terms that are computed on bits as SMT-LIB bit-vectors. */
export class VectorWriter {
  private readonly onBits = new Set<Term>();
  private readonly vectors = new Map<Term, Vector>();

  /** `name` refers to a term as a Boolean or an integer, and `symbol` gives a new name to its bits. */
  constructor(
    private readonly name: (term: Term) => string,
    private readonly symbol: (term: Term) => string,
  ) {}

  declare(variable: Term, vector: Vector): void {
    this.onBits.add(variable);
    this.vectors.set(variable, vector);
  }

  /** The text of a term at its own sort, if that comes from bits. Its subterms must have been offered before it. */
  body(term: Term, commands: string[]): string | undefined {
    const { op, args, value } = term;
    if (op === "bit") {
      const bits = this.vector(args[0], commands).modulo((value as number) + 1);
      return `(= ((_ extract ${value} ${value}) ${bits}) #b1)`;
    }
    if ((op === "<=" || op === "=") && this.onBits.has(args[0])) return this.comparison(op, term, commands);
    if (!followsBits(term, this.onBits)) return undefined;
    this.onBits.add(term);
    return toInteger(this.vector(term, commands));
  }

  private comparison(relation: "<=" | "=", { args, value }: Term, commands: string[]): string {
    const linear = linearOf(args[0]);
    for (const term of linear.terms) this.vector(term, commands);
    const isPositive = (_: unknown, i: number): boolean => Q.sign(linear.coefficients[i]) > 0;
    const positive = { terms: linear.terms.filter(isPositive), coefficients: linear.coefficients.filter(isPositive) };
    const strict = relation === "<=" && value === -1;
    const rest = addScaled({ ...positive, constant: strict ? 0 : (value as Q.Rational) }, -1, linear);
    return compareVectors(strict ? "<" : relation, this.sum({ ...positive, constant: 0 }), this.sum(rest));
  }

  private vector(root: Term, commands: string[]): Vector {
    const { vectors } = this;
    for (const path = [root]; !vectors.has(root); ) {
      const term = path[path.length - 1];
      const missing = bitSources(term).filter((source) => !vectors.has(source));
      for (const source of missing) path.push(source);
      if (missing.length > 0) continue;
      path.pop();
      if (term.op === "constant") vectors.set(term, constantVector(Q.numerator(term.value as Q.Rational)));
      if (vectors.has(term)) continue;
      const word = wordFor(boundsOf(term) as Interval);
      commands.push(`(define-fun ${this.symbol(term)} () ${vectorSort(word)} ${this.bits(term, word)})`);
      vectors.set(term, vectorOf(this.symbol(term), word));
    }
    return this.known(root);
  }

  private known(term: Term): Vector {
    return this.vectors.get(term) as Vector;
  }

  private bits(term: Term, word: Word): string {
    const { op, args } = term;
    const { width } = word;
    if (op === "sum") return this.sum(linearOf(term)).modulo(width);
    if (op === "wrap" && boundsOf(args[0])) return this.sum(linearOf(args[0])).modulo(width);
    if (op === "floor") return this.quotient(term, width);
    if (op === "ite")
      return `(ite ${this.name(args[0])} ${this.known(args[1]).modulo(width)} ${this.known(args[2]).modulo(width)})`;
    if (op !== "word") return fromInteger(this.name(op === "wrap" ? args[0] : term), word).modulo(width);
    return vectorOperation(term.name as WordOperator, wordOf(term), this.known(args[0]), this.known(args[1])).modulo(
      width,
    );
  }

  private sum(linear: Linear): Vector {
    const { terms, coefficients, constant } = linear;
    const modulo = (width: number): string => {
      const numeral = (value: Q.Rational): string => constantVector(Q.numerator(value)).modulo(width);
      const parts = terms.map((term, i) => {
        const bits = this.known(term).modulo(width);
        return coefficients[i] === 1 ? bits : `(bvmul ${numeral(coefficients[i])} ${bits})`;
      });
      if (constant !== 0 || parts.length === 0) parts.push(numeral(constant));
      return parts.reduce((total, part) => `(bvadd ${total} ${part})`);
    };
    return { word: wordFor(linearBounds(linear) as Interval), modulo };
  }

  private quotient(floor: Term, width: number): string {
    const { dividend, divisor } = asQuotient(floor);
    if ((divisor & (divisor - 1n)) === 0n) {
      const places = divisor.toString(2).length - 1;
      return `((_ extract ${width + places - 1} ${places}) ${this.sum(dividend).modulo(width + places)})`;
    }
    // Taking the least quotient out leaves a dividend that is not negative.
    const { low } = boundsOf(floor) as Interval;
    const rest = { ...dividend, constant: Q.subtract(dividend.constant, Q.ratio(low * divisor)) };
    const word = wordFor(hull(linearBounds(rest) as Interval, { low: 0n, high: divisor }));
    const quotient = vectorOperation("quot", word, this.sum(rest), constantVector(divisor));
    return `(bvadd ${quotient.modulo(width)} ${constantVector(low).modulo(width)})`;
  }
}
