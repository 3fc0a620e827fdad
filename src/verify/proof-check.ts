import { type Task, withinEffort } from "../base/task";
import { workSpent } from "../base/work";
import type { Induction, Lemma } from "../engines/board";
import type { EngineContext } from "../engines/engine";
import { Path } from "../engines/path";
import type { Term } from "../logic/term";
import { domainFacts } from "../system/domains";
import { Unrolling } from "../system/unrolling";

/**
 * The `invariants`, among which are the properties, hold together: for steps 0 to `depth` of every run, and at the end of any `depth`
 * later steps on which they held. Or, by `exhaustion`: the properties hold for `depth` steps, and no run is longer.
 */
export interface Proof extends Induction {
  readonly method: "induction" | "exhaustion";
  readonly invariants: readonly Term[];
}

const MINIMISATION_EFFORT = 5_000_000;
const MOST_MINIMISATION_QUERIES = 200;

/** An engine's claim did not stand up. */
export class Unproved extends Error {}

/**
 * Checks engines' claims in fresh solvers. No lemma is taken on trust: each one that a proof needs is proved with
 * it, and the others are left out, which also gives the user a short list.
 */
export class ProofChecker {
  /** For each term proved so far, the proof that it was part of. */
  private readonly proved = new Map<Term, Proof>();
  private domainsChecked = false;

  constructor(private readonly context: EngineContext) {}

  *induction(properties: readonly number[], claim: Induction, lemmas: readonly Lemma[]): Task<Proof> {
    const { system, domains } = this.context;
    const goals = properties.map((property) => system.later.properties[property]);
    // The step case starts within the domains, so they are part of every proof.
    const facts = domainFacts(system, domains);
    const { needed, relied, depth, compressed } = yield* this.step(
      this.domainsChecked ? goals : [...goals, ...facts],
      claim,
      lemmas,
    );
    (yield* this.base(properties, [...needed], depth)).solver.dispose();
    this.domainsChecked = true;

    const earlier = [...relied].map((term) => this.proved.get(term) as Proof);
    const all = new Set([...facts, ...needed, ...earlier.flatMap(({ invariants }) => invariants)]);
    const proof: Proof = {
      method: "induction",
      depth: earlier.reduce((deepest, other) => Math.max(deepest, other.depth), depth),
      compressed: compressed || earlier.some((other) => other.compressed),
      invariants: [...all],
    };
    for (const term of needed) this.proved.set(term, proof);
    return proof;
  }

  /** Checks that the properties hold for `steps` steps, and that no run that matters is longer. */
  *exhaustion(properties: readonly number[], steps: number, compressed: boolean): Task<Proof> {
    const path = yield* this.base(properties, [], steps - 1);
    path.extendTo(steps);
    const goesOn = compressed
      ? yield* path.hasRunWithoutRepeats(this.context.system.terms)
      : (yield* path.solver.check([])).model;
    path.solver.dispose();
    if (goesOn) throw new Unproved(`there are runs of more than ${steps} steps`);
    return { method: "exhaustion", depth: steps, compressed, invariants: [] };
  }

  /** Drops invariants one at a time while the step case holds, as far as a limited effort allows. */
  *minimised(proof: Proof, properties: readonly number[]): Task<Proof> {
    const { system, newSolver } = this.context;
    const { terms } = system;
    const goals = properties.map((property) => system.later.properties[property]);
    // Here the domains are invariants like any other, so the path must not start within them.
    const path = new Path(newSolver(), new Unrolling(system, new Map()), 0);
    const stop = workSpent() + MINIMISATION_EFFORT;
    let { invariants } = proof;
    path.extendTo(proof.depth);
    for (const candidate of proof.compressed
      ? []
      : invariants
          .toReversed()
          .filter((term) => !goals.includes(term))
          .slice(0, MOST_MINIMISATION_QUERIES)) {
      const rest = invariants.filter((term) => term !== candidate);
      const answer = yield* withinEffort(
        path.solver.check(
          path.before(rest),
          rest.map((term) => terms.not(path.unrolling.at(proof.depth, term))),
        ),
        stop,
      );
      if (!answer) break;
      if (answer.core) invariants = rest;
    }
    path.solver.dispose();
    return { ...proof, invariants };
  }

  private *base(properties: readonly number[], invariants: readonly Term[], depth: number): Task<Path> {
    const { system, initial, newSolver } = this.context;
    const path = new Path(newSolver(), initial, 1);
    for (let step = 0; step <= depth; step++) {
      path.extendTo(step);
      const goals = properties.map((property) => initial.property(step, property));
      if (step > 0) for (const term of invariants) goals.push(initial.at(step, term));
      const { model } = yield* path.solver.check(
        [],
        goals.map((goal) => system.terms.not(goal)),
      );
      if (model) throw new Unproved(`its base case fails at step ${step}`);
      for (const goal of goals) path.solver.assert(goal);
    }
    return path;
  }

  /** Shows the step case of the goals, then of the lemmas in its core, and so on until no new ones are needed. */
  private *step(
    goals: readonly Term[],
    claim: Induction,
    lemmas: readonly Lemma[],
  ): Task<Induction & { needed: Set<Term>; relied: Set<Term> }> {
    const { system, anywhere, newSolver } = this.context;
    const { terms } = system;
    const path = new Path(newSolver(), anywhere, 0);
    const deepest = lemmas.reduce((most, { depth }) => Math.max(most, depth), Math.max(1, claim.depth));
    const mayCompress = claim.compressed || lemmas.some(({ compressed }) => compressed);
    const needed = new Set(goals);
    const relied = new Set<Term>();
    let compressed = false;
    path.extendTo(Math.max(1, claim.depth));
    for (let pending = goals; pending.length > 0; ) {
      const sources = new Map<Term, Term>();
      for (const term of new Set([...needed, ...relied, ...this.proved.keys(), ...lemmas.map(({ term }) => term)])) {
        const steps = this.proved.has(term) ? path.depth + 1 : path.depth;
        for (let step = 0; step < steps; step++) {
          const instance = anywhere.at(step, term);
          if (!sources.has(instance)) sources.set(instance, term);
        }
      }
      const violations = pending.map((goal) => terms.not(anywhere.at(path.depth, goal)));
      const { model, core } = yield* path.solver.check([...sources.keys()], violations);
      if (core) {
        const used = new Set(core.map((instance) => sources.get(instance) as Term));
        pending = [...used].filter((term) => !needed.has(term) && !this.proved.has(term));
        for (const term of used) (this.proved.has(term) ? relied : needed).add(term);
      } else if (mayCompress && path.forbidRepeats(terms, model)) compressed = true;
      else if (path.depth < deepest) path.extendTo(path.depth + 1);
      else throw new Unproved(`its step case fails at depth ${path.depth}`);
    }
    path.solver.dispose();
    return { needed, relied, depth: path.depth, compressed };
  }
}
