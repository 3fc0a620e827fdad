import { negate, ratio } from "../../base/rational";
import { type Interval, intervalOf, type Word } from "../../logic/words";
import type { Arithmetic } from "./arithmetic";
import type { Bits } from "./bit-circuits";
import type { Definitions } from "./definitions";
import { combine, constantForm, formOf } from "./forms";
import type { Gates } from "./gates";
import { FALSE, type Literal, TRUE } from "./literals";
import type { Search } from "./search";
import type { Trail } from "./trail";
import type { Form } from "./unknown";

const MOST_WRAP_PIECES = 12n;

/** Machine integers as unknowns of the simplex, and the ties between such an unknown and its bits. */
export class MachineNumbers {
  constructor(
    private readonly trail: Trail,
    private readonly search: Search,
    private readonly arithmetic: Arithmetic,
    private readonly gates: Gates,
    private readonly definitions: Definitions,
  ) {}

  /** Asserts bounds that hold whatever the query, and gives their literals. */
  confine(form: Form, { low, high }: Interval): Literal[] {
    const sides = [combine([form], [-1], ratio(low)), combine([form], [1], ratio(-high))];
    const literals = sides.map((side) => this.arithmetic.atMost(side, "<=", false));
    for (const literal of literals) this.search.addClause([literal]);
    return literals;
  }

  /** The argument less an offset. That unknown only ever gets bounds, so it adds no row to the tableau. */
  wrap(argument: Form, word: Word, turns: Interval | undefined): Form {
    if (!turns || turns.high - turns.low >= MOST_WRAP_PIECES) return this.remainder(argument, word);
    const { conditions, offsets } = this.pieces(argument, word, turns);
    const offset = this.definitions.define(true, conditions, offsets);
    this.confine(offset, { low: turns.low << BigInt(word.width), high: turns.high << BigInt(word.width) });
    return combine([argument, offset], [1, -1], 0);
  }

  /** What wrapping can take off a form, and the conditions for each, of which exactly one holds. */
  private pieces(argument: Form, word: Word, turns: Interval): { conditions: Literal[]; offsets: Form[] } {
    const { high } = intervalOf(word);
    const conditions: Literal[] = [];
    const offsets: Form[] = [];
    let earlier = FALSE;
    for (let turn = turns.low; turn <= turns.high; turn++) {
      const offset = turn << BigInt(word.width);
      const upToHere =
        turn === turns.high
          ? TRUE
          : this.arithmetic.atMost(combine([argument], [1], ratio(-high - offset)), "<=", true);
      conditions.push(this.gates.and([earlier ^ 1, upToHere]));
      offsets.push(constantForm(ratio(offset)));
      earlier = upToHere;
    }
    return { conditions, offsets };
  }

  /** A form wrapped by an unknown number of turns. */
  private remainder(argument: Form, word: Word): Form {
    const inputs: Literal[] = [];
    const turns = formOf(this.arithmetic.newUnknown(true, inputs));
    const result = combine([argument, turns], [1, ratio(-1n << BigInt(word.width))], 0);
    inputs.push(...this.confine(result, intervalOf(word)));
    return result;
  }

  /** An unknown for the number that some bits stand for. */
  numberOf(bits: Bits, word: Word): Form {
    return this.definitions.define(true, [TRUE], [this.weightedSum(bits, word)]);
  }

  private weightedSum(bits: Bits, { signed, width }: Word): Form {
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
    const difference = combine([form, this.weightedSum(bits, word)], [1, -1], 0);
    inputs.push(...difference.unknowns.map(({ anchor }) => anchor), ...this.confine(difference, { low: 0n, high: 0n }));
    return bits;
  }
}
