import * as Q from "../../base/rational";
import { addScaled, type Linear, linearConstant, linearOf, scale } from "../../logic/linear";
import type { Term } from "../../logic/term";
import { asQuotient, bitSources, boundsOf, linearBounds } from "../../logic/term-bounds";
import { hull, type Interval, type Word, type WordOperator, wordFor, wordOf } from "../../logic/words";
import { type BitCircuits, type Bits, constantBits } from "./bit-circuits";
import type { Gates } from "./gates";
import { FALSE, type Literal, TRUE } from "./literals";

/** What the blaster needs of the rest of the encoding. */
export interface Surroundings {
  literal(formula: Term): Literal;
  /** The bits of a number that is not computed from other bits. */
  leaf(term: Term, word: Word): Bits;
}

/** Turns bounded integer terms into circuits. Each has the bits of the narrowest type that holds its bounds. */
export class BitBlaster {
  /** Each entry ends with its sign, which stands for all higher bits. */
  private readonly numbers = new Map<Term, Bits>();

  constructor(
    private readonly gates: Gates,
    private readonly circuits: BitCircuits,
    private readonly surroundings: Surroundings,
  ) {}

  /** The lowest bits of a term in two's complement. */
  bits(root: Term, width: number): Bits {
    const { numbers } = this;
    for (const path = [root]; !numbers.has(root); ) {
      const term = path[path.length - 1];
      const missing = bitSources(term).filter((source) => !numbers.has(source));
      for (const source of missing) path.push(source);
      if (missing.length > 0) continue;
      path.pop();
      if (numbers.has(term)) continue;
      const word = wordFor(boundsOf(term) as Interval);
      const own = this.blast(term, word);
      numbers.set(term, word.signed ? own : [...own, FALSE]);
    }
    return extended(numbers.get(root) as Bits, width);
  }

  /** The literal of `left relation bound`. Each side keeps its positive parts, so `x <= y` needs no adder. */
  comparison(relation: "<=" | "=", left: Term, bound: Q.Rational): Literal {
    const { low, high } = boundsOf(left) as Interval;
    const limit = Q.numerator(bound);
    if (limit < low) return FALSE;
    if (limit > high || (limit === high && relation === "<=")) return relation === "=" ? FALSE : TRUE;
    const linear = linearOf(left);
    const isPositive = (_: unknown, i: number): boolean => Q.sign(linear.coefficients[i]) > 0;
    const positive = {
      terms: linear.terms.filter(isPositive),
      coefficients: linear.coefficients.filter(isPositive),
      constant: 0,
    };
    const strict = relation === "<=" && bound === -1;
    const sides = [positive, addScaled({ ...positive, constant: strict ? 0 : bound }, -1, linear)];
    const { signed, width } = wordFor(sides.map((side) => linearBounds(side) as Interval).reduce(hull));
    const [a, b] = sides.map((side) => this.sum(side, width));
    if (relation === "=") return this.circuits.equal(a, b);
    // Inverting the sign maps the signed order to the unsigned one.
    const ordered = (bits: Bits): Bits => (signed ? bits.with(width - 1, bits[width - 1] ^ 1) : bits);
    return this.circuits.less(ordered(a), ordered(b), strict ? FALSE : TRUE);
  }

  private blast(term: Term, word: Word): Bits {
    const { op, args } = term;
    const { width } = word;
    if (op === "constant" || op === "sum") return this.sum(linearOf(term), width);
    if (op === "wrap" && boundsOf(args[0])) return this.sum(linearOf(args[0]), width);
    if (op === "floor") return this.quotient(term, width);
    if (op === "word")
      return this.operation(
        term.name as WordOperator,
        wordOf(term),
        this.bits(args[0], width),
        this.bits(args[1], width),
      );
    if (op !== "ite") return this.surroundings.leaf(term, word);
    const condition = this.surroundings.literal(args[0]);
    return this.circuits.choose(condition, this.bits(args[1], width), this.bits(args[2], width));
  }

  private sum({ terms, coefficients, constant }: Linear, width: number): Bits {
    const { circuits } = this;
    const parts = terms.map((term, i) => ({ bits: this.bits(term, width), factor: Q.numerator(coefficients[i]) }));
    // -x is the complement of x plus one. With that one in the constant, a complement costs no gate.
    const offset = parts.reduce((total, { factor }) => (factor < 0n ? total - factor : total), Q.numerator(constant));
    const total = parts.reduce(
      (bits, { bits: part, factor }) =>
        factor < 0n
          ? circuits.addMultiple(
              bits,
              -factor,
              part.map((bit) => bit ^ 1),
            )
          : circuits.addMultiple(bits, factor, part),
      constantBits(0n, width),
    );
    return circuits.add(total, constantBits(offset, width));
  }

  private quotient(floor: Term, width: number): Bits {
    const { dividend, divisor } = asQuotient(floor);
    if ((divisor & (divisor - 1n)) === 0n) {
      const places = divisor.toString(2).length - 1;
      return this.sum(dividend, width + places).slice(places);
    }
    // Taking the least quotient out leaves a dividend that is not negative.
    const { low } = boundsOf(floor) as Interval;
    const rest = addScaled(dividend, -1, scale(linearConstant(Q.ratio(low)), Q.ratio(divisor)));
    const wide = wordFor(hull(linearBounds(rest) as Interval, { low: 0n, high: divisor })).width;
    const { quotient } = this.circuits.divide(this.sum(rest, wide), constantBits(divisor, wide));
    return this.circuits.add(extended([...quotient, FALSE], width), constantBits(low, width));
  }

  private operation(operator: WordOperator, { signed }: Word, a: Bits, b: Bits): Bits {
    const { circuits, gates } = this;
    const [signA, signB] = [a, b].map((bits) => (signed ? bits[bits.length - 1] : FALSE));
    switch (operator) {
      case "bitAnd":
        return a.map((x, i) => gates.and([x, b[i]]));
      case "bitOr":
        return a.map((x, i) => gates.or([x, b[i]]));
      case "bitXor":
        return a.map((x, i) => circuits.xor(x, b[i]));
      case "shiftLeft":
        return circuits.shift(a, b, 1, FALSE);
      case "shiftRight":
        return circuits.shift(a, b, -1, signA);
      case "times":
        return circuits.multiply(a, b);
      default: {
        const { quotient, remainder } = circuits.divide(circuits.negateIf(signA, a), circuits.negateIf(signB, b));
        return operator === "rem"
          ? circuits.negateIf(signA, remainder)
          : circuits.negateIf(circuits.xor(signA, signB), quotient);
      }
    }
  }
}

function extended(bits: Bits, width: number): Bits {
  return Array.from({ length: width }, (_, i) => bits[Math.min(i, bits.length - 1)]);
}
