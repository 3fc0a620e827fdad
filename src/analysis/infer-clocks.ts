import type { Diagnostics } from "../base/diagnostics";
import type { Dialect } from "../base/dialect";
import type { Span } from "../base/source";
import {
  type Block,
  blocksOf,
  calleesOf,
  conditionsOf,
  type Expression,
  joinsOf,
  type Node,
  type Statement,
  type Variable,
} from "./checked";
import { ClockRules } from "./clock-rules";
import { BASE, type Clock, formatClock, isWithin, resolve, rootOf, unify, unknownClock } from "./clock-terms";
import { Clocks } from "./clocks";

/** Infers the clocks of nodes, which must come after those they call. */
export function inferClocks(nodes: readonly Node[], dialect: Dialect, diagnostics: Diagnostics): Clocks {
  const clocks = new Clocks();
  for (const node of nodes) {
    if (node.usesClocks || calleesOf(node).some((callee) => clocks.hasClockedSignature(callee))) {
      new NodeInference(node, clocks, dialect, diagnostics).run();
    }
  }
  return clocks;
}

/** The branches of a statement. All that they read, define or declare is on their clock or on a sampling of it. */
interface Region {
  readonly clock: Clock;
  readonly outer: Region | undefined;
  readonly span: Span;
  readonly members: [Clock, Span][];
}

class NodeInference {
  private readonly rules: ClockRules;
  /** Each comes before those inside it. */
  private readonly regions: Region[] = [];
  private readonly emissions: {
    readonly signal: Variable;
    readonly clock: Clock;
    readonly region: Region;
    readonly span: Span;
  }[] = [];

  constructor(
    private readonly node: Node,
    private readonly clocks: Clocks,
    private readonly dialect: Dialect,
    private readonly diagnostics: Diagnostics,
  ) {
    this.rules = new ClockRules(node, clocks, dialect, diagnostics);
  }

  run(): void {
    const { inputs, outputs, body, span } = this.node;
    for (const variable of [...inputs, ...outputs]) {
      const inferred = body && this.dialect.inferredClocks.some((role) => role === variable.role);
      this.declare(variable, variable.clock ?? (inferred ? undefined : "base"));
    }
    if (body) this.block(body, { clock: BASE, outer: undefined, span, members: [] });
    this.rules.applyPostponed();
    this.settleRegions();
    for (const variable of [...inputs, ...outputs]) this.checkVisibility(variable);
    if (body) this.checkScopes(body, new Set());
  }

  private declare(variable: Variable, annotation = variable.clock): void {
    if (!annotation || unify(this.clocks.termOf(variable), this.rules.annotated(annotation))) return;
    const hint = "a variable cannot be sampled by itself, nor by one that it samples";
    this.diagnostics.error("clock", `the clock of \`${variable.name}\` depends on itself`, variable.span, { hint });
  }

  private block({ locals, statements }: Block, region: Region): void {
    for (const variable of locals) {
      this.declare(variable);
      if (region.outer) region.members.push([this.clocks.termOf(variable), variable.span]);
    }
    for (const statement of statements) this.statement(statement, region);
  }

  private infer(expression: Expression, { outer, members }: Region, targets?: readonly Variable[]): readonly Clock[] {
    return this.rules.infer(expression, (clock, span) => outer && members.push([clock, span]), targets);
  }

