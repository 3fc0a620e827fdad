import { nextTick, type Task } from "../../base/task";
import { Interrupted, watched } from "../../base/work";
import type { VerifySettings } from "../verify";
import { watchdog } from "../watchdog";

export type Limits = Pick<VerifySettings, "deadline" | "signal">;

/** In milliseconds. */
const BETWEEN_PAUSES = 20;

export function isOver({ deadline, signal }: Limits): boolean {
  return signal?.aborted === true || performance.now() >= deadline;
}

/** The result of synchronous work, unless time or memory runs out first. */
export function inTime<T>({ deadline }: Limits, action: () => T): T | undefined {
  try {
    return watched(watchdog(deadline), action);
  } catch (error) {
    if (error instanceof Interrupted) return undefined;
    throw error;
  }
}

/** The same for a task that waits for nothing outside this thread. */
export async function finishInTime<T>(limits: Limits, task: Task<T>): Promise<T | undefined> {
  while (!isOver(limits)) {
    const pause = performance.now() + BETWEEN_PAUSES;
    const step = inTime(limits, () => {
      let latest = task.next();
      while (!latest.done && performance.now() < pause) latest = task.next();
      return latest;
    });
    if (!step || step.done) return step?.value;
    await nextTick();
  }
  return undefined;
}
