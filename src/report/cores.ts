import { counted, quotedList } from "../base/wording";
import type {
  CoreEvent,
  CutEvent,
  Element,
  ExplainedEvent,
  ExplanationSummary,
  MustEvent,
  UnusedEvent,
} from "../verify/cores/events";
import { paint, printable, type Style } from "./style";
import { formatCounterexample } from "./table";
import { formatSummary } from "./terminal";

/** What was asked for, which decides what it means to have found nothing more. */
export interface Question {
  readonly noun: "core" | "cut set";
  readonly all?: boolean;
  readonly maxSize?: number;
}

/** A condition without a label is named by its text, which in a generated model can fill a page. */
const LONGEST_NAME = 72;

function shortened(name: string): string {
  return name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;
}

function formatElements(elements: readonly Element[], style: Style): string {
  const line = ({ kind, name, node, file, line: row, column }: Element): string =>
    `  ${kind.padEnd(10)} ${printable(shortened(name))}  ${paint(style, "dim", printable(`(${node}, ${file}:${row}:${column})`))}\n`;
  return elements.map(line).join("");
}

function titleOf(event: CoreEvent | MustEvent | CutEvent): { title: string; doubt: string | false } {
  if (event.event === "must") return { title: "must set", doubt: !event.complete && "may be incomplete" };
  const noun = event.event === "cut" ? "cut set" : "core";
  if (!event.minimal) return { title: noun, doubt: "may not be minimal" };
  const smallest = event.event === "core" ? event.smallest : undefined;
  return {
    title: `${smallest ? "smallest" : "minimal"} ${noun}`,
    doubt: smallest === false && "there may be a smaller one",
  };
}

/** `name` is the property's, qualified as far as the run needs. */
export function formatSet(event: CoreEvent | MustEvent | CutEvent, name: string, style: Style): string {
  const { title, doubt } = titleOf(event);
  const size = counted(event.elements.length, "element");
  const heading = `${title} of ${paint(style, "bold", printable(name))}: ${size}`;
  const trace =
    event.event === "cut" ? `${formatCounterexample({ streams: event.streams, steps: event.trace }, style)}\n` : "";
  return `\n${heading}${doubt ? `; ${paint(style, "yellow", doubt)}` : ""}\n${formatElements(event.elements, style)}${trace}`;
}

export function formatExplained(
  { sets, complete }: ExplainedEvent,
  name: string,
  { noun, all, maxSize }: Question,
  style: Style,
): string {
  if (sets > 0 && !all) return "";
  const subject = paint(style, "bold", printable(name));
  const bound = maxSize === undefined ? "" : ` of at most ${counted(maxSize, "element")}`;
  if (complete) return `\n${subject} has ${sets === 0 ? `no ${noun}` : counted(sets, `minimal ${noun}`)}${bound}\n`;
  const doubt = paint(style, "yellow", sets === 0 ? "there may be some" : "the list may be incomplete");
  return `\nfound ${sets === 0 ? `no ${noun}` : counted(sets, noun)}${bound} for ${subject}; ${doubt}\n`;
}

export function formatUnused({ node, elements, properties, exhaustive }: UnusedEvent, style: Style): string {
  if (elements.length === 0) return "";
  const names = printable(quotedList(properties));
  return [
    `\nassumptions and assertions in no reported core of ${paint(style, "bold", printable(node))}\n`,
    formatElements(elements, style),
    `  With all of these removed, the ${properties.length === 1 ? "verdict" : "verdicts"} on ${names} would be the same.\n`,
    exhaustive ? "  They are in no minimal core.\n" : "  A core that was not reported may use them.\n",
  ].join("");
}

export function formatExplanationSummary(summary: ExplanationSummary, { noun }: Question): string {
  const cut = summary.incomplete > 0 ? `, ${counted(summary.incomplete, "search", "searches")} incomplete` : "";
  return `\n${formatSummary(summary, 0).trimEnd()}; ${counted(summary.sets, noun)}${cut}\n`;
}
