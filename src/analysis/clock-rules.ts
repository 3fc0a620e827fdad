import type { Diagnostics } from "../base/diagnostics";
import type { Dialect } from "../base/dialect";
import { foldTree } from "../base/graph";
import type { Span } from "../base/source";
import {
  type Call,
  casesOf,
  declared,
  type Equation,
  type Expression,
  type Merge,
  type Node,
  type Sampler,
  type Statement,
  samplerOf,
  type Variable,
} from "./checked";
import { BASE, type Clock, formatClock, isWithin, on, resolve, samplersOf, unify, unknownClock } from "./clock-terms";
import type { Clocks } from "./clocks";

const MISMATCH_HINT = "sample the faster stream with `when`, or speed up the slower one with `current` or `merge`";

/** The clock rules of expressions, for one node. */
export class ClockRules {
  /** Rules that ask what a clock is, and so wait until the equations have said all they can. */
  private readonly samplings: (() => void)[] = [];
  private readonly postponed: (() => void)[] = [];
  private readonly results = new Map<Expression, readonly Variable[]>();

  constructor(
    private readonly node: Node,
    private readonly clocks: Clocks,
    private readonly dialect: Dialect,
    private readonly diagnostics: Diagnostics,
  ) {}

  require(a: Clock, b: Clock, span: Span, what: string): void {
    if (unify(a, b)) return;
    const message = `${what} are on different clocks: ${formatClock(a)} and ${formatClock(b)}`;
    this.diagnostics.error("clock", message, span, { hint: MISMATCH_HINT });
  }

  /** The clock of each stream. `note` gets those of every part, and `targets` are the variables that it defines. */
  infer(root: Expression, note: (clock: Clock, span: Span) => void, targets?: readonly Variable[]): readonly Clock[] {
    if (targets) this.results.set(root, targets.map(declared));
    return foldTree<Expression, readonly Clock[]>(root, (expression, operands) => {
      const clocks = this.rule(expression, operands);
      this.clocks.expressions.set(expression, clocks);
      for (const clock of clocks) note(clock, expression.span);
      return clocks;
    });
  }

  applyPostponed(): void {
    for (const rule of [...this.samplings, ...this.postponed]) rule();
  }

  annotated(annotation: Sampler | "base"): Clock {
    return annotation === "base" ? BASE : on(this.clocks.termOf(annotation.variable), annotation);
  }

  private rule(expression: Expression, operands: readonly (readonly Clock[])[]): readonly Clock[] {
    const { span } = expression;
    const together = (all: readonly Clock[]): Clock => {
      for (const clock of all) this.require(all[0], clock, span, "the operands");
      return all[0] ?? unknownClock();
    };
    switch (expression.kind) {
      case "variable":
        return [this.clocks.termOf(expression.variable)];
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
        const parent = this.clocks.termOf(sampler.variable);
        for (const clock of operands[0]) this.sample(clock, parent, sampler, span);
        return operands[0].map(() => on(parent, sampler));
      }
      case "annotated":
        for (const clock of operands[0])
          this.require(clock, this.annotated(expression.clock), span, "the stream and its annotation");
        return operands[0];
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

  /** Lustre v6 lets `when` sample a stream that is faster than the clock variable, which has one meaning only. */
  private sample(clock: Clock, parent: Clock, { variable: { name } }: Sampler, span: Span): void {
    const require = (): void => this.require(clock, parent, span, `the sampled stream and \`${name}\``);
    if (!this.dialect.implicitSampling) require();
    else {
      this.samplings.push(() => {
        if (unify(clock, parent)) return;
        const message = `this stream is faster than \`${name}\`, and is first sampled ${formatClock(parent)}`;
        if (isWithin(parent, clock)) this.diagnostics.warn("clock", message, span, { hint: "write that sampling out" });
        else require();
      });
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

  /** Where the dialect allows a branch that is not sampled, it is computed on the merge's clock; a whole call is activated. */
  private merge({ selector, operands: branches, types }: Merge, operands: readonly (readonly Clock[])[]): Clock[] {
    const parent = this.clocks.termOf(selector);
    const { implicitSampling } = this.dialect;
    const isSelector = ({ variable }: Sampler): boolean =>
      (variable.global ?? variable) === (selector.global ?? selector);
    const rule = (): void => {
      casesOf(selector.type).forEach((value, i) => {
        const branch = branches[i];
        const sampler = { variable: selector, value };
        const sampled = operands[i].map((clock) => !implicitSampling || samplersOf(clock).some(isSelector));
        operands[i].forEach((clock, j) => {
          this.require(sampled[j] ? on(parent, sampler) : parent, clock, branch.span, "this case and its branch");
        });
        if (implicitSampling && branch.kind === "when") this.warnOfSampledCall(branch.operands[0]);
        if (branch.kind === "call" && branch.activation === "always" && !sampled.includes(true)) {
          this.activate(branch, sampler);
        }
      });
    };
    if (implicitSampling) this.postponed.push(rule);
    else rule();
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
    const actuals = this.clocks.hasClockedSignature(callee)
      ? this.actualVariables(call)
      : new Map<Variable, Variable>();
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
    const sampler = activation === "sampled" ? samplerOf(flag) : undefined;
    this.activate(call, sampler);
    return callee.outputs.map(() => (sampler ? on(base, sampler) : base));
  }

  /** For `x when c`, a variable whose equation is just that. Lustre v6 lets the one stand for the other. */
  private nameOfSampling(expression: Expression): Variable | undefined {
    const parts = (one: Expression): unknown[] | undefined =>
      one.kind === "when" && one.operands[0].kind === "variable"
        ? [one.operands[0].variable, one.sampler.variable, one.sampler.value]
        : undefined;
    const wanted = parts(expression);
    const isSame = (one: Statement): one is Equation =>
      one.kind === "equation" && parts(one.value)?.every((part, i) => part === wanted?.[i]) === true;
    return wanted && this.node.body?.statements.find(isSame)?.targets[0];
  }

  /** The caller's variables that stand for the callee's parameters, where there are such. */
  private actualVariables(call: Call): Map<Variable, Variable> {
    const { inputs, outputs } = call.callee;
    const named = (expression: Expression): (Variable | undefined)[] => {
      if (expression.kind === "list") return expression.operands.flatMap(named);
      if (expression.kind === "variable") return [expression.named ?? expression.variable];
      return expression.types.map(() => (this.dialect.implicitSampling ? this.nameOfSampling(expression) : undefined));
    };
    const actuals = [...named(call.operands[0]), ...(this.results.get(call) ?? [])];
    return new Map([...inputs, ...outputs].flatMap((formal, i) => (actuals[i] ? [[formal, actuals[i]] as const] : [])));
  }
}
