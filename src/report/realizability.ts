import { counted } from "../base/wording";
import type { RealizabilityEvent, RealizabilitySummary, Undecided } from "../verify/realizability/events";
import { paint, printable, type Style } from "./style";
import { formatCounterexample } from "./table";

const REASONS: Record<Undecided["reason"], string> = {
  timeout: "time ran out",
  interrupted: "interrupted",
  unsupported: "not supported",
  solver: "the solver failed",
  memory: "memory ran out",
  error: "internal error",
};

export function formatRealizability(event: RealizabilityEvent, style: Style): string {
  const title = paint(style, "bold", `${event.subject} ${printable(event.name)}`);
  const heading = (look: "green" | "red" | "yellow", details: readonly string[]): string =>
    `${paint(style, look, event.verdict.padEnd(12))} ${title}  ${paint(style, "dim", `(${details.join(", ")})`)}\n`;
  if (event.verdict === "unknown")
    return heading("yellow", [REASONS[event.reason]]) + (event.detail ? `  ${printable(event.detail)}\n` : "");
  const details = [...(event.certified ? ["certified"] : []), `${event.seconds.toFixed(2)} s`];
  if (event.verdict === "realizable") return heading("green", details);
  const { satisfiable, conflict, length, streams, trace } = event;
  const runs = satisfiable === undefined ? [] : [satisfiable ? "satisfiable" : "unsatisfiable"];
  return [
    heading("red", [counted(length, "step"), ...runs, ...details]),
    `  at step ${length - 1}, ${conflict.length === 1 ? "this cannot be met" : "these cannot be met together"}:\n`,
    ...conflict.map(
      ({ name, file, line }) => `    ${printable(name)}  ${paint(style, "dim", printable(`${file}:${line}`))}\n`,
    ),
    formatCounterexample({ streams, steps: trace }, style),
    "\n",
  ].join("");
}

export function formatRealizabilitySummary({ realizable, unrealizable, unknown }: RealizabilitySummary): string {
  return `${realizable} realizable, ${unrealizable} unrealizable, ${unknown} unknown\n`;
}
