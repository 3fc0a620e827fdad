import { type Task, waitUntil } from "../base/task";
import type { EngineContext } from "./engine";
import { Path } from "./path";

/**
 * The termination check: once every longer run repeats a state, the base case has seen all there is. It waits for
 * the base case at each depth, since the step that first repeats a state may be the one that violates a property.
 */
export function* terminationCheck({ system, initial, board, newSolver }: EngineContext): Task {
  const path = new Path(newSolver(), initial, 1);
  for (let steps = 1; ; steps++) {
    yield* waitUntil(() => board.isSafeFor(steps));
    path.extendTo(steps);
    if (yield* path.hasRunWithoutRepeats(system.terms)) continue;
    board.post({ kind: "exhausted", engine: "termination", properties: board.open, steps, compressed: true });
    return;
  }
}
