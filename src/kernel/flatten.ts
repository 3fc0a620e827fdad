import { errorAt } from "../base/diagnostics";
import { components } from "../base/graph";
import { LIMITS } from "../base/limits";
import { cached, required } from "../base/maps";
import type { Operator } from "../base/operators";
import { placeOf, type Span } from "../base/source";
import { BOOL, scalarCount, type Type, withoutRanges } from "../base/types";
import { UniqueNames } from "../base/wording";
import { spend } from "../base/work";
import type { Choice, Definition, FlatAutomaton, FlatCondition, FlatExpression, FlatNode, Stream } from "./flat";
import {
  type Automaton,
  type Body,
  type Call,
  type Clock,
  type Condition,
  calleesOf,
  type Equation,
  type Expression,
  type Merge,
  type Node,
  type Variable,
} from "./kernel";
import { schedule } from "./schedule";

/** One call of a node, or the main node. */
interface Instance {
  readonly node: Node;
  /** What its names start with. */
  readonly path: string;
  readonly tick: Stream | undefined;
  readonly reset: Stream | undefined;
  readonly streams: Map<Variable, Stream>;
}

const FALSE: FlatExpression = { kind: "constant", value: false, type: BOOL };
const TRUE: FlatExpression = { kind: "constant", value: true, type: BOOL };

const read = (stream: Stream): FlatExpression => ({ kind: "stream", stream });
const apply = (operator: Operator, ...operands: FlatExpression[]): FlatExpression => ({
  kind: "operation",
  operator,
  operands,
});

function tickKey(parent: Stream | undefined, selector: Stream, value: boolean | number): string {
  return `${parent?.index} on ${selector.index} ${value}`;
}

/** Inlines every call of `main`. */
export function flatten(main: Node, allowsCycles: boolean): FlatNode {
  refuseOversize(main);
  return schedule(new Flattener().run(main), allowsCycles);
}

function refuseOversize(main: Node): void {
  const sizes = new Map<Node, number>();
  for (const [node] of components([main], calleesOf)) {
    const variables = [...node.inputs, ...node.outputs, ...(typeof node.body === "string" ? [] : node.body.locals)];
    const own = variables.reduce((sum, { type }) => sum + scalarCount(type), 1);
    const size = calleesOf(node).reduce((sum, callee) => sum + required(sizes, callee), own);
    if (size > LIMITS.inlinedSize) {
      const message = `with its calls inlined, \`${node.name}\` has more than ${LIMITS.inlinedSize} scalar streams`;
      throw errorAt(node.span, "limit", message, { hint: "choose a smaller main node with --main" });
    }
    sizes.set(node, size);
  }
}

class Flattener {
  private readonly streams: Stream[] = [];
  private readonly choices: Choice[] = [];
  private readonly assertions: FlatCondition[] = [];
  private readonly properties: FlatCondition[] = [];
  private readonly automata: FlatAutomaton[] = [];
  private readonly instances: Instance[] = [];
  /** Ticks and resets by what they are made of, so that equal ones are one stream. */
  private readonly controls = new Map<string, Stream>();
  private readonly choiceNames = new UniqueNames();
  private readonly propertyNames = new UniqueNames();

  run(main: Node): FlatNode {
    const root = this.instantiate(main, "", undefined, undefined);
    for (const instance of this.instances) this.expand(instance, instance.node.body as Body);
    const streamsOf = (variables: readonly Variable[]): Stream[] => variables.map((v) => required(root.streams, v));
    const { streams, choices, assertions, properties, automata } = this;
    return {
      name: main.name,
      span: main.span,
      inputs: streamsOf(main.inputs),
      outputs: streamsOf(main.outputs),
      locals: streamsOf((main.body as Body).locals.filter(({ role }) => role === "local")),
      streams,
      choices,
      assertions,
      properties,
      automata,
    };
  }

  private stream(name: string, type: Type, span: Span, declared: boolean, definition: Definition): Stream {
    spend(20);
    const stream = { index: this.streams.length, name, type, span, declared, tick: undefined, definition };
    this.streams.push(stream);
    return stream;
  }

