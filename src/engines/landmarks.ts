import { pushAt } from "../base/maps";
import type { Random } from "../base/random";
import { denominator, numerator } from "../base/rational";
import { spend } from "../base/work";
import type { Constant } from "../logic/term";
import type { System } from "../system/system";

/** A state worth setting out from again, and a run that reaches it. */
export interface Landmark<Run> {
  readonly state: readonly Constant[];
  readonly run: Run;
  readonly length: number;
  visits: number;
}

const MOST_KINDS = 50_000;
const MOST_VALUES = 2_000_000;

/** The first state of each kind that a search has met, and the state in which each number was greatest and least. */
export class Landmarks<Run> {
  private firsts: Landmark<Run>[] = [];
  /** By distance from a violation, plus the number of times taken from here. */
  private queue: Landmark<Run>[][] = [];
  private readonly kinds = new Set<number>();
  private readonly records: { readonly score: number; readonly landmark: Landmark<Run> }[] = [];
  /** The positions of the states that say more than what an input just was. */
  private readonly telling: readonly number[];
  private readonly numeric: readonly number[];

  constructor(
    { states, inputs, later }: System,
    private readonly random: Random,
  ) {
    const isInput = new Set(inputs);
    this.telling = [...states.keys()].filter((i) => !isInput.has(later.next[i]));
    this.numeric = this.telling.filter((i) => states[i].sort !== "bool");
  }

  /** `distance` is how many conditions of a violation the run's last step did not meet. Tells whether the state is of a new kind. */
  offer(state: readonly Constant[], run: Run, length: number, distance: number): boolean {
    const { kinds, records } = this;
    const landmark = { state, run, length, visits: 0 };
    spend(20 + 3 * state.length);
    this.numeric.forEach((position, i) => {
      const value = approximate(state[position]);
      if (!(records[2 * i]?.score >= value)) records[2 * i] = { score: value, landmark };
      if (!(records[2 * i + 1]?.score >= -value)) records[2 * i + 1] = { score: -value, landmark };
    });
    const kind = this.kindOf(state);
    if (kinds.has(kind)) return false;
    if (kinds.size >= Math.min(MOST_KINDS, MOST_VALUES / state.length)) {
      kinds.clear();
      this.firsts = [];
      this.queue = [];
    }
    kinds.add(kind);
    this.firsts.push(landmark);
    pushAt(this.queue, distance, landmark);
    return true;
  }

  /** A record, or the landmark that is nearest to a violation and least tried, or one of the least tried of a few. */
  pick(): Landmark<Run> | undefined {
    const { firsts, records, queue, random } = this;
    if (firsts.length === 0) return undefined;
    if (records.length > 0 && random.chance(0.3)) return random.pick(records).landmark;
    if (random.chance(0.7)) {
      const rank = queue.findIndex((landmarks) => landmarks?.length > 0);
      const best = queue[rank].pop() as Landmark<Run>;
      pushAt(queue, rank + 1, best);
      return best;
    }
    // Short runs are worth more, since their counterexamples are easier to read.
    const cost = ({ visits, length }: Landmark<Run>): number => visits + Math.log2(length) / 2;
    const best = [random.pick(firsts), random.pick(firsts), random.pick(firsts)].reduce((a, b) =>
      cost(b) < cost(a) ? b : a,
    );
    best.visits++;
    return best;
  }

  /** A hash that tells small numbers apart, and larger ones only by their size, in quarters of an octave. */
  private kindOf(state: readonly Constant[]): number {
    let hash = 0;
    for (const position of this.telling) {
      const value = approximate(state[position]);
      const size = Math.abs(value);
      hash = Math.imul(
        hash ^ (Math.sign(value) * (size <= 16 ? Math.ceil(size) : Math.floor(4 * Math.log2(size)) + 1)),
        0x2c1b3c6d,
      );
      hash = (hash ^ (hash >>> 15)) + 1;
    }
    return hash & 0x3fffffff;
  }
}

function approximate(value: Constant): number {
  return typeof value === "object" ? Number(numerator(value)) / Number(denominator(value)) : Number(value);
}
