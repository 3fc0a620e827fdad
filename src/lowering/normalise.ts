import type * as checked from "../analysis/checked";
import { casesOf } from "../analysis/checked";
import type { Clocks } from "../analysis/clocks";
import { fits } from "../analysis/type-relations";
import type { Dialect } from "../base/dialect";
import { foldTree } from "../base/graph";
import { cached } from "../base/maps";
import { spanText } from "../base/source";
import { BOOL, type Type, withoutRanges } from "../base/types";
import type { Clock, Condition, Expression, Node, Sampler, Variable } from "../kernel/kernel";
import { Builder, boolean, read, type Site } from "./builder";
import { type CalleeLookup, lowerCall } from "./calls";
import type { Unit } from "./pass";
import { rangeCheck } from "./range-checks";

export interface Context {
  readonly clocks: Clocks;
  readonly dialect: Dialect;
  readonly lookUp: CalleeLookup;
  /** For each input of a called node, the narrowest type that holds all its arguments. */
  readonly argumentTypes: ReadonlyMap<checked.Variable, Type>;
}

/** The last step of lowering: names every delay and call, and spells `->`, `fby` and `current` in the kernel. */
export function normalise(unit: Unit, guarded: boolean, context: Context): Node {
  return new Normaliser(unit, guarded, context).run();
}

class Normaliser {
  private readonly builder: Builder;
  private readonly variables = new Map<checked.Variable, Variable>();
  private readonly assertions: Condition[] = [];
  private readonly properties: Condition[] = [];

  constructor(
    private readonly unit: Unit,
    guarded: boolean,
    private readonly context: Context,
  ) {
    const guard: Variable = { name: "~guard", type: BOOL, role: "internal", span: unit.node.span, clock: [] };
    this.builder = new Builder(context.dialect, guarded ? guard : undefined);
  }

  run(): Node {
    const { builder, assertions, properties } = this;
    const { node, body } = this.unit;
    const [inputs, outputs, locals] = [node.inputs, node.outputs, this.unit.locals].map((group) =>
      group.map((v) => this.variable(v)),
    );
    const allInputs = builder.guard ? [builder.guard, ...inputs] : inputs;
    const signature = { name: node.name, span: node.span, inputs: allInputs, outputs };

    const rangeChecks: Condition[] = [];
    for (const statement of body) {
      if (statement.kind === "equation") for (const check of this.equation(statement)) rangeChecks.push(check);
      else if (statement.kind === "assert")
        assertions.push(this.condition(spanText(statement.span), statement.condition));
      else if (statement.kind === "property") properties.push(this.condition(statement.name, statement.condition));
    }
    const { argumentTypes } = this.context;
    const inputRanges = node.inputs.flatMap((input, i) =>
      this.checkRange(inputs[i], argumentTypes.get(input) ?? input.type),
    );
    const constantInputs = inputs.filter((_, i) => node.inputs[i].constant).map((input) => this.constancy(input));
    if (!node.body) {
      const external: Node = { ...signature, inputs, body: node.stateless ? "function" : "arbitrary" };
      // What its inputs promise is checked in a node around it.
      if (!builder.guard && inputRanges.length + constantInputs.length === 0) return external;
      builder.equations.push({
        kind: "call",
        targets: outputs,
        callee: external,
        args: inputs.map(read),
        clock: [],
        resets: [],
        span: node.span,
      });
    }
    return {
      ...signature,
      body: {
        locals: [...locals, ...builder.locals],
        equations: builder.equations,
        assertions,
        properties: [...properties, ...rangeChecks],
        inputRanges,
        constantInputs,
      },
    };
  }

  private variable(source: checked.Variable): Variable {
    const { name, type, role, span } = source;
    return cached(this.variables, source, () => ({
      name,
      type,
      role,
      span,
      clock: this.clock(this.context.clocks.ofVariable(source)),
    }));
  }

  private sampler({ variable, value }: checked.Sampler): Sampler {
    return { variable: this.variable(variable), value };
  }

  private clock(samplers: readonly checked.Sampler[]): Clock {
    return samplers.map((sampler) => this.sampler(sampler));
  }

  private site(expression: checked.Expression, stream = 0): Site {
    return { clock: this.clock(this.context.clocks.ofExpression(expression, stream)), span: expression.span };
  }

  private equation({ targets, value }: checked.Equation): Condition[] {
    return this.streams(value).flatMap((stream, i) => {
      const target = this.builder.define(this.variable(targets[i]), stream);
      return target.role === "internal" ? [] : this.checkRange(target, value.types[i]);
    });
  }

  private checkRange(variable: Variable, inferred: Type): Condition[] {
    if (this.context.dialect.staticRanges && fits(inferred, variable.type)) return [];
    return rangeCheck(this.builder, variable).map((check) => this.whileRunning(check));
  }

  private condition(name: string, source: checked.Expression): Condition {
    return this.whileRunning({
      name,
      variable: this.builder.name(this.streams(source)[0], this.site(source)),
      span: source.span,
    });
  }

