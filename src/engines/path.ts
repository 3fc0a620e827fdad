import type { Task } from "../base/task";
import type { Model } from "../logic/model";
import type { Term } from "../logic/term";
import type { Terms } from "../logic/terms";
import type { Solver } from "../solver/solver";
import type { Unrolling } from "../system/unrolling";
import type { Lemma } from "./board";

/**
 * A solver that holds the first steps of an unrolling. Steps are asserted only when they are reached: a later
 * step's assertions would hide a violation on a run that cannot go on.
 */
export class Path {
  /** The last step asserted. */
  depth = -1;
  private readonly facts: Term[] = [];
  private lemmasTaken = 0;

  /** Facts are terms of the later phase, so they apply from step `firstLater` on. */
  constructor(
    readonly solver: Solver,
    readonly unrolling: Unrolling,
    private readonly firstLater: number,
  ) {}

  extendTo(depth: number): void {
    while (this.depth < depth) {
      this.solver.assert(this.unrolling.constraint(++this.depth));
      if (this.depth >= this.firstLater)
        for (const fact of this.facts) this.solver.assert(this.unrolling.at(this.depth, fact));
    }
  }

  /** Asserts a term at every step, past and future. */
  assume(fact: Term): void {
    this.facts.push(fact);
    for (let step = this.firstLater; step <= this.depth; step++) this.solver.assert(this.unrolling.at(step, fact));
  }

  /** Assumes those of a growing list of lemmas that it has not yet. */
  catchUp(lemmas: readonly Lemma[]): void {
    while (this.lemmasTaken < lemmas.length) this.assume(lemmas[this.lemmasTaken++].term);
  }

  isBehind(lemmas: readonly Lemma[]): boolean {
    return this.lemmasTaken < lemmas.length;
  }

  /** The terms at every step before the last. */
  before(terms: readonly Term[]): Term[] {
    return terms.flatMap((term) => Array.from({ length: this.depth }, (_, step) => this.unrolling.at(step, term)));
  }

  *hasRunWithoutRepeats(terms: Terms): Task<boolean> {
    for (;;) {
      const { model } = yield* this.solver.check([]);
      if (!model || !this.forbidRepeats(terms, model)) return model !== undefined;
    }
  }

  /**
   * Path compression, done lazily: if the model visits a state twice, rules that out and says so. A shortest
   * counterexample never repeats a state, provided that the whole state is compared.
   */
  forbidRepeats(terms: Terms, model: Model): boolean {
    const seen = new Map<string, readonly Term[]>();
    let found = false;
    for (let step = this.firstLater; step <= this.depth; step++) {
      const states = this.unrolling.states(step);
      const key = states.map((state) => model.value(state)).join();
      const earlier = seen.get(key);
      if (earlier) this.solver.assert(terms.not(terms.and(states.map((state, i) => terms.equal(state, earlier[i])))));
      found ||= earlier !== undefined;
      seen.set(key, states);
    }
    return found;
  }
}
