import { reachable } from "../../base/graph";
import { cached, required } from "../../base/maps";
import { workSpent } from "../../base/work";
import type { EarlierInvariants } from "../../engines/invariants/reuse";
import type { FlatCondition } from "../../kernel/flat";
import { calleesOf } from "../../kernel/kernel";
import type { Piece } from "../../kernel/pieces";
import { type Approach, HierarchyCheck, type Program } from "../hierarchy";
import { subjectOf } from "../verdicts";
import type { VerifySettings } from "../verify";
import { type CoreRequest, searchCores } from "./cores";
import { type CutRequest, searchCuts } from "./cuts";
import { Catalogue, type Category, inSourceOrder, isOfCategory, piecesBehind, piecesIn, without } from "./elements";
import type { Element, ExplanationEvent, Subject } from "./events";
import { inTime, isOver } from "./limits";
import { type Context, type Goal, mergeProofs, Oracle, partOf } from "./oracle";

export interface Request extends Pick<Approach, "compositional" | "wants"> {
  readonly search: ({ readonly kind: "cores" } & CoreRequest) | ({ readonly kind: "cuts" } & CutRequest);
  readonly categories: readonly Category[] | undefined;
  readonly mainOnly: boolean;
  /** Whether the valid properties of a node are explained as one. */
  readonly together: boolean;
}

type Origin = Omit<Goal, "names">;

interface Proved {
  readonly name: string;
  readonly origin: Origin;
}

/** What the cores of one main node have used so far. */
interface Usage {
  readonly candidates: Set<Element>;
  readonly used: Set<Element>;
  readonly properties: string[];
  exhaustive: boolean;
}

/** Searches drop elements in this order, so a single cut set is made of the later kinds where it can be. */
const KINDS: readonly Piece["kind"][] = ["equation", "call", "guarantee", "assertion", "assumption"];

/** Checks the properties as `check` does, and then finds the cores or the cut sets of those that hold. */
export class Explanation {
  private readonly proved = new Map<string, Proved[]>();

  constructor(
    private readonly program: Program,
    private readonly request: Request,
    private readonly settings: VerifySettings,
  ) {}

  async *run(): AsyncGenerator<ExplanationEvent, void, void> {
    const { program, request, settings } = this;
    const context: Context = { program, catalogue: new Catalogue(), baseline: yield* this.prove(), faults: [] };
    const groupsOf = (proved: Proved[]): Proved[][] => (request.together ? [proved] : proved.map((one) => [one]));
    let left = [...this.proved.values()].flatMap(groupsOf).length;
    for (const [node, proved] of this.proved) {
      const usage: Usage = { candidates: new Set(), used: new Set(), properties: [], exhaustive: true };
      for (const group of groupsOf(proved)) {
        // What an easy property leaves of its share goes to the others.
        const now = performance.now();
        const deadline = Math.min(settings.deadline, now + (settings.deadline - now) / Math.min(3, left--));
        const subject = request.together ? { node } : { node, property: group[0].name };
        yield* this.explain(context, subject, group, { ...settings, deadline }, usage);
      }
      const stated = [...usage.candidates].filter(({ kind }) => kind === "assumption" || kind === "assertion");
      if (request.search.kind !== "cores" || stated.length === 0) continue;
      const { used, properties, exhaustive } = usage;
      yield { event: "unused", node, elements: inSourceOrder(without(stated, used)), properties, exhaustive };
    }
  }

