import type { Diagnostics } from "../base/diagnostics";
import { foldTree } from "../base/graph";
import { cached } from "../base/maps";
import type { Span } from "../base/source";
import {
  type Call,
  casesOf,
  type Expression,
  forEachStatement,
  type Guard,
  type Merge,
  type Node,
  type Sampler,
  type Variable,
} from "./checked";
import { BASE, type Clock, formatClock, on, resolve, samplersOf, unify, unknownClock } from "./clock-terms";

/** The result of clock inference. Whatever has no entry is on its node's base clock. */
export class Clocks {
  readonly variables = new Map<Variable, Clock>();
  /** The clock of each stream of a delay, an arrow or any other expression of a node that has clocks. */
  readonly expressions = new Map<Expression, readonly Clock[]>();
  /** The clock on which a call's arguments are computed. */
  readonly calls = new Map<Call, Clock>();
  /** Calls that run only while a clock variable selects them. */
  readonly activations = new Map<Call, Sampler>();

  ofVariable(variable: Variable): Sampler[] {
    return samplersOf(this.variables.get(variable) ?? BASE);
  }

  ofExpression(expression: Expression, stream = 0): Sampler[] {
    return samplersOf(this.expressions.get(expression)?.[stream] ?? BASE);
  }

  ofCall(call: Call): Sampler[] {
    return samplersOf(this.calls.get(call) ?? BASE);
  }

  /** Puts a new variable on the clock of one stream of an expression. */
  adopt(variable: Variable, expression: Expression, stream: number): void {
    this.variables.set(variable, this.expressions.get(expression)?.[stream] ?? BASE);
  }

  /** Puts a new expression on the clock of a variable. */
  place(expression: Expression, like: Variable): Expression {
    this.expressions.set(expression, [this.variables.get(like) ?? BASE]);
    return expression;
  }

  hasClockedSignature({ inputs, outputs }: Node): boolean {
    return [...inputs, ...outputs].some((variable) => this.ofVariable(variable).length > 0);
  }
}

/** Infers the clocks of nodes, which must come after those they call. */
export function inferClocks(nodes: readonly Node[], diagnostics: Diagnostics): Clocks {
  const clocks = new Clocks();
  for (const node of nodes) {
    if (node.usesClocks || [...node.callees.keys()].some((callee) => clocks.hasClockedSignature(callee))) {
      new NodeInference(node, clocks, diagnostics).run();
    }
  }
  return clocks;
}

const MISMATCH_HINT = "sample the faster stream with `when`, or speed up the slower one with `current` or `merge`";

class NodeInference {
  /** Rules that ask what a clock is, and so wait until the equations have said all they can. */
  private readonly postponed: (() => void)[] = [];
  private readonly results = new Map<Expression, readonly Variable[]>();

  constructor(
    private readonly node: Node,
    private readonly clocks: Clocks,
    private readonly diagnostics: Diagnostics,
  ) {}

  run(): void {
    const { inputs, outputs, locals, body = [] } = this.node;
    const variables = [...inputs, ...outputs, ...locals];
    for (const variable of variables) this.declare(variable);
    const guardClocks = new Map<Guard, Clock>();
    forEachStatement(body, (statement, guards) => {
      if (statement.kind !== "equation") return void this.infer(statement.condition);
      const { targets, value } = statement;
      this.results.set(value, targets);
      this.infer(value).forEach((clock, i) => {
        const declared = this.clockOf(targets[i]);
        this.require(declared, clock, value.span, `\`${targets[i].name}\` and its value`);
        for (const guard of guards) {
          const guardClock = cached(guardClocks, guard, () => this.clockOfGuard(guard));
          this.require(declared, guardClock, guard[0].span, `\`${targets[i].name}\` and the condition`);
        }
      });
    });
    for (const rule of this.postponed) rule();
    for (const variable of variables) this.checkVisibility(variable);
  }

  private clockOfGuard(conditions: Guard): Clock {
    const clock = unknownClock();
    for (const condition of conditions) this.require(clock, this.infer(condition)[0], condition.span, "the conditions");
    return clock;
  }

  private clockOf(variable: Variable): Clock {
    return cached(this.clocks.variables, variable, unknownClock);
  }

  private declare(variable: Variable): void {
    const { sampler, role, name, span } = variable;
    if (!sampler && role !== "input" && this.node.body) return;
    if (unify(this.clockOf(variable), sampler ? on(this.clockOf(sampler.variable), sampler) : BASE)) return;
    const hint = "a variable cannot be sampled by itself, nor by one that it samples";
    this.diagnostics.error("clock", `the clock of \`${name}\` depends on itself`, span, { hint });
  }

  private checkVisibility(variable: Variable): void {
    const { role, name, span } = variable;
    const hidden = this.clocks.ofVariable(variable).find((sampler) => {
      const source = sampler.variable.role;
      return role === "input" ? source !== "input" : role === "output" && source === "local";
    })?.variable;
    if (!hidden) return;
    const message = `the ${role} \`${name}\` is sampled by the ${hidden.role} \`${hidden.name}\``;
    const hint = `a caller must be able to tell when it is present: make \`${hidden.name}\` an ${role} too`;
    this.diagnostics.error("clock", message, span, { hint });
  }

  private require(a: Clock, b: Clock, span: Span, what: string): void {
    if (unify(a, b)) return;
    const message = `${what} are on different clocks: ${formatClock(a)} and ${formatClock(b)}`;
    this.diagnostics.error("clock", message, span, { hint: MISMATCH_HINT });
  }

  private infer(root: Expression): readonly Clock[] {
    return foldTree<Expression, readonly Clock[]>(root, (expression, operands) => {
      const clocks = this.rule(expression, operands);
      this.clocks.expressions.set(expression, clocks);
      return clocks;
    });
  }

