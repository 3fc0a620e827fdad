import type { SummaryEvent, Verdict } from "../verify/events";

export const NO_VERDICTS: SummaryEvent = { event: "summary", valid: 0, falsified: 0, unknown: 0 };

export function withVerdict(summary: SummaryEvent, { verdict }: Verdict): SummaryEvent {
  return { ...summary, [verdict]: (summary[verdict] ?? 0) + 1 };
}
