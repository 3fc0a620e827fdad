import type { Task } from "../base/task";
import type { EngineContext } from "./engine";
import { Path } from "./path";

/** Finds shortest counterexamples by unrolling one step at a time, up to `longest` steps. */
export function* boundedSearch(
  { system, initial, board, newSolver, requireRoomFor }: EngineContext,
  longest: number,
): Task {
  const { terms } = system;
  const solver = newSolver();
  const path = new Path(solver, initial, 1);
  for (let step = 0; step < longest; step++) {
    requireRoomFor(step);
    path.extendTo(step);
    let properties: readonly number[];
    for (;;) {
      properties = board.open;
      const holds = properties.map((property) => initial.property(step, property));
      const { model } = yield* solver.check(
        [],
        holds.map((term) => terms.not(term)),
      );
      if (!model) {
        for (const term of holds) solver.assert(term);
        break;
      }
      const violated = properties.filter((_, i) => !model.holds(holds[i]));
      if (violated.length === 0) throw new Error("a model of a violation violates nothing");
      board.post({ kind: "counterexample", engine: "bmc", properties: violated, run: initial.run(model, step + 1) });
    }
    board.post({ kind: "safe", properties, steps: step + 1 });

    const isPowerOfTwo = (step & (step - 1)) === 0;
    if (isPowerOfTwo && system.later.assertions.length > 0 && !(yield* solver.check([])).model) {
      board.post({ kind: "exhausted", engine: "bmc", properties, steps: step, compressed: false });
    }
  }
}