  private rule(expression: Expression, operands: readonly (readonly Clock[])[]): readonly Clock[] {
    const { span } = expression;
    const together = (all: readonly Clock[]): Clock => {
      for (const clock of all) this.require(all[0], clock, span, "the operands");
      return all[0] ?? unknownClock();
    };
    switch (expression.kind) {
      case "variable":
        return [this.clockOf(expression.variable)];
      case "list":
      case "pre":
        return operands.flat();
      case "->":
      case "fby":
        return operands[0].map((clock, i) => together([clock, operands[1][i]]));
      case "if":
        return operands[1].map((clock, i) => together([operands[0][0], clock, operands[2][i]]));
      case "when": {
        const { sampler } = expression;
        const parent = this.clockOf(sampler.variable);
        const what = `the sampled stream and \`${sampler.variable.name}\``;
        for (const clock of operands[0]) this.require(clock, parent, span, what);
        return operands[0].map(() => on(parent, sampler));
      }
      case "current":
        return operands[0].map((clock) => this.parentOf(clock, span));
      case "merge":
        return this.merge(expression, operands);
      case "call":
        return this.call(expression, operands);
      default:
        return [together(operands.flat())];
    }
  }

  private parentOf(clock: Clock, span: Span): Clock {
    const known = resolve(clock);
    if (known.kind === "on") return known.parent;
    const parent = unknownClock();
    this.postponed.push(() => {
      const sampled = resolve(clock);
      const hint = "apply `current` to a stream sampled with `when`";
      if (sampled.kind === "on") this.require(parent, sampled.parent, span, "`current` and its use");
      else this.diagnostics.error("clock", "`current` of a stream that is on the base clock", span, { hint });
    });
    return parent;
  }

  /** A branch that is not sampled is computed on the merge's clock, except that a whole call is activated. */
  private merge({ selector, operands: branches, types }: Merge, operands: readonly (readonly Clock[])[]): Clock[] {
    const parent = this.clockOf(selector);
    this.postponed.push(() => {
      casesOf(selector.type).forEach((value, i) => {
        const branch = branches[i];
        const sampler = { variable: selector, value };
        const sampled = operands[i].map((clock) => samplersOf(clock).some(({ variable }) => variable === selector));
        operands[i].forEach((clock, j) => {
          this.require(sampled[j] ? on(parent, sampler) : parent, clock, branch.span, "this case and its branch");
        });
        if (branch.kind === "when") this.warnOfSampledCall(branch.operands[0]);
        if (branch.kind === "call" && branch.activation === "always" && !sampled.includes(true)) {
          this.activate(branch, sampler);
        }
      });
    });
    return types.map(() => parent);
  }

  private warnOfSampledCall(sampled: Expression): void {
    if (sampled.kind !== "call" || sampled.activation !== "always" || sampled.callee.stateless) return;
    const message = `\`${sampled.callee.name}\` runs at every step and only its result is sampled; Kind 2 would suspend it`;
    const hint = "to suspend it, drop the `when`; to keep it running, give the call an equation of its own";
    this.diagnostics.warn("sampled-call", message, sampled.span, { hint });
  }

  private activate(call: Call, sampler?: Sampler): void {
    if (sampler) this.clocks.activations.set(call, sampler);
    if (!this.clocks.hasClockedSignature(call.callee)) return;
    const message = `activating \`${call.callee.name}\`, whose parameters have clocks, is not supported`;
    this.diagnostics.error("unsupported", message, call.span, { hint: "sample the arguments with `when`" });
  }

  private call(call: Call, [args, restart, condition, defaults]: readonly (readonly Clock[])[]): Clock[] {
    const { callee, activation, span } = call;
    const base = unknownClock();
    this.clocks.calls.set(call, base);
    const actuals = this.actualVariables(call);
    const instantiate = (formal: Variable): Clock =>
      this.clocks.ofVariable(formal).reduce((clock: Clock, { variable, value }) => {
        const actual = actuals.get(variable);
        if (actual) return on(clock, { variable: actual, value });
        const hint = variable.role === "input" ? "pass a variable for it" : "give the call an equation of its own";
        this.diagnostics.error("clock", `the clock \`${variable.name}\` of \`${callee.name}\` has no name here`, span, {
          hint,
        });
        return unknownClock();
      }, base);
    callee.inputs.forEach((formal, i) => {
      this.require(instantiate(formal), args[i], span, `\`${callee.name}.${formal.name}\` and its argument`);
    });
    if (activation === "always") return callee.outputs.map(instantiate);

    for (const clock of [...restart, ...condition, ...defaults]) {
      this.require(base, clock, span, "the arguments, conditions and defaults");
    }
    const [flag] = call.operands[2].operands;
    const sampler =
      activation === "sampled" && flag.kind === "variable" ? { variable: flag.variable, value: true } : undefined;
    this.activate(call, sampler);
    return callee.outputs.map(() => (sampler ? on(base, sampler) : base));
  }

  /** The caller's variables that stand for the callee's parameters, where there are such. */
  private actualVariables(call: Call): Map<Variable, Variable> {
    const { inputs, outputs } = call.callee;
    const named = (expression: Expression): (Variable | undefined)[] => {
      if (expression.kind === "list") return expression.operands.flatMap(named);
      return expression.kind === "variable" ? [expression.variable] : expression.types.map(() => undefined);
    };
    const actuals = [...named(call.operands[0]), ...(this.results.get(call) ?? [])];
    return new Map([...inputs, ...outputs].flatMap((formal, i) => (actuals[i] ? [[formal, actuals[i]] as const] : [])));
  }
}
