import { add, compare, isInteger, negate, type Rational, sortedDistinct } from "../base/rational";
import type { Task } from "../base/task";
import type { Constant, Term } from "../logic/term";
import type { Terms } from "../logic/terms";
import { constantsOf } from "../system/simulator";
import type { EngineContext } from "./engine";
import { type Conjecture, proveConjecture } from "./houdini";

/** A bound steps through the thresholds one by one this many times, and after that in doubling strides. */
const CAREFUL_WIDENINGS = 12;

/** An upper bound on each observed term, widened through a list of thresholds and then to infinity. */
export class UpperBounds implements Conjecture {
  constructor(
    private readonly terms: Terms,
    readonly observed: readonly Term[],
    private readonly thresholds: readonly Rational[],
    /** Each bound's place among the thresholds; -1 before the first value, and past the end if there is no bound. */
    private readonly places: number[] = observed.map(() => -1),
    private readonly widenings: number[] = observed.map(() => 0),
  ) {}

  weaken(values: readonly Constant[]): boolean {
    const { thresholds, places, widenings } = this;
    let changed = false;
    for (let i = 0; i < values.length; i++) {
      const value = values[i] as Rational;
      let place = places[i];
      if (place >= thresholds.length || (place >= 0 && compare(value, thresholds[place]) <= 0)) continue;
      place += 2 ** Math.max(0, widenings[i]++ - CAREFUL_WIDENINGS);
      const unfit = (threshold: Rational): boolean => compare(threshold, value) < 0 || (this.observed[i].sort === "int" && !isInteger(threshold));
      while (place < thresholds.length && unfit(thresholds[place])) place++;
      places[i] = place;
      changed = true;
    }
    return changed;
  }

  atoms(): Term[] {
    const { terms, thresholds } = this;
    return this.places.flatMap((place, i) => {
      if (place >= thresholds.length) return [];
      return [place < 0 ? terms.false : terms.compare("<=", this.observed[i], terms.constant(thresholds[place]))];
    });
  }

  copy(): Conjecture {
    return new UpperBounds(this.terms, this.observed, this.thresholds, [...this.places], this.widenings.map(() => 0));
  }
}

/**
 * Interval analysis: the tightest bounds on the numeric states that are inductive, among the model's constants and
 * their neighbours. The solver takes the place of an abstract interpreter, so guards and assertions count in full.
 */
export function* intervalAnalysis(context: EngineContext): Task {
  const { system, domains } = context;
  const { terms } = system;
  const states = system.states.filter((state) => state.sort !== "bool" && !domains.has(state));
  if (states.length === 0) return;
  const near = constantsOf(system).flatMap((constant) => [constant, add(constant, 1), add(constant, -1)]);
  const thresholds = sortedDistinct([...near, ...near.map(negate)]);
  const observed = states.flatMap((state) => [state, terms.scale(state, -1)]);
  yield* proveConjecture(context, new UpperBounds(terms, observed, thresholds), 1);
}