  private boolean(name: string, span: Span, value: FlatExpression): Stream {
    return this.stream(name, BOOL, span, false, { kind: "define", value });
  }

  private choice(instance: Instance, label: string, type: Type, span: Span, func?: string, external?: boolean): Choice {
    const { line, column } = placeOf(span);
    const name = this.choiceNames.take(`${instance.path}${label}@${line}:${column}`);
    this.choices.push({ name, type, span, function: func, external });
    return this.choices[this.choices.length - 1];
  }

  private instantiate(node: Node, path: string, tick: Stream | undefined, reset: Stream | undefined): Instance {
    const instance: Instance = { node, path, tick, reset, streams: new Map() };
    const variables = [...node.inputs, ...node.outputs, ...(node.body as Body).locals];
    for (const variable of variables) {
      const { name, type, span, role } = variable;
      instance.streams.set(variable, this.stream(path + name, type, span, role !== "internal", { kind: "input" }));
    }
    for (const variable of variables) required(instance.streams, variable).tick = this.tick(instance, variable.clock);
    this.instances.push(instance);
    return instance;
  }

  private tick(instance: Instance, clock: Clock): Stream | undefined {
    return clock.reduce((parent: Stream | undefined, { variable, value }) => {
      const selector = required(instance.streams, variable);
      return cached(this.controls, tickKey(parent, selector, value), () => {
        const selected = this.selects(selector, value);
        return this.boolean("~tick", variable.span, parent ? apply("if", read(parent), selected, FALSE) : selected);
      });
    }, instance.tick);
  }

  private selects(selector: Stream, value: boolean | number): FlatExpression {
    return apply("=", read(selector), { kind: "constant", value, type: selector.type });
  }

  private reset(instance: Instance, resets: readonly Variable[]): Stream | undefined {
    return resets.reduce((inherited: Stream | undefined, variable) => {
      const source = required(instance.streams, variable);
      return cached(this.controls, `${inherited?.index} or ${source.index}`, () => {
        const raised = source.tick ? apply("if", read(source.tick), read(source), FALSE) : read(source);
        return this.boolean("~reset", variable.span, inherited ? apply("or", read(inherited), raised) : raised);
      });
    }, instance.reset);
  }

  private expand(instance: Instance, body: Body): void {
    const calls = body.equations.filter((equation) => equation.kind === "call");
    const counts = new Map<string, number>();
    for (const { callee } of calls) counts.set(callee.name, (counts.get(callee.name) ?? 0) + 1);
    const seen = new Map<string, number>();
    for (const call of calls.sort((a, b) => a.span.start - b.span.start)) {
      const { name } = call.callee;
      seen.set(name, (seen.get(name) ?? 0) + 1);
      this.call(instance, call, counts.get(name) === 1 ? name : `${name}#${seen.get(name)}`);
    }
    for (const equation of body.equations) {
      if (equation.kind !== "call")
        required(instance.streams, equation.target).definition = this.definition(instance, equation);
    }
    const before = this.automata.length;
    for (const automaton of body.automata) this.automata.push(this.automaton(instance, automaton, before));
    for (const assertion of instance.path ? body.assertions : [...body.assertions, ...body.assumptions])
      this.assertions.push(this.condition(instance, assertion));
    for (const property of instance.path
      ? [...body.properties, ...body.inputRanges, ...body.assumptions]
      : body.properties) {
      const condition = this.condition(instance, property);
      this.properties.push({ ...condition, name: this.propertyNames.take(condition.name) });
    }
  }

  private automaton({ path, streams }: Instance, source: Automaton, before: number): FlatAutomaton {
    const { name, parent, selected, active, transitions } = source;
    return {
      ...source,
      name: path + name,
      parent: parent && [before + parent[0], parent[1]],
      selected: required(streams, selected),
      active: required(streams, active),
      next: required(streams, source.next),
      restarts: required(streams, source.restarts),
      ticks: source.states.map((_, value) =>
        [...new Set([selected, active])]
          .map((variable) => required(streams, variable))
          .flatMap((stream) => this.controls.get(tickKey(stream.tick, stream, value)) ?? []),
      ),
      transitions: transitions.map((transition) => ({ ...transition, fires: required(streams, transition.fires) })),
    };
  }

