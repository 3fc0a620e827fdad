import type { Task } from "../../base/task";
import type { Model } from "../../logic/model";
import type { Term } from "../../logic/term";
import { statePredicates } from "../../system/predicates";
import { type Cube, Preimages } from "../../system/preimage";
import type { EngineContext } from "../engine";
import { separate } from "../interpolant";

import { Path } from "../path";
import { searchFrames } from "./ic3";

/**
 * IC3 with implicit predicate abstraction (Cimatti, Griggio, Mover and Tonetta). A predecessor is the values of some
 * predicates. When a chain of those holds no run, the atoms of its sequence interpolants become predicates too.
 */
export function* abstractIc3(context: EngineContext): Task {
  const { system, domains, anywhere } = context;
  const { terms, states } = system;
  const modes = states.filter((state) => domains.has(state));
  const predicates = new Set(states.filter(({ sort }) => sort === "bool"));
  const learn = (literal: Term): void => {
    const atom = literal.op === "not" ? literal.args[0] : literal;
    if (!modes.includes(atom.args[0])) predicates.add(atom);
  };
  statePredicates(system).forEach(learn);

  const abstraction = (_: unknown, model: Model): Cube => [
    ...modes.map((mode) => terms.equal(mode, terms.constant(model.value(anywhere.at(0, mode))))),
    ...[...predicates].map((predicate) => (model.holds(anywhere.at(0, predicate)) ? predicate : terms.not(predicate))),
  ];
  yield* searchFrames(context, {
    engine: "ic3-abstract",
    exact: false,
    violating: abstraction,
    before: abstraction,
    *refine(chain, property) {
      for (const literal of yield* sequenceInterpolants(context, chain, property)) learn(literal);
    },
  });
}

/** Working backwards, separates the states that each prefix of the chain reaches from those that could finish it. */
function* sequenceInterpolants(context: EngineContext, chain: readonly Cube[], property: number): Task<Term[]> {
  const { system, domains, initial, anywhere, newSolver } = context;
  const { terms, later } = system;
  const preimages = new Preimages(system, domains);
  const prefix = new Path(newSolver(), initial, 1);
  const suffix = new Path(newSolver(), anywhere, 0);
  suffix.extendTo(0);
  const literals: Term[] = [];
  let doomed: Cube[] | undefined;
  for (let step = chain.length; step >= 1; step--) {
    const after = doomed;
    const targets = after?.map((cube) => anywhere.within(1, cube)) ?? [terms.not(anywhere.property(0, property))];
    const assumptions = chain
      .slice(0, step)
      .flatMap((_, i) => [initial.constraint(i), ...initial.allAt(i, chain[i - 1] ?? [])]);
    const reached = { solver: prefix.solver, assumptions, at: (literal: Term) => initial.at(step, literal) };
    doomed = yield* separate(terms, reached, function* (covered) {
      const { model } = yield* suffix.solver.check(
        [anywhere.within(0, chain[step - 1]), ...covered.map((cube) => terms.not(anywhere.within(0, cube)))],
        targets,
      );
      if (!model) return undefined;
      const state = preimages.stepOf(model, anywhere, 0);
      const cube = after
        ? preimages.before(after[targets.findIndex((target) => model.holds(target))], state)
        : preimages.enabling([later.properties[property]], state);
      return [...new Set([...chain[step - 1], ...cube])];
    });
    if (!doomed) throw new Error("a chain that holds no run has no interpolant");
    literals.push(...doomed.flat());
  }
  prefix.solver.dispose();
  suffix.solver.dispose();
  return literals;
}
