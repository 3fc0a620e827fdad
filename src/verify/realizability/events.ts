import type { About } from "../../base/conditions";
import type { Place } from "../../base/source";
import type { TraceStep, TraceStream } from "../../trace/trace";

/** A `choice` is an `any` or a `choose`. */
export type SubjectKind = "contract" | "environment" | "type" | "constant" | "choice";

export interface ConflictingCondition extends Place {
  readonly name: string;
  /** Not printed. */
  readonly about: About;
}

export interface Realizable {
  readonly verdict: "realizable";
  readonly certified?: true;
}

export interface Unrealizable {
  readonly verdict: "unrealizable";
  readonly certified?: true;
  /** Whether some endless run keeps all the assumptions and guarantees. Absent if that was not found out. */
  readonly satisfiable?: boolean;
  /** No move meets all of these at the last step of the trace, and some move meets all but any one of them. */
  readonly conflict: readonly ConflictingCondition[];
  readonly length: number;
  readonly streams: readonly TraceStream[];
  readonly trace: readonly TraceStep[];
}

export interface Undecided {
  readonly verdict: "unknown";
  readonly reason: "timeout" | "interrupted" | "unsupported" | "solver" | "memory" | "error";
  readonly detail?: string;
}

export type Outcome = Realizable | Unrealizable | Undecided;

export type RealizabilityEvent = Outcome &
  Place & {
    readonly event: "realizability";
    readonly subject: SubjectKind;
    readonly name: string;
    readonly seconds: number;
  };

export interface RealizabilitySummary {
  readonly event: "summary";
  readonly realizable: number;
  readonly unrealizable: number;
  readonly unknown: number;
}

/** The subject is beyond the method. The message names the cause. */
export class Unsupported extends Error {}
