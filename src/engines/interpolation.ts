import { type Task, waitUntil } from "../base/task";
import type { Term } from "../logic/term";
import { type Cube, Preimages } from "../system/preimage";
import type { EngineContext } from "./engine";
import { type StateSet, separate } from "./interpolant";
import { postCounterexample, runThrough } from "./refutation";

/**
 * McMillan's "Interpolation and SAT-Based Model Checking". It grows a set of states from those after the first step,
 * by images that are widened to anything from which no violation is within `reach` steps. If the set stops growing it
 * is an invariant; if it gets too close to a violation, the search starts again with a longer reach.
 */
export function* interpolation(context: EngineContext): Task {
  const { system, initial, anywhere, board, newSolver } = context;
  const { terms } = system;
  const [start, image, ahead] = [newSolver(), newSolver(), newSolver()];
  start.assert(initial.constraint(0));
  image.assert(anywhere.constraint(0));
  const preimages = new Preimages(system, context.domains);
  const first: StateSet = { solver: start, assumptions: [], at: (literal) => initial.at(1, literal) };
  const excluding = (cubes: readonly Cube[]): Term => terms.and(cubes.map((cube) => terms.not(terms.and(cube))));
  yield* waitUntil(() => board.isSafeFor(1));

  for (let reach = 0; ; reach++) {
    const properties = board.open;
    const violated = (step: number): Term =>
      terms.or(properties.map((property) => terms.not(anywhere.property(step, property))));
    // Nested, since a run need not go on after its violation.
    let danger = terms.false;
    for (let step = reach; step >= 0; step--)
      danger = terms.and([anywhere.constraint(step), terms.or([violated(step), danger])]);

    let latest = { property: 0, steps: 0 };
    function* dangerous(covered: readonly Cube[]): Task<Cube | undefined> {
      const { model } = yield* ahead.check([danger, ...covered.map((cube) => anywhere.at(0, excluding([cube])))]);
      if (!model) return undefined;
      let steps = 0;
      while (!model.holds(violated(steps))) steps++;
      const property = properties.find((index) => !model.holds(anywhere.property(steps, index))) as number;
      latest = { property, steps };
      let cube = preimages.enabling([system.later.properties[property]], preimages.stepOf(model, anywhere, steps));
      for (let step = steps - 1; step >= 0; step--)
        cube = preimages.before(cube, preimages.stepOf(model, anywhere, step));
      return cube;
    }

    let cubes = yield* separate(terms, first, dangerous);
    if (!cubes) {
      const run = yield* runThrough(context, new Array<Cube>(latest.steps + 1).fill([]), latest.property);
      if (!run) throw new Error("a projected cube holds no run");
      yield* postCounterexample(context, "interpolation", [latest.property], run);
      reach--;
    }
    for (let reached = terms.false; cubes; ) {
      const newest = excluding(cubes);
      reached = terms.or([reached, newest]);
      const { core } = yield* image.check([anywhere.at(0, newest), terms.not(anywhere.at(1, reached))]);
      if (core) {
        board.post({ kind: "lemmas", terms: [reached], depth: 1, compressed: false });
        board.post({ kind: "proof", engine: "interpolation", properties, depth: 0, compressed: false });
        break;
      }
      cubes = yield* separate(
        terms,
        { solver: image, assumptions: [anywhere.at(0, newest)], at: (literal) => anywhere.at(1, literal) },
        dangerous,
      );
    }
  }
}
