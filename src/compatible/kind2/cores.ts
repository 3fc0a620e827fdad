import { type Category, cores, cuts, type ExplanationEvent, type ExplanationOptions, pieceOf } from "../../api/cores";
import { contentsOf } from "../../api/load";
import { cached } from "../../base/maps";
import type { Node } from "../../kernel/kernel";
import type { Element } from "../../verify/cores/events";
import { subjectOf } from "../../verify/verdicts";
import { outlineOf } from "../instances";
import { recordedRun } from "../run";
import { type Job, timeLeft } from "./job";
import { Names, ownName } from "./names";
import { type Block, type ElementSet, type ModelElement, runtime } from "./objects";
import { analysisStart, type PostAnalysis, selection } from "./properties";
import { blocksOf } from "./streams";

const CATEGORIES: Record<string, readonly Category[]> = {
  node_calls: ["calls"],
  contracts: ["assumptions", "guarantees"],
  equations: ["equations"],
  assertions: ["assertions"],
  annotations: ["weak"],
};

function modelElement(element: Element): ModelElement {
  const { kind, name, file, line, column } = element;
  const { about } = pieceOf(element);
  const category = kind === "call" ? "nodeCall" : about?.source === "ensure" ? "ensure" : kind;
  return { category, name: about && kind !== "assertion" ? ownName({ name, about }) : name, line, column, file };
}

/** Writes the sets that one search finds for the properties of one main node. */
class SetWriter {
  private candidates: readonly Element[] = [];
  /** What Kind 2 calls each property. */
  private readonly names = new Map<string, string>();
  private readonly began = performance.now();

  constructor(
    private readonly job: Job,
    private readonly main: Node,
    private readonly naming: Names,
    private readonly kind: "ivc" | "mcs",
  ) {}

  optionsFor(properties: readonly string[]): ExplanationOptions {
    const { flags, signal } = this.job;
    const given = flags.all(`--${this.kind}_category`);
    const categories = given.length > 0 ? given : this.kind === "mcs" ? ["annotations"] : Object.keys(CATEGORIES);
    return {
      properties,
      elements: categories.flatMap((name) => CATEGORIES[name]),
      mainOnly: flags.boolean(`--${this.kind}_only_main_node`),
      all: flags.boolean(`--${this.kind}_all`),
      compositional: flags.boolean("--compositional"),
      timeout: timeLeft(flags, 1),
      signal,
    };
  }

  /** Notes names and candidates. Gives the events about this node, and keeps the others back. */
  async *relevant(events: AsyncIterable<ExplanationEvent>): AsyncGenerator<ExplanationEvent, void, void> {
    for await (const event of events) {
      if (event.event === "diagnostic" && event.severity === "error") this.job.output.diagnostic(event);
      if (!("node" in event) || event.node !== this.main.name) continue;
      if (event.event === "candidates") this.candidates = event.elements;
      if (event.event === "property") {
        const { node, condition } = subjectOf(event);
        this.names.set(event.name, this.naming.identityOf(node, condition).name);
      }
      yield event;
    }
  }

  write(
    kind: "must" | "ivc" | "mcs",
    found: { readonly elements: readonly Element[]; readonly property?: string },
    isExact: boolean,
    counterExample?: readonly Block[],
  ): void {
    const { flags, output } = this.job;
    const write = (name: ElementSet["class"], elements: readonly Element[]): void => {
      const byNode = new Map<string, ModelElement[]>();
      for (const element of elements) cached(byNode, element.node, () => []).push(modelElement(element));
      output.write({
        objectType: "modelElementSet",
        class: name,
        size: elements.length,
        ...this.subject(found.property),
        approximate: !isExact,
        nodes: [...byNode].map(([node, members]) => ({ name: node, elements: members })),
        counterExample,
      });
    };
    const members = new Set(found.elements);
    if (flags.boolean(`--print_${this.kind}`, true)) write(kind, found.elements);
    if (flags.boolean(`--print_${this.kind}_complement`))
      write(
        `${kind} complement`,
        this.candidates.filter((element) => !members.has(element)),
      );
  }

