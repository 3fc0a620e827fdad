import type { Task } from "../../base/task";
import type { Cube } from "../../system/preimage";
import type { EngineContext } from "../engine";
import { FOREVER, type Frames } from "./frames";

/** Moves each clause up for as long as it holds, and publishes those of the top frame that are inductive together. */
export function* propagate(context: EngineContext, frames: Frames): Task {
  for (let level = 1; level < frames.top; level++) {
    for (const cube of [...frames.levels[level]]) {
      if (frames.levels[level].includes(cube) && (yield* frames.entry(cube, level + 1)).core)
        frames.exclude(cube, level + 1);
    }
  }
  const inductive = yield* largestInductiveSet(context, frames, frames.levels[frames.top]);
  if (inductive.length > 0) frames.publish(inductive);
}

/** A property that is false, or just hard, keeps the frames from converging; this saves what it does not affect. */
function* largestInductiveSet(
  { system, anywhere }: EngineContext,
  frames: Frames,
  cubes: readonly Cube[],
): Task<readonly Cube[]> {
  const { terms } = system;
  let kept = cubes;
  while (kept.length > 0) {
    const { model } = yield* frames.ask(
      FOREVER,
      kept.map((cube) => terms.not(anywhere.within(0, cube))),
      kept.map((cube) => anywhere.within(1, cube)),
    );
    if (!model) break;
    kept = kept.filter((cube) => !model.holds(anywhere.within(1, cube)));
  }
  return kept;
}
