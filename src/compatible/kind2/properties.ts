import { contentsOf } from "../../api/load";
import { reachable } from "../../base/graph";
import { cached, required } from "../../base/maps";
import type { FlatCondition } from "../../kernel/flat";
import { calleesOf, type Node } from "../../kernel/kernel";
import type { PropertyEvent } from "../../verify/events";
import type { Flags } from "../flags";
import { instancesOf } from "../instances";
import { counterexampleRun } from "../run";
import { analysedNodes, search, wholeSubjectOf } from "../search";
import { boundOf } from "./flags";
import { deadlineOf, type Job } from "./job";
import { Names } from "./names";
import { type AnalysisStart, type Property, runtime } from "./objects";
import { blocksOf } from "./streams";

/** The properties that Kind 2 would check with these flags. */
export function selection(flags: Flags, names: Names): (condition: FlatCondition) => boolean {
  const queries = flags.boolean("--check_reach", true) && !flags.boolean("--ivc");
  const subproperties = flags.boolean("--check_subproperties", true) && !flags.boolean("--modular");
  return (condition) => {
    const source = names.sourceOf(condition);
    if (source === "OneModeActive") return flags.boolean("--check_modes", true) && condition.calls.length === 0;
    if (source === "NonVacuityCheck" && !flags.boolean("--check_nonvacuity", true)) return false;
    return (
      flags.boolean("--check_implem", true) &&
      (queries || !condition.query) &&
      (subproperties || !names.isSubproperty(condition))
    );
  };
}

export function analysisStart({ model }: Job, main: Node, abstracted: readonly string[]): AnalysisStart {
  const declared = new Set(contentsOf(model).declarations.map(({ name }) => name));
  const isAbstract = (node: Node): boolean => node !== main && (node.marks.imported || abstracted.includes(node.name));
  const callees = [...reachable([main], (node) => (isAbstract(node) ? [] : calleesOf(node)))].filter(
    ({ name, marks }) => name !== main.name && declared.has(name) && !marks.ofConstants,
  );
  const namesOf = (nodes: readonly Node[]): string[] => [...new Set(nodes.map(({ name }) => name))];
  const abstract = namesOf(callees.filter(isAbstract));
  const concrete = namesOf(callees).filter((name) => !abstract.includes(name));
  return { objectType: "analysisStart", top: main.name, concrete, abstract, assumptions: [] };
}

/** Kind 2 counts steps by the index of the last one. */
function propertyOf(event: PropertyEvent, main: Node, names: Names): Property {
  const { node, condition } = wholeSubjectOf(event);
  const common = {
    objectType: "property",
    ...names.identityOf(node, condition),
    isCandidate: false,
    runtime: runtime(event.seconds, event.verdict === "unknown" && event.reason === "timeout"),
  } as const;
  if (event.verdict === "unknown") {
    const depth = event.holdsFor > 0 ? event.holdsFor - 1 : undefined;
    return { ...common, [event.query ? "unreachableFor" : "trueFor"]: depth, answer: { value: "unknown" } };
  }
  const source = event.engine;
  if (!("trace" in event)) return { ...common, k: event.k, answer: { source, value: event.verdict } };
  const blocks = blocksOf(instancesOf(main, node), counterexampleRun(node, condition, event.trace));
  const k = event.length - 1;
  return event.verdict === "reachable"
    ? { ...common, k, answer: { source, value: "reachable" }, witness: blocks }
    : { ...common, k, answer: { source, value: "falsifiable" }, counterExample: blocks };
}

/** Something to do once the properties of a main node have their verdicts. */
export type PostAnalysis = (main: Node, verdicts: readonly PropertyEvent[], names: Names) => Promise<void>;

/**
 * Checks the properties, with one analysis for each main node. Nodes are checked side by side and analyses may not
 * overlap, so only the verdicts of a sole one are written as they come.
 */
export async function checkProperties(job: Job, after?: PostAnalysis): Promise<void> {
  const { model, flags, output, signal } = job;
  const [modular, compositional] = [flags.boolean("--modular"), flags.boolean("--compositional")];
  const mains = new Map(analysedNodes(model, modular).map((node) => [node.name, node]));
  const names = new Names(model, [...mains.values(), ...contentsOf(model).program.mains]);
  const wants = selection(flags, names);
  const stating = model.mainNodes.filter(({ properties }) => properties.length > 0).length;
  const isSole = !compositional && (mains.size === 1 || (mains.size === model.mainNodes.length && stating === 1));
  const deadline = deadlineOf(flags, isSole ? 1 : mains.size);

  const report = (event: PropertyEvent): void => {
    const property = propertyOf(event, required(mains, event.node), names);
    output.write(property);
    if (event.verdict === "falsified" || event.verdict === "unreachable") output.failed();
    if (event.verdict !== "unknown") return;
    output.undecided(event.reason);
    if (event.detail) output.log(event.reason === "error" ? "error" : "warn", `${property.name}: ${event.detail}`);
  };
  const verdicts = new Map<string, PropertyEvent[]>();
  let streamed: string | undefined;
  for await (const event of search(model, { modular, compositional, wants, deadline, signal, steps: boundOf(flags) })) {
    if (event.event === "diagnostic") output.diagnostic(event);
    if (event.event !== "property") continue;
    cached(verdicts, event.node, () => []).push(event);
    if (isSole && streamed === undefined) {
      streamed = event.node;
      output.write(analysisStart(job, required(mains, streamed), []));
    }
    if (event.node === streamed) report(event);
  }

  if (verdicts.size === 0) output.log("note", "No analyzable node: there is no property to check.");
  for (const name of new Set([streamed ?? [], ...mains.keys()].flat())) {
    const [main, events] = [required(mains, name), verdicts.get(name)];
    if (!events) continue;
    if (name !== streamed) {
      const abstracted = events.flatMap(({ contracts = [] }) => contracts.map(({ node }) => node));
      output.write(analysisStart(job, main, abstracted));
      events.forEach(report);
    }
    output.write({ objectType: "analysisStop" });
    await after?.(main, events, names);
  }
}
