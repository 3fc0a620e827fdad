import { InputError } from "../../base/diagnostics";
import { placeOf } from "../../base/source";
import { nextTick, nextWakeUp, type Task, wakeUp } from "../../base/task";
import { Interrupted, watched, workSpent } from "../../base/work";
import { Solvers } from "../../solver/solvers";
import { failureOf } from "../lane";
import { watchdog } from "../watchdog";
import { decide } from "./decide";
import { type Outcome, type RealizabilityEvent, type Undecided, Unsupported } from "./events";
import type { Subject } from "./subjects";

export interface RealizeSettings {
  readonly certify: boolean;
  /** On the clock of `performance.now`. */
  readonly start: number;
  readonly deadline: number;
  readonly signal: AbortSignal | undefined;
}

const WORK_IN_A_TURN = 1_000_000;
const MILLISECONDS_BETWEEN_HEARTBEATS = 50;

/** The work on one subject. */
class Inquiry {
  outcome: Outcome | undefined;
  isOver = false;
  private readonly task: Task;
  private awaited: (() => boolean) | undefined;

  constructor(
    readonly subject: Subject,
    solvers: Solvers,
    certify: boolean,
  ) {
    this.task = decide(subject, solvers, certify, (outcome) => {
      this.outcome = outcome;
    });
  }

  get isReady(): boolean {
    return this.awaited?.() ?? true;
  }

  advance(poll: () => void): void {
    const pause = workSpent() + WORK_IN_A_TURN;
    try {
      while (!this.isOver && this.isReady && workSpent() < pause) {
        const step = watched(poll, () => this.task.next());
        if (step.done) this.isOver = true;
        else this.awaited = step.value;
      }
    } catch (error) {
      this.end(causeOf(error));
    }
  }

  /** A verdict that is known stands, unless a check has failed since. */
  end(cause: Omit<Undecided, "verdict">): void {
    if (!this.outcome || cause.reason === "error") this.outcome = { verdict: "unknown", ...cause };
    this.isOver = true;
    this.task.return();
  }
}

function causeOf(error: unknown): Omit<Undecided, "verdict"> {
  if (error instanceof Interrupted) return { reason: error.reason };
  if (error instanceof Unsupported) return { reason: "unsupported", detail: error.message };
  if (error instanceof InputError) return { reason: "unsupported", detail: error.diagnostics[0].message };
  const { reason, message } = failureOf(error);
  return { reason, detail: message };
}

/** Reports each subject when it is decided. They take turns, so that a hard one holds up no other. */
export async function* realizeSubjects(
  subjects: readonly Subject[],
  { certify, start, deadline, signal }: RealizeSettings,
): AsyncGenerator<RealizabilityEvent, void, void> {
  const solvers = new Solvers("builtin");
  const poll = watchdog(deadline);
  const heartbeat = setInterval(wakeUp, MILLISECONDS_BETWEEN_HEARTBEATS);
  let open = subjects.map((subject) => new Inquiry(subject, solvers, certify));
  try {
    while (open.length > 0) {
      for (const inquiry of open) {
        if (signal?.aborted) inquiry.end({ reason: "interrupted" });
        else if (performance.now() >= deadline) inquiry.end({ reason: "timeout" });
        else inquiry.advance(poll);
        if (!inquiry.isOver) continue;
        const { kind, name, span } = inquiry.subject;
        const seconds = Math.round(performance.now() - start) / 1000;
        yield {
          event: "realizability",
          subject: kind,
          name,
          ...placeOf(span),
          seconds,
          ...(inquiry.outcome as Outcome),
        };
      }
      open = open.filter(({ isOver }) => !isOver);
      if (open.length > 0) await (open.some(({ isReady }) => isReady) ? nextTick() : nextWakeUp());
    }
  } finally {
    clearInterval(heartbeat);
    solvers.dispose();
  }
}
