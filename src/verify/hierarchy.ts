import type { About } from "../base/conditions";
import { InputError } from "../base/diagnostics";
import { components, reachable } from "../base/graph";
import { cached, pushAt, required } from "../base/maps";
import { contractOf } from "../kernel/contracts";
import type { FlatCondition, FlatNode } from "../kernel/flat";
import type { Inlining } from "../kernel/inlining";
import { type Body, calleesOf, type Node } from "../kernel/kernel";
import type { Part } from "../kernel/split";
import type { CheckEvent, ContractUse, PropertyEvent } from "./events";
import { subjectOf, TOO_SHALLOW } from "./verdicts";
import { type VerifySettings, verify } from "./verify";

/** A model as the nodes that can be checked. */
export interface Program {
  readonly mains: readonly Node[];
  /** A called node as a main one, unless it stands for an operator. */
  asMain(callee: Node): Node | undefined;
  inlined(main: Node, inlining?: Inlining): FlatNode;
}

export interface Approach {
  /** Whether callees are replaced by their contracts. */
  readonly compositional: boolean;
  /** Whether every node is checked, callees first. */
  readonly modular: boolean;
  readonly wants: (property: FlatCondition) => boolean;
}

const DEEPEST_UNFOLDING = 64;
/** In streams. A recursion with several calls grows exponentially. */
const LARGEST_RETRY = 50_000;

/** The check of one node, which may take several attempts. */
interface Attempt {
  readonly main: Node;
  /** The nodes of its recursion. */
  readonly group: readonly Node[];
  /** The names of the properties that are left, or nothing for all. */
  readonly left?: ReadonlySet<string>;
  readonly refined: ReadonlySet<string>;
  readonly unfoldings: number;
  /** Whether calls within its recursion are taken to meet their guarantees, as the hypothesis of an induction. */
  readonly inductive: boolean;
}

const isExhaustiveness = ({ about }: { about: About }): boolean => about.source === "exhaustiveness";

/** The nodes to check, in groups that are one recursion. Each level needs only the verdicts of those before it. */
export function levelsOf(program: Program, { modular }: Pick<Approach, "modular">): Node[][][] {
  const mains = new Map(program.mains.map((main) => [main.name, main]));
  const depths = new Map<Node, number>();
  const seen = new Set<string>();
  const levels: Node[][][] = [];
  for (const members of components(program.mains, calleesOf)) {
    const group = members.flatMap((node) => {
      if (typeof node.body === "string") return [];
      return (
        mains.get(node.name) ??
        (modular || (node.marks.recursive && !node.marks.imported) ? (program.asMain(node) ?? []) : [])
      );
    });
    const depth = members.flatMap(calleesOf).reduce((deepest, callee) => Math.max(deepest, depths.get(callee) ?? 0), 0);
    const informs = group.some(({ marks }) => modular || marks.recursive);
    for (const node of members) depths.set(node, depth + Number(informs));
    // A main node that is called too is met twice, and a recursive one is then within its recursion the first time.
    const fresh = group.filter(({ name }) => !seen.has(name));
    for (const { name } of fresh) seen.add(name);
    if (fresh.length > 0) pushAt(levels, depth, fresh);
  }
  return levels.filter(Boolean);
}

/**
 * Checks the nodes of a program, callees first where their verdicts matter. What fails against a contract that has been
 * proved is tried again against the body, and what fails against a shallow unfolding against a deeper one.
 */
export class HierarchyCheck {
  private readonly statuses = new Map<string, ContractUse["status"]>();
  private readonly callees = new Map<string, Node>();
  private readonly warned = new Set<string>();

  constructor(
    private readonly program: Program,
    private readonly approach: Approach,
    private readonly settings: VerifySettings,
  ) {}

