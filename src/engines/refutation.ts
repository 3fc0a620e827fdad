import { type Task, waitUntil } from "../base/task";
import { spend } from "../base/work";
import type { Cube } from "../system/preimage";
import type { Run } from "../system/system";
import type { EngineContext } from "./engine";
import { Path } from "./path";

/** How long BMC gets to find a shorter counterexample, if that is within its reach. */
const SURELY_WITHIN_REACH = 3;
const WITHIN_REACH = 64;
const TURNS_OF_GRACE = 8;
const WORK_OF_GRACE = 320_000;

/** Posts a counterexample that may not be a shortest one, after a moment in which BMC may post one that is. */
export function* postCounterexample(
  { board, uses }: EngineContext,
  engine: string,
  violated: readonly number[],
  run: Run,
): Task {
  const { length } = run.steps;
  const isUncheckedUpTo = (steps: number): boolean =>
    violated.some((property) => board.open.includes(property) && board.safeSteps[property] < steps);
  yield* waitUntil(
    () => !uses("bmc") || board.stopped.has("bmc") || !isUncheckedUpTo(Math.min(length - 1, SURELY_WITHIN_REACH)),
  );
  for (
    let turn = 0;
    uses("bmc") && length <= WITHIN_REACH && turn < TURNS_OF_GRACE && isUncheckedUpTo(length - 1);
    turn++
  ) {
    spend(WORK_OF_GRACE / TURNS_OF_GRACE);
    yield;
  }
  const properties = violated.filter((property) => board.open.includes(property));
  if (properties.length > 0) board.post({ kind: "counterexample", engine, properties, run });
}

/** A run whose later steps start in `cubes`, one after the other, and whose last step violates a property. */
export function* runThrough(
  { system, initial, newSolver }: EngineContext,
  cubes: readonly Cube[],
  property: number,
): Task<Run | undefined> {
  const path = new Path(newSolver(), initial, 1);
  path.extendTo(cubes.length);
  cubes.forEach((cube, i) => {
    for (const literal of cube) path.solver.assert(initial.at(i + 1, literal));
  });
  const { model } = yield* path.solver.check([system.terms.not(initial.property(cubes.length, property))]);
  path.solver.dispose();
  return model && initial.run(model, cubes.length + 1);
}