  private statement(statement: Statement, region: Region): void {
    const { clocks, rules } = this;
    const { span } = statement;
    if (statement.kind === "equation") {
      const { targets, value } = statement;
      this.infer(value, region, targets).forEach((clock, i) => {
        const what = targets[i].name === "~" ? "this value and its uses" : `\`${targets[i].name}\` and its value`;
        rules.require(clocks.termOf(targets[i]), clock, value.span, what);
      });
      return;
    }
    const conditions = conditionsOf(statement).map(
      (condition) => [this.infer(condition, region)[0], condition.span] as const,
    );
    if (statement.kind === "emit")
      this.emissions.push({ signal: statement.signal, clock: conditions[0][0], region, span });
    let inner = region;
    if (statement.kind === "cases" || statement.kind === "automaton") {
      const clock = unknownClock();
      for (const [own, at] of conditions)
        rules.require(
          clock,
          own,
          at,
          statement.kind === "cases" ? "the conditions" : "the guards and the arguments of states",
        );
      clocks.controls.set(statement.kind === "cases" ? statement : statement.automaton, clock);
      for (const { selected, active } of statement.kind === "automaton"
        ? statement.automaton.states.flatMap(({ parameters }) => parameters)
        : []) {
        for (const parameter of [selected, active])
          rules.require(clock, clocks.termOf(parameter), parameter.span, "the automaton and its parameter");
      }
      inner = { clock, outer: region, span, members: [] };
      this.regions.push(inner);
      for (const { target, otherwise } of joinsOf(statement)) {
        const own = clocks.termOf(target);
        if (otherwise)
          rules.require(own, this.infer(otherwise, region)[0], target.span, `\`${target.name}\` and its default`);
        if (statement.kind === "cases" && statement.strict)
          rules.require(own, clock, conditions[0][1], `\`${target.name}\` and the condition`);
      }
    }
    for (const block of blocksOf(statement)) this.block(block, inner);
  }

  /** What nothing else puts on a clock is on that of its block. Inner blocks know more, so they go first. */
  private settleRegions(): void {
    const { regions, clocks } = this;
    for (const { clock, outer, span } of regions) this.keepWithin(clock, (outer as Region).clock, span, "this block");
    for (const { signal, clock, region } of this.emissions) {
      if (
        resolve(clock).kind === "unknown" &&
        rootOf(clocks.termOf(signal)) === BASE &&
        isWithin(clocks.termOf(signal), region.clock)
      )
        unify(clock, clocks.termOf(signal));
    }
    for (const { clock, members } of regions.toReversed())
      members.every(([member, span]) => this.keepWithin(member, clock, span, "this"));
    for (const { signal, clock, span } of this.emissions)
      this.keepWithin(clock, clocks.termOf(signal), span, `this emission of \`${signal.name}\``);
  }

  private keepWithin(clock: Clock, outer: Clock, span: Span, what: string): boolean {
    const root = rootOf(clock);
    if (root.kind === "unknown" && root !== rootOf(outer)) unify(root, outer);
    if (isWithin(clock, outer)) return true;
    const message = `${what} is on ${formatClock(clock)}, where only ${formatClock(outer)} and its samplings can be`;
    this.diagnostics.error("clock", message, span, { hint: "sample it outside the block, with `when`" });
    return false;
  }

  /** `outer` has the locals of the blocks around. */
  private checkScopes({ locals, statements }: Block, outer: Set<Variable>): void {
    for (const local of locals) outer.add(local);
    for (const local of locals.filter(({ role }) => role === "local")) {
      const hidden = this.clocks
        .ofVariable(local)
        .find(({ variable }) => variable.role === "local" && !outer.has(variable));
      if (!hidden) continue;
      const message = `\`${local.name}\` is sampled by \`${hidden.variable.name}\`, which belongs to another block`;
      this.diagnostics.error("clock", message, local.span, { hint: "declare the two in the same block" });
    }
    for (const block of statements.flatMap(blocksOf)) this.checkScopes(block, outer);
    for (const local of locals) outer.delete(local);
  }

  private checkVisibility(variable: Variable): void {
    const { role, name, span } = variable;
    const { inputs } = this.node;
    const isVisible = (source: Variable): boolean =>
      source.role === "input" ||
      source.role === role ||
      (source.global !== undefined && inputs.some(({ global }) => global === source.global));
    const hidden = this.clocks.ofVariable(variable).find((sampler) => !isVisible(sampler.variable))?.variable;
    if (!hidden) return;
    const message = `the ${role} \`${name}\` is sampled by the ${hidden.global ? "global clock" : hidden.role} \`${hidden.name}\``;
    const remedy = hidden.global ? `declare it \`when ${hidden.name}\`` : `make \`${hidden.name}\` an ${role} too`;
    this.diagnostics.error("clock", message, span, {
      hint: `a caller must be able to tell when it is present: ${remedy}`,
    });
  }
}