  /** Notes how each valid property's node was inlined, so that later checks trust the same contracts and no others. */
  private async *prove(): AsyncGenerator<ExplanationEvent, Context["baseline"], void> {
    const { program, request, settings } = this;
    const origins = new Map<FlatCondition, Origin>();
    const inlined: Program["inlined"] = (main, inlining) => {
      const [node, origin] = [program.inlined(main, inlining), { main, inlining }];
      for (const property of node.properties) origins.set(property, origin);
      return node;
    };
    const proofs: EarlierInvariants[] = [];
    const [began, work] = [performance.now(), workSpent()];
    // One undecided property must not take the time that explaining the others needs.
    const several = program.mains.flatMap((main) => program.inlined(main).properties).filter(request.wants).length > 1;
    const check = new HierarchyCheck(
      { ...program, inlined },
      { ...request, modular: false },
      {
        ...settings,
        deadline: several ? began + (settings.deadline - began) / 2 : settings.deadline,
        keep: { invariants: (proof) => proofs.push(proof) },
      },
    );
    let cost = { time: 0, work: 0 };
    for await (const event of check.run()) {
      if (event.event === "diagnostic" || event.event === "property") yield event;
      if (event.event !== "property" || (event.verdict !== "valid" && event.verdict !== "unreachable")) continue;
      cost = { time: performance.now() - began, work: workSpent() - work };
      const origin = required(origins, subjectOf(event).condition);
      if (!origin.main.marks.recursive) cached(this.proved, event.node, () => []).push({ name: event.name, origin });
    }
    return { proof: mergeProofs(proofs), ...cost };
  }

  private async *explain(
    context: Context,
    subject: Subject,
    group: readonly Proved[],
    settings: VerifySettings,
    usage: Usage,
  ): AsyncGenerator<ExplanationEvent, void, void> {
    const { search } = this.request;
    const names = new Map<Origin, Set<string>>();
    for (const { name, origin } of group) cached(names, origin, () => new Set()).add(name);
    const goals = [...names].map(([origin, members]) => ({ ...origin, names: members }));
    const found = isOver(settings) ? undefined : inTime(settings, () => this.elementsOf(context, goals));
    if (!found) {
      yield { event: "explained", ...subject, sets: 0, complete: false };
      return;
    }
    yield { event: "candidates", ...subject, elements: inSourceOrder(found.candidates) };
    const oracle = new Oracle(context, goals, found.universe, settings);
    const events = search.kind === "cores" ? searchCores(oracle, subject, search) : searchCuts(oracle, subject, search);
    let sets = 0;
    let step = await events.next();
    for (; !step.done; step = await events.next()) {
      if (step.value.event !== "must") sets++;
      if (step.value.event === "core") for (const element of step.value.elements) usage.used.add(element);
      yield step.value;
    }
    for (const element of found.candidates) usage.candidates.add(element);
    for (const { name } of group) usage.properties.push(name);
    usage.exhaustive &&= step.value && search.kind === "cores" && search.find === "all";
    yield* context.faults.splice(0);
    yield { event: "explained", ...subject, sets, complete: step.value };
  }

  private elementsOf(
    { program, catalogue }: Context,
    goals: readonly Goal[],
  ): { candidates: Set<Element>; universe: Set<Element> } {
    const parts = goals.map((goal) => partOf(program, goal, () => false));
    const { main } = goals[0];
    const pieces = parts
      .flatMap(({ node }) => piecesIn(node))
      .filter(({ node }) => !this.request.mainOnly || node === main.name);
    const hasList = [...reachable([main], calleesOf)].some(({ marks }) => marks.support !== undefined);
    const candidates = new Set(pieces.filter(this.chooser(pieces, hasList)).map((one) => catalogue.elementOf(one)));
    const relevant = new Set(
      parts.flatMap(({ node, properties }) => piecesBehind(node, properties)).map((one) => catalogue.elementOf(one)),
    );
    const universe = inSourceOrder(candidates)
      .filter((element) => relevant.has(element))
      .sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind));
    return { candidates, universe: new Set(universe) };
  }

  /** Unless categories are given, the model's own annotations choose. */
  private chooser(pieces: readonly Piece[], hasList: boolean): (piece: Piece) => boolean {
    const { categories, search } = this.request;
    if (categories) return (piece) => categories.some((category) => isOfCategory(piece, category));
    if (hasList) return ({ listed }) => listed === true;
    const isWeak = (piece: Piece): boolean => isOfCategory(piece, "weak");
    return search.kind === "cuts" && pieces.some(isWeak) ? isWeak : () => true;
  }
}
