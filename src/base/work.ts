/**
 * The thread's work meter. Every loop whose length depends on the model calls `spend`. That gives the scheduler a
 * reproducible measure of effort, and lets a time or memory limit stop synchronous code at any stage.
 */

/** Thrown out of `spend` when a limit is reached. */
export class Interrupted extends Error {
  constructor(readonly reason: "timeout" | "memory") {
    super(reason === "timeout" ? "the time limit was reached" : "the memory limit was reached");
  }
}

const UNITS_BETWEEN_POLLS = 20_000;

let spent = 0;
let nextPoll = UNITS_BETWEEN_POLLS;
let watchdog: (() => void) | undefined;

/** One unit is roughly the cost of visiting a clause in the SAT solver. */
export function spend(units: number): void {
  spent += units;
  if (spent >= nextPoll) {
    nextPoll = spent + UNITS_BETWEEN_POLLS;
    watchdog?.();
  }
}

export function workSpent(): number {
  return spent;
}

/** Runs synchronous `action`, calling `poll` regularly; `poll` stops it by throwing `Interrupted`. */
export function watched<T>(poll: () => void, action: () => T): T {
  const outer = watchdog;
  watchdog = poll;
  try {
    return action();
  } finally {
    watchdog = outer;
  }
}
