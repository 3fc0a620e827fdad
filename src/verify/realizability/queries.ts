import type { Task } from "../../base/task";
import type { Model } from "../../logic/model";
import type { Term } from "../../logic/term";
import type { Terms } from "../../logic/terms";
import type { Solver } from "../../solver/solver";
import type { Solvers } from "../../solver/solvers";

/** Literals that give some variables the values that they have in a model. */
export function pinned(terms: Terms, variables: Iterable<Term>, model: Model): Term[] {
  return [...variables].map((variable) => terms.equal(variable, terms.constant(model.value(variable))));
}

/** A model of the formulas, from a solver that has seen nothing else. */
export function* solve(solvers: Solvers, terms: Terms, formulas: readonly Term[]): Task<Model | undefined> {
  const solver = solvers.create(terms);
  try {
    for (const formula of formulas) solver.assert(formula);
    return (yield* solver.check([])).model;
  } finally {
    solver.dispose();
  }
}

/** A part of `core` that the solver still refutes, and from which nothing more can go. */
export function* minimalCore(solver: Solver, core: readonly Term[]): Task<Term[]> {
  let kept = [...core];
  for (const literal of core) {
    if (!kept.includes(literal)) continue;
    const answer = yield* solver.check(kept.filter((other) => other !== literal));
    if (answer.core) kept = [...answer.core];
  }
  return kept;
}