  private definition(instance: Instance, equation: Exclude<Equation, Call>): Definition {
    if (equation.kind === "define") return { kind: "define", value: this.expression(instance, equation.value) };
    const reset = this.reset(instance, equation.resets);
    if (equation.kind === "first") return { kind: "first", reset };
    const nil = this.choice(instance, "pre", equation.target.type, equation.target.span);
    return { kind: "pre", source: required(instance.streams, equation.source), reset, nil };
  }

  private call(caller: Instance, { callee, args, targets, clock, resets, span }: Call, name: string): void {
    const define = (stream: Stream, value: FlatExpression): void => {
      stream.definition = { kind: "define", value };
    };
    const operands = args.map((arg) => this.expression(caller, arg));
    let results: FlatExpression[];
    if (typeof callee.body === "string") {
      results = callee.outputs.map((output) => {
        const label = callee.outputs.length === 1 ? callee.name : `${callee.name}.${output.name}`;
        const choice = this.choice(
          caller,
          label,
          output.type,
          span,
          callee.body === "function" ? label : undefined,
          true,
        );
        return { kind: "choice", choice, operands: choice.function ? operands : [] };
      });
    } else {
      const { streams } = this.instantiate(
        callee,
        `${caller.path}${name}.`,
        this.tick(caller, clock),
        this.reset(caller, resets),
      );
      for (const [i, input] of callee.inputs.entries()) define(required(streams, input), operands[i]);
      results = callee.outputs.map((output) => read(required(streams, output)));
    }
    for (const [i, target] of targets.entries()) define(required(caller.streams, target), results[i]);
  }

  private condition(instance: Instance, { name, variable, span, generated, query }: Condition): FlatCondition {
    const source = required(instance.streams, variable);
    const stream = source.tick
      ? this.boolean("~holds", span, apply("if", read(source.tick), read(source), TRUE))
      : source;
    return { name: instance.path + name, stream, span, inCallee: instance.path !== "", generated, query };
  }

  private expression(instance: Instance, source: Expression): FlatExpression {
    spend(5);
    switch (source.kind) {
      case "constant":
        return source;
      case "variable":
        return read(required(instance.streams, source.variable));
      case "merge":
        return this.merge(instance, source, source.branches);
    }
    const { operator, type, span } = source;
    const operands = source.operands.map((operand) => this.expression(instance, operand));
    const second = operands[1];
    if (operator === "select" && second.kind !== "constant") {
      return {
        kind: "operation",
        operator,
        operands,
        unspecified: this.choice(instance, "index", withoutRanges(type), span),
      };
    }
    if (/^(\/|div|mod)$/.test(operator) && (second.kind !== "constant" || second.value === 0)) {
      const label = `${operator === "/" ? "divide" : operator}-by-zero`;
      return { kind: "operation", operator, operands, unspecified: this.choice(instance, label, type, span, label) };
    }
    return { kind: "operation", operator, operands };
  }

  /** Splits the cases in halves, so that the depth of the result is logarithmic in their number. */
  private merge(instance: Instance, source: Merge, branches: Merge["branches"]): FlatExpression {
    const selector = required(instance.streams, source.selector);
    const { otherwise } = source;
    if (branches.length <= 1) {
      const [only] = branches;
      const result = this.expression(instance, only?.result ?? otherwise);
      return only && otherwise
        ? apply("if", this.selects(selector, only.value), result, this.expression(instance, otherwise))
        : result;
    }
    const half = branches.length >> 1;
    const { value } = branches[half - 1];
    const inFirstHalf =
      half === 1 && (!otherwise || typeof value === "boolean")
        ? this.selects(selector, value)
        : apply("<=", read(selector), { kind: "constant", value, type: selector.type });
    return apply(
      "if",
      inFirstHalf,
      this.merge(instance, source, branches.slice(0, half)),
      this.merge(instance, source, branches.slice(half)),
    );
  }
}
