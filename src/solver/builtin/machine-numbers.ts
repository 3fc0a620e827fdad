import { negate, ratio } from "../../base/rational";
import { type Interval, intervalOf, type Word } from "../../logic/words";
import type { Arithmetic } from "./arithmetic";
import type { Bits } from "./bit-circuits";
import { combine, constantForm, formOf } from "./forms";
import type { Gates } from "./gates";
import { FALSE, type Literal, TRUE } from "./literals";
import type { Search } from "./search";
import type { Trail } from "./trail";
import type { Form } from "./unknown";

/** Machine integers as unknowns of the simplex, and the ties between such an unknown and its bits. */
export class MachineNumbers {
  constructor(
    private readonly trail: Trail,
    private readonly search: Search,
    private readonly arithmetic: Arithmetic,
    private readonly gates: Gates,
  ) {}

  /** Asserts bounds that hold whatever the query, and gives their literals. */
  confine(form: Form, { low, high }: Interval): Literal[] {
    const sides = [combine([form], [-1], ratio(low)), combine([form], [1], ratio(-high))];
    const literals = sides.map((side) => this.arithmetic.atMost(side, "<=", false));
    for (const literal of literals) this.search.addClause([literal]);
    return literals;
  }

  /** What wrapping can take off a form, and the conditions for each, of which exactly one holds. */
  pieces(argument: Form, word: Word, turns: Interval): { conditions: Literal[]; offsets: Form[] } {
    const { high } = intervalOf(word);
    const conditions: Literal[] = [];
    const offsets: Form[] = [];
    let earlier = FALSE;
    for (let turn = turns.low; turn <= turns.high; turn++) {
      const offset = turn << BigInt(word.width);
      const upToHere =
        turn === turns.high ? TRUE : this.arithmetic.atMost(combine([argument], [1], ratio(-high - offset)), "<=", true);
      conditions.push(this.gates.and([earlier ^ 1, upToHere]));
      offsets.push(constantForm(ratio(offset)));
      earlier = upToHere;
    }
    return { conditions, offsets };
  }

  /** A form wrapped by an unknown number of turns. */
  remainder(argument: Form, word: Word): Form {
    const inputs: Literal[] = [];
    const turns = formOf(this.arithmetic.newUnknown(true, inputs));
    const result = combine([argument, turns], [1, ratio(-1n << BigInt(word.width))], 0);
    inputs.push(...this.confine(result, intervalOf(word)));
    return result;
  }

  /** The number that some bits stand for. */
  valueOf(bits: Bits, { signed, width }: Word): Form {
    const digits = bits.map((bit) => {
      const inputs = [bit];
      const digit = formOf(this.arithmetic.newUnknown(true, inputs));
      this.confine(digit, { low: 0n, high: 1n });
      const isZero = this.arithmetic.atMost(digit, "<=", false);
      this.search.addClause([bit, isZero]);
      this.search.addClause([bit ^ 1, isZero ^ 1]);
      inputs.push(isZero);
      return digit;
    });
    const weights = bits.map((_, i) => ratio(1n << BigInt(i)));
    return combine(digits, signed ? weights.with(width - 1, negate(weights[width - 1])) : weights, 0);
  }

  /** The bits of a form whose value is within a type. Any one of them brings all into the cone. */
  bitsOf(form: Form, word: Word): Bits {
    const inputs: Literal[] = [];
    const tie = this.trail.newVariable(inputs, false);
    const bits = Array.from({ length: word.width }, () => this.trail.newVariable([tie], true));
    const difference = combine([form, this.valueOf(bits, word)], [1, -1], 0);
    inputs.push(...difference.unknowns.map(({ anchor }) => anchor), ...this.confine(difference, { low: 0n, high: 0n }));
    return bits;
  }
}