  writeNone(property: string | undefined, isCertain: boolean): void {
    const answer = isCertain ? "noSolution" : "unknown";
    this.job.output.write({ objectType: "noModelElementSet", class: this.kind, ...this.subject(property), answer });
  }

  private subject(property: string | undefined): Pick<ElementSet, "property" | "runtime"> {
    return {
      property: property && this.names.get(property),
      runtime: runtime((performance.now() - this.began) / 1000),
    };
  }
}

async function writeCores(job: Job, main: Node, names: Names, properties: readonly string[]): Promise<void> {
  const { model, flags, output } = job;
  const writer = new SetWriter(job, main, names, "ivc");
  const options = writer.optionsFor(properties);
  const events = cores(model, {
    ...options,
    together: !flags.boolean("--ivc_per_property"),
    smallest: !options.all && flags.boolean("--ivc_smallest_first"),
    must: flags.boolean("--ivc_must_set"),
  });
  const found: (ExplanationEvent & { event: "core" })[] = [];
  for await (const event of writer.relevant(events)) {
    if (event.event === "property" && event.verdict === "unknown") writer.writeNone(event.name, false);
    if (event.event === "must") writer.write("must", event, event.complete);
    if (event.event === "core") found.push(event);
    if (event.event !== "explained") continue;
    for (const core of found.splice(0).sort((a, b) => a.elements.length - b.elements.length))
      writer.write("ivc", core, core.minimal && core.smallest !== false);
    if (event.sets === 0) writer.writeNone(event.property, false);
    else if (!event.complete) output.log("warn", "the search for cores did not finish");
  }
}

async function writeCutSets(job: Job, main: Node, names: Names, properties: readonly string[]): Promise<void> {
  const { model, flags, output } = job;
  const writer = new SetWriter(job, main, names, "mcs");
  const most = flags.number("--mcs_max_cardinality") ?? -1;
  const showsTraces = flags.boolean("--print_mcs_cex") || flags.boolean("--print_mcs_counterexample");
  const events = cuts(model, { ...writer.optionsFor(properties), maxSize: most < 0 ? undefined : Math.max(1, most) });
  for await (const event of writer.relevant(events)) {
    const blocks = showsTraces && "trace" in event ? blocksOf(outlineOf(main), recordedRun(event.trace)) : undefined;
    if (event.event === "property" && event.verdict === "falsified")
      writer.write("mcs", { elements: [], property: event.name }, true, blocks);
    else if (event.event === "property" && event.verdict === "unknown") {
      writer.writeNone(event.name, false);
      output.undecided(event.reason);
    } else if (event.event === "cut" && most !== 0) writer.write("mcs", event, event.minimal, blocks);
    else if (event.event === "explained" && (event.sets === 0 || most === 0))
      writer.writeNone(event.property, event.complete || most === 0);
    else if (event.event === "explained" && !event.complete)
      output.log("warn", "the search for cut sets did not finish");
  }
}

/** `--ivc true` and `--mcs true`. */
export function postAnalyses(job: Job): PostAnalysis {
  return async (main, verdicts, names) => {
    const valid = verdicts.filter(({ verdict }) => verdict === "valid").map(({ name }) => name);
    for (const [name, write] of [
      ["ivc", writeCores],
      ["mcs", writeCutSets],
    ] as const) {
      if (!job.flags.boolean(`--${name}`) || valid.length === 0) continue;
      job.output.write({ objectType: "postAnalysisStart", name });
      await write(job, main, names, valid);
      job.output.write({ objectType: "postAnalysisEnd" });
    }
  };
}

/** `--enable MCS`. */
export async function findCutSets(job: Job): Promise<void> {
  const { modular: mains, flat } = contentsOf(job.model);
  const names = new Names(job.model, mains);
  const wants = selection(job.flags, names);
  for (const [i, main] of mains.entries()) {
    const properties = flat[i].properties.filter((one) => !one.query && wants(one)).map(({ name }) => name);
    if (properties.length === 0) continue;
    job.output.write(analysisStart(job, main, []));
    await writeCutSets(job, main, names, properties);
    job.output.write({ objectType: "analysisStop" });
  }
}
