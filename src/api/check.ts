import { availableParallelism } from "node:os";
import { ENGINE_NAMES, type EngineName, TECHNIQUE_NAMES, type TechniqueName } from "../engines/names";
import type { CheckEvent } from "../verify/events";
import type { Problem } from "../verify/ledger";
import type { Strategy } from "../verify/plan";
import { verify } from "../verify/verify";
import { type Model, requireMainNodes } from "./load";
import { OptionError, oneOf } from "./option-error";

export interface CheckOptions {
  /** The names of the properties to check. By default, all. */
  readonly properties?: readonly string[];
  /** In seconds. By default there is no limit. */
  readonly timeout?: number;
  /** The most threads to use, the caller's included. By default, one a core. With 1, a run is reproducible. */
  readonly jobs?: number;
  /** By default, all. */
  readonly engines?: readonly EngineName[];
  /** Techniques to switch off. */
  readonly disable?: readonly TechniqueName[];
  /** `builtin` (the default), `z3` for the embedded Z3, or the command of an SMT-LIB solver. */
  readonly solver?: string;
  /** Whether to report the invariants of each proof and the mode variables. */
  readonly invariants?: boolean;
  /** Ends the check early. What is still open is then reported as unknown, and the summary follows. */
  readonly signal?: AbortSignal;
}

/**
 * Proves or refutes a model's properties, and yields each result as soon as it is known. The work is done while the
 * caller iterates, in slices of a few milliseconds; leaving the loop stops it. Throws an `OptionError` at once if
 * the options are wrong.
 */
export function check(model: Model, options: CheckOptions = {}): AsyncIterable<CheckEvent> {
  return checkSince(performance.now(), model, options);
}

/** @internal */
export function strategyOf({ engines = ENGINE_NAMES, disable = [], solver = "builtin" }: CheckOptions): Strategy {
  if (engines.length === 0) throw new OptionError("at least one engine is needed");
  if (solver.trim() === "") throw new OptionError("the solver's command is empty");
  return {
    engines: engines.map((name) => oneOf("engine", name, ENGINE_NAMES)),
    disabled: disable.map((name) => oneOf("technique", name, TECHNIQUE_NAMES)),
    solver,
  };
}

/** @internal Counts time from `start`, on the clock of `performance.now`. */
export function checkSince(start: number, model: Model, options: CheckOptions): AsyncIterable<CheckEvent> {
  const { timeout = Number.POSITIVE_INFINITY, jobs, signal } = options;
  if (!(timeout > 0)) throw new OptionError("the timeout must be a positive number of seconds");
  if (jobs !== undefined && !(Number.isInteger(jobs) && jobs >= 1)) throw new OptionError("the number of jobs must be a whole number, at least 1");
  const strategy = strategyOf(options);
  const problems = problemsOf(model, options.properties, strategy);
  const threads = (): number => jobs ?? availableParallelism();
  const settings = { strategy, threads, listInvariants: options.invariants ?? false, start, deadline: start + 1000 * timeout, signal };
  return summarised(model, problems, verify(problems, settings));
}

function problemsOf(model: Model, names: readonly string[] | undefined, { disabled }: Strategy): Problem[] {
  const nodes = requireMainNodes(model);
  const known = model.mainNodes.flatMap(({ properties }) => properties);
  const wanted = new Set(names?.map((name) => oneOf("property", name, known)) ?? known);
  return nodes.flatMap((node) => {
    const properties = node.properties.filter(({ name }) => wanted.has(name));
    if (disabled.includes("multi-property")) return properties.map((property) => ({ node, properties: [property] }));
    return properties.length > 0 ? [{ node, properties }] : [];
  });
}

async function* summarised(model: Model, problems: readonly Problem[], events: AsyncIterable<CheckEvent>): AsyncGenerator<CheckEvent, void, void> {
  if (problems.length === 0) {
    const message = "the model has no properties, so nothing was checked";
    const hint = "state one with `--%PROPERTY ok;` or `check ok;`, in the main node or one that it calls";
    yield { event: "diagnostic", severity: "warning", code: "no-properties", message, file: model.file, hint };
  }
  const counts = { valid: 0, falsified: 0, unknown: 0 };
  for await (const event of events) {
    if (event.event === "property") counts[event.verdict]++;
    yield event;
  }
  yield { event: "summary", ...counts };
}