  async *run(): AsyncGenerator<CheckEvent, void, void> {
    const { program, approach, settings } = this;
    for (const node of reachable(program.mains, calleesOf))
      if (typeof node.body !== "string") this.callees.set(node.name, node);
    const levels = levelsOf(program, approach);
    for (const [i, groups] of levels.entries()) {
      // A hard node must leave time for those above it.
      const now = performance.now();
      const deadline = Math.min(settings.deadline, now + (settings.deadline - now) / Math.min(3, levels.length - i));
      yield* this.checkLevel(groups, { ...settings, deadline });
    }
  }

  private async *checkLevel(
    groups: readonly (readonly Node[])[],
    settings: VerifySettings,
  ): AsyncGenerator<CheckEvent, void, void> {
    const verdicts = new Map<string, PropertyEvent[]>();
    const first = (group: readonly Node[]): Attempt[] =>
      group.map((main) => ({
        main,
        group,
        refined: new Set(),
        unfoldings: 1,
        inductive: main.marks.recursive === true,
      }));
    const held = (event: PropertyEvent, attempt: Attempt): boolean =>
      attempt.inductive && (event.verdict === "valid" || event.verdict === "unreachable");
    const pending = new Map<PropertyEvent, Attempt>();
    for await (const [event, attempt] of this.settle(groups.flatMap(first), settings)) {
      if (event.event !== "property" || !attempt) yield event;
      else {
        cached(verdicts, event.node, () => []).push(event);
        if (held(event, attempt)) pending.set(event, attempt);
        else yield* this.report(event, attempt);
      }
    }
    for (const group of groups) {
      const all = group.flatMap(({ name }) => verdicts.get(name) ?? []).filter(({ query }) => !query);
      const rests = all.some((event) =>
        subjectOf(event).node.reliesOn.some(
          (name) =>
            !group.some((member) => member.name === name) &&
            !this.callees.get(name)?.marks.imported &&
            this.statuses.get(name) !== "proved",
        ),
      );
      for (const { name, marks } of group) {
        const refuted = verdicts
          .get(name)
          ?.some((event) => event.verdict === "falsified" && subjectOf(event).node.reliesOn.length === 0);
        const proved = !marks.imported && !rests && all.every(({ verdict }) => verdict === "valid");
        this.statuses.set(name, proved ? "proved" : refuted ? "falsified" : "assumed");
      }
    }

    // An induction over a recursion proves all of its properties or none, so the rest must stand without it.
    const again = new Map<Node, Attempt & { left: Set<string> }>();
    for (const [event, attempt] of pending) {
      const whole = attempt.group.every(
        ({ name }) => verdicts.get(name)?.every(({ query, verdict }) => query || verdict === "valid") ?? true,
      );
      if (whole) yield* this.report(event, attempt);
      else
        cached(again, attempt.main, () => ({ ...attempt, inductive: false, left: new Set<string>() })).left.add(
          event.name,
        );
    }
    for await (const [event, attempt] of this.settle([...again.values()], settings)) {
      if (event.event === "property" && attempt) yield* this.report(event, attempt);
      else yield event;
    }
  }

  private *report(event: PropertyEvent, { group }: Attempt): Generator<PropertyEvent> {
    const { node, condition } = subjectOf(event);
    const contracts = node.reliesOn
      .filter((name) => !group.some((member) => member.name === name))
      .map((name) => ({ node: name, status: this.statuses.get(name) ?? "assumed" }));
    if (this.approach.wants(condition)) yield contracts.length > 0 ? Object.assign(event, { contracts }) : event;
  }

