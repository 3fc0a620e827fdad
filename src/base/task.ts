import { workSpent } from "./work";

/**
 * A computation that can be suspended. It yields nothing to give others a turn, or a condition to wait for.
 * Conditions are polled, which keeps a run on one thread reproducible.
 */
export type Task<T = void> = Generator<(() => boolean) | undefined, T, void>;

let sleepers: (() => void)[] = [];

/** Tells this thread's schedulers that something outside it happened, so that they test their conditions again. */
export function wakeUp(): void {
  const woken = sleepers;
  sleepers = [];
  for (const resume of woken) resume();
}

export function nextWakeUp(): Promise<void> {
  return new Promise((resume) => sleepers.push(resume));
}

/** Lets the event loop take in messages, signals and timers. */
export function nextTick(): Promise<void> {
  return new Promise((resume) => setImmediate(resume));
}

export function* waitUntil(condition: () => boolean): Task {
  while (!condition()) yield condition;
}

/** The result of a task, unless the thread's work passes `stop` first. The task is then ended half done. */
export function* withinEffort<T>(task: Task<T>, stop: number): Task<T | undefined> {
  for (let step = task.next(); ; step = task.next()) {
    if (step.done) return step.value;
    if (workSpent() > stop) {
      task.return(undefined as T);
      return undefined;
    }
    yield step.value;
  }
}

/** Runs one task alone. */
export async function complete<T>(task: Task<T>): Promise<T> {
  for (;;) {
    const result = task.next();
    if (result.done) return result.value;
    while (result.value && !result.value()) await nextWakeUp();
  }
}