  private whileRunning(condition: Condition): Condition {
    const { builder } = this;
    const { variable } = condition;
    if (!builder.guard) return condition;
    return {
      ...condition,
      variable: builder.name(builder.apply("=>", [read(builder.guard), read(variable)], BOOL, variable), variable),
    };
  }

  private constancy(input: Variable): Condition {
    const { builder } = this;
    const same = builder.apply("=", [read(input), builder.pre(read(input), input)], BOOL, input);
    const variable = builder.name(builder.choose(builder.first(input), boolean(true), same, input), input);
    return this.whileRunning({ name: `${input.name} is constant`, variable, span: input.span, generated: true });
  }

  private streams(root: checked.Expression): Expression[] {
    return foldTree<checked.Expression, Expression[]>(root, (source, operands) => this.form(source, operands));
  }

  private form(source: checked.Expression, operands: readonly Expression[][]): Expression[] {
    const { builder } = this;
    const { types } = source;
    const [first, second, third] = operands;
    const each = (make: (i: number, site: Site) => Expression): Expression[] =>
      types.map((_, i) => make(i, this.site(source, i)));
    switch (source.kind) {
      case "constant":
        return [{ kind: "constant", value: source.value, type: types[0] }];
      case "freeConstant":
        return [this.freeConstant(source.name, types[0], this.site(source))];
      case "variable":
        return [read(this.variable(source.variable))];
      case "list":
        return operands.flat();
      case "operation":
        return [this.operation(source, operands)];
      case "if": {
        const condition = types.length > 1 ? builder.atom(first[0], this.site(source)) : first[0];
        return each((i, site) => builder.choose(condition, second[i], third[i], site));
      }
      case "pre":
        return each((i, site) => builder.pre(first[i], site));
      case "->":
        return each((i, site) => this.arrow(first[i], second[i], site));
      case "fby":
        return each((i, site) => this.arrow(first[i], builder.pre(second[i], site), site));
      case "when":
        return each((i, site) =>
          builder.shallow({ kind: "when", operand: first[i], sampler: this.sampler(source.sampler) }, [first[i]], site),
        );
      case "current":
        return each((i, site) => this.current(first[i], this.site(source.operands[0], i).clock, types[i], site));
      case "merge":
        return each((i, site) =>
          this.merge(
            this.variable(source.selector),
            operands.map((branch) => branch[i]),
            site,
          ),
        );
      case "call":
        return this.call(source, operands);
    }
  }

  private operation(source: checked.Expression & { kind: "operation" }, operands: readonly Expression[][]): Expression {
    const site = this.site(source);
    // Only `=` and `<>` apply to lists, which they compare as tuples.
    const single = (streams: Expression[], i: number): Expression =>
      streams.length === 1
        ? streams[0]
        : this.builder.apply("compose", streams, { kind: "tuple", parts: source.operands[i].types }, site);
    return this.builder.apply(source.operator, operands.map(single), source.types[0], site);
  }

  private freeConstant(name: string, type: Type, site: Site): Expression {
    const target = this.builder.fresh(type, site);
    const outputs: Variable[] = [{ name, type, role: "output", span: site.span, clock: [] }];
    // The prefix keeps it apart from a function of the same name.
    const callee: Node = { name: `const ${name}`, span: site.span, inputs: [], outputs, body: "function" };
    this.builder.equations.push({ kind: "call", targets: [target], callee, args: [], resets: [], ...site });
    return read(target);
  }

  private arrow(initial: Expression, later: Expression, site: Site): Expression {
    const value = this.builder.choose(this.builder.first(site), initial, later, site);
    // A name stops `pre` from passing through the arrow.
    return this.context.dialect.sharedPast ? read(this.builder.name(value, site)) : value;
  }

  private merge(selector: Variable, results: readonly Expression[], site: Site): Expression {
    const branches = casesOf(selector.type).map((value, i) => ({ value, result: results[i] }));
    return this.builder.shallow({ kind: "merge", selector, branches }, results, site);
  }

  private current(sampled: Expression, clock: Clock, type: Type, site: Site): Expression {
    const { builder } = this;
    const { variable: selector, value: selected } = clock[clock.length - 1];
    const latest = builder.fresh(withoutRanges(type), site);
    const operand = builder.pre(read(latest), site);
    const results = casesOf(selector.type).map(
      (value): Expression =>
        value === selected ? sampled : { kind: "when", operand, sampler: { variable: selector, value } },
    );
    return read(builder.define(latest, this.merge(selector, results, site)));
  }

  private call(source: checked.Call, [args, [restart], [condition], defaults]: readonly Expression[][]): Expression[] {
    const { clocks, lookUp, dialect } = this.context;
    const { callee, span } = source;
    const site = { clock: this.clock(clocks.ofCall(source)), span };
    const sampler = clocks.activations.get(source);
    const parts = {
      source,
      args,
      restart,
      restartSite: this.site(source.operands[1]),
      condition,
      defaults,
      site,
      sampler: sampler && this.sampler(sampler),
      resultClocks: callee.outputs.map((_, i) => this.site(source, i).clock),
    };
    return lowerCall(this.builder, parts, lookUp, dialect);
  }
}