  /** The last verdict on each property, with its attempt, and the other events. */
  private async *settle(
    initial: readonly Attempt[],
    settings: VerifySettings,
  ): AsyncGenerator<readonly [CheckEvent, Attempt?], void, void> {
    for (let attempts = initial; attempts.length > 0; ) {
      const byName = new Map(attempts.map((attempt) => [attempt.main.name, attempt]));
      const retries = new Map<Attempt, { next: Attempt; left: Set<string>; events: PropertyEvent[] }>();
      for await (const event of verify(
        attempts.flatMap((attempt) => this.requestsOf(attempt)),
        settings,
      )) {
        const attempt = event.event === "property" ? required(byName, event.node) : undefined;
        const next =
          event.event === "property" &&
          attempt &&
          performance.now() < settings.deadline &&
          this.sharper(attempt, event);
        if (event.event === "property" && attempt && next) {
          const retry = cached(retries, attempt, () => ({ next, left: new Set<string>(), events: [] }));
          retry.next = {
            ...next,
            refined: new Set([...retry.next.refined, ...next.refined]),
            unfoldings: Math.max(retry.next.unfoldings, next.unfoldings),
          };
          retry.left.add(event.name);
          retry.events.push(event);
        } else if (
          event.event !== "diagnostic" ||
          this.warned.size < this.warned.add(`${event.line} ${event.message}`).size
        )
          yield [event, attempt];
      }
      const affordable = [...retries].filter(([, { next }]) => this.canInline(next));
      for (const [attempt, { events }] of retries)
        if (!affordable.some(([other]) => other === attempt)) for (const event of events) yield [event, attempt];
      attempts = affordable.map(([, { next, left }]) => ({ ...next, left }));
    }
  }

  private canInline(attempt: Attempt): boolean {
    try {
      return (
        this.program.inlined(attempt.main, this.inliningOf(attempt)).streams.length < LARGEST_RETRY ||
        attempt.unfoldings === 1
      );
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  }

  /** An attempt that knows more of the callees, if the verdict may be for want of that. */
  private sharper(attempt: Attempt, event: PropertyEvent): Attempt | undefined {
    const { node, condition } = subjectOf(event);
    if (event.verdict === "unknown" && event.detail === TOO_SHALLOW && attempt.unfoldings < DEEPEST_UNFOLDING)
      return { ...attempt, unfoldings: 2 * attempt.unfoldings };
    if (!("trace" in event) || isExhaustiveness(condition)) return undefined;
    const refinable = node.reliesOn.filter((name) => {
      const { marks } = required(this.callees, name);
      return (
        this.statuses.get(name) === "proved" &&
        !marks.recursive &&
        marks.opacity !== "opaque" &&
        !attempt.refined.has(name)
      );
    });
    return refinable.length > 0 ? { ...attempt, refined: new Set([...attempt.refined, ...refinable]) } : undefined;
  }

  private inliningOf({ group, refined, unfoldings, inductive }: Attempt): Inlining | undefined {
    const { compositional } = this.approach;
    const recurs = [...this.callees.values()].some(({ marks }) => marks.recursive);
    if (!compositional && !recurs) return undefined;
    return {
      abstracts: ({ name, marks }) =>
        compositional && marks.opacity !== "transparent" && !marks.recursive && !refined.has(name),
      trusts: ({ name }) =>
        group.some((member) => member.name === name) ? inductive : this.statuses.get(name) === "proved",
      unfoldings,
    };
  }

  private requestsOf(attempt: Attempt): Part[] {
    const { program, approach } = this;
    const { main, left } = attempt;
    const inlining = this.inliningOf(attempt);
    // Others rely on all the properties of such a node, whichever of them the user asked for.
    const informs = main.marks.recursive || (approach.modular && approach.compositional);
    const part = (node: FlatNode, exhaustiveness: boolean): Part => ({
      node,
      properties: node.properties.filter(
        (property) =>
          isExhaustiveness(property) === exhaustiveness &&
          (left?.has(property.name) ?? (informs || approach.wants(property))),
      ),
    });
    // Modes have to cover what the contract allows, whatever the body does.
    const modes = (main.body as Body).properties.some(isExhaustiveness)
      ? [part(program.inlined(contractOf(main, isExhaustiveness), inlining), true)]
      : [];
    return [part(program.inlined(main, inlining), false), ...modes].filter(({ properties }) => properties.length > 0);
  }
}
