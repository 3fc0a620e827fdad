import type { Task } from "../base/task";
import type { Model } from "../logic/model";
import { Substitution } from "../logic/substitution";
import { postOrder, type Term } from "../logic/term";
import { slice } from "../system/slice";
import type { Phase, System } from "../system/system";
import { Unrolling } from "../system/unrolling";
import type { EngineContext } from "./engine";
import { Path } from "./path";

/** A system in which some streams and states have lost their definitions and are free inputs. */
class Abstraction {
  /** Each undefined term, and the input that stands for it. */
  readonly hidden: Map<Term, Term>;

  constructor(private readonly concrete: System) {
    const { terms, states, signals, later } = concrete;
    const cuttable = [...states, ...signals.filter(({ op }) => op !== "constant" && op !== "variable" && op !== "not")];
    const roots = later.properties.map((property) => (property.op === "not" ? property.args[0] : property));
    this.hidden = new Map(
      cuttable
        .filter((term) => !roots.includes(term))
        .map((term) => [term, terms.variable(`hidden ${term.id}`, term.sort)]),
    );
  }

  /** The first step stays concrete: it reads no state, and so is cheap. */
  system(): System {
    const { concrete, hidden } = this;
    const cut = new Substitution(concrete.terms, hidden);
    const all = (terms: readonly Term[]): Term[] => terms.map((term) => cut.apply(term));
    const { next, assertions, constraint, properties } = concrete.later;
    const later: Phase = {
      next: all(next),
      assertions: all(assertions),
      constraint: cut.apply(constraint),
      properties: all(properties),
    };
    const inputRanges = [...concrete.inputRanges, ...[...hidden].map(() => undefined)];
    return slice({ ...concrete, inputs: [...concrete.inputs, ...hidden.values()], inputRanges, later });
  }

  /** Path refinement: defines a term, and a chain of others from it towards an input. */
  define(term: Term): void {
    const { concrete, hidden } = this;
    for (let current: Term | undefined = term; current; ) {
      hidden.delete(current);
      const parts: readonly Term[] =
        current.op === "variable" ? [concrete.later.next[concrete.states.indexOf(current)]] : current.args;
      const visible = postOrder(parts, (part) => hidden.has(part));
      current = [...parts, ...visible.flatMap(({ args }) => args)].find((part) => hidden.has(part));
    }
  }
}

/**
 * Base and step cases on a structural abstraction, refined from the cores of spurious models (Hagen's thesis, section
 * 5.3). What holds with fewer definitions holds with all, and a model counts only if it survives all of them.
 */
export function* structuralAbstraction(context: EngineContext): Task {
  const { system, domains, initial, anywhere, board, newSolver } = context;
  const { terms, later } = system;
  const abstraction = new Abstraction(system);
  // Base and step each have their own concrete path, or the step's hypotheses could reject a real counterexample.
  const concrete = { base: new Path(newSolver(), initial, 1), step: new Path(newSolver(), anywhere, 0) };
  let abstract: { system: System; base: Path; step: Path } | undefined;

  /** A real model in which one of `properties` fails at `depth`, if there is one. */
  function* violation(kind: "base" | "step", depth: number, properties: readonly number[]): Task<Model | undefined> {
    const query = (path: Path, of: System): Parameters<Path["solver"]["check"]> => {
      path.extendTo(depth);
      const hypotheses =
        kind === "step" ? path.before(properties.map((property) => of.later.properties[property])) : [];
      return [hypotheses, properties.map((property) => terms.not(path.unrolling.property(depth, property)))];
    };
    for (;;) {
      if (!abstract) {
        const smaller = abstraction.system();
        abstract = {
          system: smaller,
          base: new Path(newSolver(), new Unrolling(smaller), 1),
          step: new Path(newSolver(), new Unrolling(smaller, domains), 0),
        };
      }
      const { unrolling, solver } = abstract[kind];
      const { model } = yield* solver.check(...query(abstract[kind], abstract.system));
      if (!model) return undefined;

      const guesses = new Map<Term, Term>();
      const used = new Set(abstract.system.inputs);
      for (const [term, input] of abstraction.hidden) {
        for (let step = kind === "base" ? 1 : 0; used.has(input) && step <= depth; step++) {
          guesses.set(
            terms.equal(
              concrete[kind].unrolling.at(step, term),
              terms.constant(model.value(unrolling.at(step, input))),
            ),
            term,
          );
        }
      }
      const [hypotheses, goals] = query(concrete[kind], system);
      const answer = yield* concrete[kind].solver.check([...hypotheses, ...guesses.keys()], goals);
      if (answer.model) return answer.model;
      const culprit = answer.core.map((assumption) => guesses.get(assumption)).find((term) => term !== undefined);
      if (!culprit) return undefined;
      abstraction.define(culprit);
      abstract.base.solver.dispose();
      abstract.step.solver.dispose();
      abstract = undefined;
    }
  }

  for (let depth = 0; ; depth++) {
    context.requireRoomFor(depth);
    let properties = board.open;
    for (
      let model = yield* violation("base", depth, properties);
      model;
      model = yield* violation("base", depth, properties)
    ) {
      const found = model;
      const violated = properties.filter((property) => !found.holds(initial.property(depth, property)));
      board.post({
        kind: "counterexample",
        engine: "abstraction",
        properties: violated,
        run: initial.run(model, depth + 1),
      });
      properties = board.open;
    }
    board.post({ kind: "safe", properties, steps: depth + 1 });
    while (properties.length > 0) {
      const model = yield* violation("step", depth, properties);
      if (!model) break;
      properties = properties.filter((property) => model.holds(anywhere.at(depth, later.properties[property])));
    }
    if (properties.length > 0)
      board.post({ kind: "proof", engine: "abstraction", properties, depth, compressed: false });
  }
}
