import type { Diagnostic } from "../base/diagnostics";
import { watched } from "../base/work";
import type { RealizabilityEvent, RealizabilitySummary } from "../verify/realizability/events";
import { realizeSubjects } from "../verify/realizability/realize";
import { type Subject, subjectsOf } from "../verify/realizability/subjects";
import { watchdog } from "../verify/watchdog";
import { contentsOf, type Model } from "./load";
import { OptionError, oneOf } from "./option-error";

/** @internal */
export interface RealizeOptions {
  /** The node, contract, type or constant to check. By default, all. */
  readonly main?: string;
  /** In seconds. By default there is no limit. */
  readonly timeout?: number;
  /** Whether a verdict counts only once the embedded Z3 has checked it with quantifiers. */
  readonly certify?: boolean;
  /** Whether to report contracts without guarantees and environments without assumptions too. */
  readonly trivial?: boolean;
  /** Ends the check early. What is still open is then reported as unknown, and the summary follows. */
  readonly signal?: AbortSignal;
}

/** @internal */
export type RealizeEvent = RealizabilityEvent | RealizabilitySummary | ({ readonly event: "diagnostic" } & Diagnostic);

/**
 * @internal Decides whether a model's contracts can be implemented, and yields each result as soon as it is known.
 * Time counts from `start`, on the clock of `performance.now`. Throws at once an `OptionError` if the options are
 * wrong, and `Interrupted` if time runs out before the subjects are known.
 */
export function realize(
  model: Model,
  options: RealizeOptions = {},
  start: number = performance.now(),
): AsyncIterable<RealizeEvent> {
  const { timeout = Number.POSITIVE_INFINITY, certify = false, signal } = options;
  if (!(timeout > 0)) throw new OptionError("the timeout must be a positive number of seconds");
  const deadline = start + 1000 * timeout;
  const subjects = watched(watchdog(deadline), () => selection(model, options));
  return summarised(model, subjects.length === 0, realizeSubjects(subjects, { certify, start, deadline, signal }));
}

function selection(model: Model, { main, trivial = false }: RealizeOptions): Subject[] {
  const { declarations, program } = contentsOf(model);
  const all = declarations
    .filter(({ name, origin }) => origin !== "library" || name === main)
    .flatMap(({ origin, lowered }) =>
      subjectsOf(lowered(), origin, (node) => program.inlined(node, { unsliced: true })),
    );
  if (main !== undefined) oneOf("subject", main, [...new Set(all.map(({ owner }) => owner))]);
  return all
    .filter((subject) => (main ?? subject.owner) === subject.owner && (trivial || !subject.trivial))
    .sort((a, b) => a.span.start - b.span.start);
}

async function* summarised(
  { file }: Model,
  isEmpty: boolean,
  events: AsyncIterable<RealizabilityEvent>,
): AsyncGenerator<RealizeEvent, void, void> {
  if (isEmpty) {
    const message = "there is no contract or refinement type, so nothing was checked";
    const hint = "give a node a contract, or list the inputs of its environment after `--%REALIZABLE`";
    yield { event: "diagnostic", severity: "warning", code: "no-contracts", message, file, hint };
  }
  const counts = { realizable: 0, unrealizable: 0, unknown: 0 };
  for await (const event of events) {
    counts[event.verdict]++;
    yield event;
  }
  yield { event: "summary", ...counts };
}
