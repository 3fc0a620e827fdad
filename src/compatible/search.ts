import { availableParallelism } from "node:os";
import { strategyOf } from "../api/check";
import { contentsOf, type Model } from "../api/load";
import { GENERATORS } from "../engines/names";
import type { FlatCondition, FlatNode } from "../kernel/flat";
import type { Node } from "../kernel/kernel";
import type { CheckEvent, PropertyEvent } from "../verify/events";
import { type Approach, HierarchyCheck, levelsOf, type Program } from "../verify/hierarchy";
import { propertyEvent, subjectOf } from "../verify/verdicts";

export interface Search extends Approach {
  /** In milliseconds since the process began. */
  readonly deadline: number;
  /** If given, the search ends once what is open holds for so many steps. */
  readonly steps?: number;
  readonly signal: AbortSignal;
}

/** Never zero, which is no valid timeout. */
export function secondsUntil(deadline: number): number {
  return Math.max(0.001, (deadline - performance.now()) / 1000);
}

/** The nodes that a search takes as main ones, callees first. */
export function analysedNodes(model: Model, modular: boolean): Node[] {
  return levelsOf(contentsOf(model).program, { modular }).flat(2);
}

const wholes = new WeakMap<FlatCondition, FlatNode>();

/** What a verdict is about. Its node is all of the main one, of which the engines may have seen only a part. */
export function wholeSubjectOf(event: PropertyEvent): { readonly node: FlatNode; readonly condition: FlatCondition } {
  const { node, condition } = subjectOf(event);
  return { node: wholes.get(condition) ?? node, condition };
}

/** Checks the properties that a caller of Kind 2 or JKind has asked for. */
export async function* search(model: Model, options: Search): AsyncGenerator<CheckEvent, void, void> {
  const { deadline, steps } = options;
  const stop = new AbortController();
  if (options.signal.aborted) stop.abort();
  options.signal.addEventListener("abort", () => stop.abort());
  const { program } = contentsOf(model);
  const inlined: Program["inlined"] = (main, inlining) => {
    const node = program.inlined(main, inlining);
    for (const property of node.properties) wholes.set(property, node);
    return node;
  };
  const events = new HierarchyCheck({ ...program, inlined }, options, {
    // Of these engines only the first finds counterexamples, and it finds the shortest.
    strategy: strategyOf(steps === undefined ? {} : { engines: ["bmc", "induction", ...GENERATORS] }),
    threads: availableParallelism,
    listInvariants: false,
    certify: false,
    keep: undefined,
    start: 0,
    deadline,
    signal: stop.signal,
  }).run();
  yield* steps === undefined ? events : bounded(events, steps, stop);
}

async function* bounded(
  events: AsyncIterable<CheckEvent>,
  steps: number,
  stop: AbortController,
): AsyncGenerator<CheckEvent, void, void> {
  // The parts of a problem report their progress in one round, which is over before any timer fires.
  let round: number[] = [];
  const endRound = (): void => {
    if (round.every((holdsFor) => holdsFor >= steps)) stop.abort();
    round = [];
  };
  for await (const event of events) {
    if (event.event === "progress" && event.open > 0 && round.push(event.holdsFor) === 1) setImmediate(endRound);
    yield event.event === "property" ? within(event, steps) : event;
  }
}

/** How far past its bound a search gets is a matter of timing, which a verdict should not depend on. */
function within(event: PropertyEvent, steps: number): PropertyEvent {
  const isPast =
    "trace" in event
      ? event.length > steps
      : event.verdict === "unknown" && event.reason !== "error" && event.holdsFor >= steps;
  if (!isPast) return event;
  const { node, condition } = subjectOf(event);
  return propertyEvent(node, condition, { verdict: "unknown", reason: "incomplete", holdsFor: steps }, event.seconds);
}
