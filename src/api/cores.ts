import { availableParallelism } from "node:os";
import { CATEGORIES, type Category, pieceOf } from "../verify/cores/elements";
import type { ExplanationEvent } from "../verify/cores/events";
import { Explanation, type Request } from "../verify/cores/explain";
import { levelsOf } from "../verify/hierarchy";
import { type CheckOptions, strategyOf } from "./check";
import { contentsOf, type Model, requireMainNodes } from "./load";
import { OptionError, oneOf } from "./option-error";
import { NO_VERDICTS, withVerdict } from "./summary";

export { CATEGORIES, type Category, type ExplanationEvent, pieceOf };

export interface ExplanationOptions
  extends Pick<
    CheckOptions,
    "properties" | "timeout" | "jobs" | "memory" | "engines" | "disable" | "solver" | "compositional" | "signal"
  > {
  /** What may be removed. By default the model's annotations choose, and without any everything may. */
  readonly elements?: readonly Category[];
  /** Whether only elements of the main node may be removed. */
  readonly mainOnly?: boolean;
  /** Whether the valid properties of a main node count as one: a core proves them all, and a cut set falsifies some. */
  readonly together?: boolean;
  /** Whether to find every minimal set, rather than one. */
  readonly all?: boolean;
  /** When the time began to count, on the clock of `performance.now`. By default, now. */
  readonly start?: number;
}

export interface CoreOptions extends ExplanationOptions {
  /** Whether to find a core with the fewest elements. */
  readonly smallest?: boolean;
  /** Whether to report the elements that are in every core. */
  readonly must?: boolean;
}

export interface CutOptions extends ExplanationOptions {
  /** The most elements that a cut set may have. */
  readonly maxSize?: number;
}

/** Checks a model, and yields minimal inductive validity cores of the properties that hold. */
export function cores(model: Model, options: CoreOptions = {}): AsyncIterable<ExplanationEvent> {
  const { all, smallest, must = false } = options;
  if (all && smallest) throw new OptionError("ask either for all cores or for a smallest one");
  return explain(model, options, { kind: "cores", find: all ? "all" : smallest ? "smallest" : "one", must });
}

/** Checks a model, and yields minimal cut sets of the properties that hold. */
export function cuts(model: Model, options: CutOptions = {}): AsyncIterable<ExplanationEvent> {
  const { all = false, maxSize } = options;
  requireCount("the size of a cut set", maxSize);
  return explain(model, options, { kind: "cuts", all, maxSize });
}

function requireCount(what: string, count: number | undefined): void {
  if (count !== undefined && !(Number.isInteger(count) && count >= 1))
    throw new OptionError(`${what} must be a whole number, at least 1`);
}

function explain(
  model: Model,
  options: ExplanationOptions,
  search: Request["search"],
): AsyncIterable<ExplanationEvent> {
  const { timeout = Number.POSITIVE_INFINITY, start = performance.now(), jobs, signal } = options;
  const { compositional = false, mainOnly = false, together = false } = options;
  if (!(timeout > 0)) throw new OptionError("the timeout must be a positive number of seconds");
  requireCount("the number of jobs", jobs);
  const categories = options.elements?.map((name) => oneOf("kind of element", name, CATEGORIES));
  requireMainNodes(model);
  const { program } = contentsOf(model);
  const known = levelsOf(program, { modular: false })
    .flat(2)
    .flatMap((node) => program.inlined(node).properties.map(({ name }) => name));
  const wanted = options.properties && new Set(options.properties.map((name) => oneOf("property", name, known)));
  const explanation = new Explanation(
    program,
    { search, categories, mainOnly, together, compositional, wants: ({ name }) => wanted?.has(name) ?? true },
    {
      strategy: strategyOf(options),
      threads: () => jobs ?? availableParallelism(),
      listInvariants: false,
      certify: false,
      keep: undefined,
      start,
      deadline: start + 1000 * timeout,
      signal,
    },
  );
  return summarised(model, known.length === 0, explanation.run());
}

async function* summarised(
  { file }: Model,
  isEmpty: boolean,
  events: AsyncIterable<ExplanationEvent>,
): AsyncGenerator<ExplanationEvent, void, void> {
  if (isEmpty) {
    const message = "the model has no properties, so there is nothing to explain";
    yield { event: "diagnostic", severity: "warning", code: "no-properties", message, file };
  }
  let [verdicts, sets, incomplete] = [NO_VERDICTS, 0, 0];
  for await (const event of events) {
    if (event.event === "property") verdicts = withVerdict(verdicts, event);
    if (event.event === "explained") [sets, incomplete] = [sets + event.sets, incomplete + Number(!event.complete)];
    yield event;
  }
  yield { ...verdicts, sets, incomplete };
}
