import { nextTick, nextWakeUp, wakeUp } from "../base/task";
import { Solvers } from "../solver/solvers";
import type { CheckEvent } from "./events";
import type { Problem } from "./ledger";
import type { Strategy } from "./plan";
import { Session } from "./session";
import { watchdog } from "./watchdog";

export interface VerifySettings {
  readonly strategy: Strategy;
  readonly threads: () => number;
  readonly listInvariants: boolean;
  /** On the clock of `performance.now`. */
  readonly start: number;
  readonly deadline: number;
  readonly signal: AbortSignal | undefined;
}

/** In milliseconds. Most problems are over before a worker would have started. */
const BEFORE_WORKERS = 100;
const BETWEEN_PAUSES = 5;
const BETWEEN_PROGRESS = 200;

/** Checks problems side by side, so that a hard one holds up no other, and reports each result when it is known. */
export async function* verify(problems: readonly Problem[], settings: VerifySettings): AsyncGenerator<CheckEvent, void, void> {
  const { strategy, threads, listInvariants, start, deadline, signal } = settings;
  const solvers = new Solvers(strategy.solver);
  const seconds = (): number => Math.round(performance.now() - start) / 1000;
  let sessions = problems.map((problem) => new Session(problem, { strategy, solvers, listInvariants, poll: watchdog(deadline), seconds }));
  const began = performance.now();
  let nextProgress = began + BETWEEN_PROGRESS;
  const heartbeat = setInterval(wakeUp, 50);
  try {
    while (sessions.length > 0) {
      const pause = performance.now() + BETWEEN_PAUSES;
      let worked = false;
      for (let again = true; again && performance.now() < pause; worked ||= again) {
        again = false;
        for (const session of sessions) {
          if (signal?.aborted) session.end("interrupted");
          else if (performance.now() >= deadline) session.end("timeout");
          else if (!session.isOver && session.advance()) again = true;
        }
      }
      for (const session of sessions) yield* session.takeEvents();
      sessions = sessions.filter(({ isOver }) => !isOver);

      const now = performance.now();
      const threadsEach = now - began < BEFORE_WORKERS ? 1 : 1 + Math.floor((threads() - 1) / Math.max(1, sessions.length));
      if (threadsEach > 1) for (const session of sessions) session.spread(threadsEach);
      if (now >= nextProgress) {
        nextProgress = now + BETWEEN_PROGRESS;
        for (const session of sessions) yield session.progress();
      }
      if (sessions.length > 0) await (worked ? nextTick() : nextWakeUp());
    }
  } finally {
    clearInterval(heartbeat);
    for (const session of sessions) session.end("interrupted");
    solvers.dispose();
  }
}
