import type { Model } from "../../api/load";
import type { Flags } from "../flags";
import { secondsUntil } from "../search";
import { timeoutOf } from "./flags";
import type { Output } from "./output";

/** What each of Kind 2's modules works with. */
export interface Job {
  readonly model: Model;
  readonly flags: Flags;
  readonly output: Output;
  readonly signal: AbortSignal;
}

/** The time that is left, as the options of cores and of realizability have it. */
export function timeLeft(flags: Flags, analyses?: number): number {
  return secondsUntil(deadlineOf(flags, analyses));
}

/** In milliseconds since the process began. Analyses run side by side, so their allowances are pooled. */
export function deadlineOf(flags: Flags, analyses = Number.POSITIVE_INFINITY): number {
  const whole = timeoutOf(flags) || Number.POSITIVE_INFINITY;
  const each = flags.number("--timeout_analysis") || Number.POSITIVE_INFINITY;
  return Math.min(1000 * whole, performance.now() + 1000 * each * Math.max(1, analyses));
}
