import { LIMITS } from "../base/limits";
import { cached, required } from "../base/maps";
import { placeOf, type Span } from "../base/source";
import { BOOL, someType, type Type } from "../base/types";
import { UniqueNames } from "../base/wording";
import { spend } from "../base/work";
import { contractOf, externalOf, hasContract } from "./contracts";
import { findParameters } from "./families";
import {
  type Choice,
  type Definition,
  type FlatAutomaton,
  type FlatCondition,
  type FlatExpression,
  type FlatNode,
  needs,
  type Stream,
} from "./flat";
import { apply, FALSE, flatExpression, read, type Site, selects, TRUE } from "./flat-expressions";
import { type Inlining, oversize, recursionsOf, refuseOversize } from "./inlining";
import {
  type Automaton,
  type Body,
  type Call,
  type Clock,
  type Condition,
  conditionsOf,
  type Equation,
  type Node,
  readsOf,
  targetsOf,
  type Variable,
} from "./kernel";
import { freeType, type Piece, pieceOfCondition, pieceOfEquation, type Removal } from "./pieces";
import { schedule, UnseenCycle } from "./schedule";

/** One call of a node, or the main node. */
interface Instance extends Site {
  readonly node: Node;
  /** What its names start with. */
  readonly path: string;
  readonly tick: Stream | undefined;
  readonly reset: Stream | undefined;
  readonly streams: Map<Variable, Stream>;
  readonly calls: FlatCondition["calls"];
  /** The recursive functions whose calls it is inside, itself included. */
  readonly unfolding: readonly Node[];
  /** The calls around it that could be removed. */
  readonly within: readonly Piece[];
}

function tickKey(parent: Stream | undefined, selector: Stream, value: boolean | number): string {
  return `${parent?.index} on ${selector.index} ${value}`;
}

/** Inlines every call of `main`. */
export function flatten(main: Node, inlining: Inlining & Removal): FlatNode {
  refuseOversize(main, inlining);
  const inlined = (functional: boolean): FlatNode =>
    schedule(new Flattener(main, inlining, functional).run(), inlining.allowsCycles === true);
  try {
    return inlined(true);
  } catch (error) {
    // An abstracted function depends on all its inputs, which the one with a body may not.
    if (error instanceof UnseenCycle && inlining.abstracts) return inlined(false);
    throw error;
  }
}

const definitions = new WeakMap<Node, FlatNode>();

/** A recursive function with none of its recursion unfolded, for the interpreter to compute its results. */
function definitionOf(node: Node): FlatNode {
  definitions.set(node, definitions.get(node) ?? flatten(node, { unfoldings: 0 }));
  return definitions.get(node) as FlatNode;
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

  private readonly reliesOn = new Set<string>();
  private readonly alongside = new Map<Stream, Stream[]>();
  private readonly contracts = new Map<Node, Node>();
  private recursions: Map<Node, readonly Node[]> | undefined;

  /** Unless `functional`, an abstracted function may give different results for the same arguments. */
  constructor(
    private readonly main: Node,
    private readonly inlining: Inlining & Removal,
    private readonly functional: boolean,
  ) {}

  run(): FlatNode {
    const { main } = this;
    const root = this.instantiate(main, {
      path: "",
      tick: undefined,
      reset: undefined,
      calls: [],
      unfolding: [],
      within: [],
    });
    for (const instance of this.instances) this.expand(instance, instance.node.body as Body);
    if (this.streams.some(({ definition }) => definition.kind === "bound")) this.closeConditions();
    const streamsOf = (variables: readonly Variable[]): Stream[] => variables.map((v) => required(root.streams, v));
    const { streams, choices, assertions, properties, automata } = this;
    if (streams.filter(({ definition }) => definition.kind === "input").length !== main.inputs.length)
      throw new Error("the lowering left a variable without an equation");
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
      marks: main.marks,
      reliesOn: [...this.reliesOn],
    };
  }

  /** A condition under a binder is about every value that counts there. */
  private closeConditions(): void {
    findParameters(this.streams, this.alongside);
    const domains = new Map(
      this.streams.flatMap(({ definition }) =>
        definition.kind === "binder" ? [[definition.operands[0], definition.operands[1]] as const] : [],
      ),
    );
    for (const conditions of [this.assertions, this.properties]) {
      for (const [i, condition] of conditions.entries()) {
        let { stream } = condition;
        while (stream.parameters?.length) {
          const { parameters } = stream;
          const isOuter = (bound: Stream): boolean =>
            parameters.some((other) => other !== bound && required(domains, other).parameters?.includes(bound));
          const bound = parameters.find((one) => !isOuter(one)) as Stream;
          const domain = required(domains, bound);
          const rest = [...new Set([...parameters, ...(domain.parameters ?? [])])].filter((other) => other !== bound);
          const undecided = rest.length > 0 ? undefined : this.choice("", "forall", BOOL, condition.span);
          stream = this.stream("~always", BOOL, condition.span, false, {
            kind: "binder",
            binder: "forall",
            operands: [bound, domain, stream],
            undecided,
          });
          if (rest.length > 0) stream.parameters = rest;
        }
        conditions[i] = { ...condition, stream };
      }
    }
  }

  private stream(name: string, type: Type, span: Span, declared: boolean, definition: Definition): Stream {
    spend(20);
    if (this.streams.length > 2 * LIMITS.inlinedSize) throw oversize(this.main);
    const stream = { index: this.streams.length, name, type, span, declared, tick: undefined, definition };
    this.streams.push(stream);
    return stream;
  }

  private boolean(name: string, span: Span, value: FlatExpression): Stream {
    return this.stream(name, BOOL, span, false, { kind: "define", value });
  }

  private choice(path: string, label: string, type: Type, span: Span, more?: Partial<Choice>): Choice {
    const { line, column } = placeOf(span);
    const name = this.choiceNames.take(`${path}${label}@${line}:${column}`);
    this.choices.push({ name, type, span, function: undefined, ...more });
    return this.choices[this.choices.length - 1];
  }

  private instantiate(node: Node, place: Omit<Instance, "node" | keyof Site>): Instance {
    const { path } = place;
    const instance: Instance = { node, ...place, streams: new Map(), choice: (...args) => this.choice(path, ...args) };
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
        const selected = selects(selector, value);
        return this.boolean("~tick", variable.span, parent ? apply("if", read(parent), selected, FALSE) : selected);
      });
    }, instance.tick);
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
      if (equation.kind === "call") continue;
      const stream = required(instance.streams, equation.target);
      stream.definition = this.definition(instance, equation);
      if (this.inlining.removes && stream.definition.kind === "pre") stream.delayed = stream.definition.source;
      if (equation.kind === "define") this.loosen(instance, equation);
    }
    const before = this.automata.length;
    for (const automaton of body.automata) this.automata.push(this.automaton(instance, automaton, before));
    const { node, unfolding } = instance;
    const { given, claimed } = conditionsOf(node, instance.calls.length === 0);
    const trusted =
      unfolding.at(-1)?.name === node.name && this.inlining.trusts?.(unfolding[unfolding.length - 1]) === true;
    const unfolds = unfolding.length > 0 ? { unfolds: true as const } : {};
    const isGuarantee = (condition: Condition): boolean => body.guarantees.includes(condition);
    for (const assertion of node.marks.recursive && unfolding.length > 0
      ? [...given.filter((one) => !isGuarantee(one)), ...(trusted ? body.guarantees : [])]
      : given) {
      const own = this.isRemovable(instance) ? pieceOfCondition(node, assertion) : undefined;
      const pieces = own ? [...instance.within, own] : instance.within;
      if (pieces.some((piece) => this.inlining.removes?.(piece))) continue;
      this.assertions.push({
        ...this.condition(instance, assertion),
        ...(pieces.length > 0 && { pieces }),
        ...(node.marks.recursive && isGuarantee(assertion) && unfolds),
      });
    }
    if (
      instance.calls.length > 0 &&
      hasContract(node) &&
      (node.marks.recursive && unfolding.length > 0 ? trusted : node.marks.imported)
    )
      this.reliesOn.add(node.name);
    // What a recursive function owes is proved of it once, for all arguments. Only the outermost call owes its assumptions.
    const owed =
      unfolding.length === 0
        ? claimed
        : unfolding.length === 1 && node.marks.recursive
          ? [...body.inputRanges, ...body.assumptions]
          : [];
    for (const property of owed) {
      const condition = this.condition(instance, property);
      this.properties.push({ ...condition, name: this.propertyNames.take(condition.name) });
    }
  }

  /** A recursive function has to stay the one that was proved to terminate and to meet its guarantees. */
  private isRemovable({ unfolding }: Instance): boolean {
    return this.inlining.removes !== undefined && unfolding.length === 0 && !this.main.marks.recursive;
  }

  private pieceOf(instance: Instance, equation: Equation): Piece | undefined {
    return this.isRemovable(instance) ? pieceOfEquation(instance.node, equation) : undefined;
  }

  /** Notes the piece that an equation's streams come from, and leaves them free if it is removed. */
  private loosen(instance: Instance, equation: Equation): void {
    const piece = this.pieceOf(instance, equation);
    if (!piece) return;
    for (const [i, target] of targetsOf(equation).entries()) {
      const stream = required(instance.streams, target);
      stream.piece = piece;
      if (!this.inlining.removes?.(piece)) continue;
      // Under a binder it has to be free for each value of the bound variables that it used to depend on.
      this.alongside.set(stream, [...(this.alongside.get(stream) ?? []), ...needs(stream)]);
      const type =
        equation.kind === "call"
          ? freeType(equation.callee, equation.callee.outputs[i])
          : freeType(instance.node, target);
      const choice = instance.choice(piece.name, type, piece.span, { external: true });
      stream.definition = { kind: "define", value: { kind: "choice", choice, operands: [] } };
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
    if (equation.kind === "define") return { kind: "define", value: flatExpression(instance, equation.value) };
    if (equation.kind === "bound" || equation.kind === "unfinished") return { kind: equation.kind };
    if (equation.kind === "binder") {
      const { binder, operands, target } = equation;
      const undecided = binder === "forall" ? instance.choice("forall", BOOL, target.span) : undefined;
      return {
        kind: "binder",
        binder,
        operands: operands.map((operand) => required(instance.streams, operand)),
        undecided,
      };
    }
    const reset = this.reset(instance, equation.resets);
    if (equation.kind === "first") return { kind: "first", reset };
    const nil = instance.choice("pre", equation.target.type, equation.target.span);
    return { kind: "pre", source: required(instance.streams, equation.source), reset, nil };
  }

  private call(caller: Instance, call: Call, name: string): void {
    const { callee, args, targets } = call;
    const operands = args.map((arg) => flatExpression(caller, arg));
    const results =
      typeof callee.body === "string"
        ? this.external(caller, call, callee, operands)
        : callee.marks.recursive
          ? this.recursive(caller, call, name, operands)
          : this.inline(caller, call, name, operands, this.standIn(callee), caller.unfolding);
    for (const [i, target] of targets.entries()) {
      const stream = required(caller.streams, target);
      stream.definition = { kind: "define", value: results[i] };
      if (callee.body === "arbitrary")
        this.alongside.set(
          stream,
          args.flatMap(readsOf).map((variable) => required(caller.streams, variable)),
        );
    }
    this.loosen(caller, call);
  }

  private standIn(callee: Node): Node {
    if (callee.marks.imported || !hasContract(callee) || !this.inlining.abstracts?.(callee)) return callee;
    return cached(this.contracts, callee, () => contractOf(this.functional ? callee : { ...callee, stateless: false }));
  }

  private inline(
    caller: Instance,
    call: Call,
    name: string,
    operands: readonly FlatExpression[],
    callee: Node,
    unfolding: readonly Node[],
  ): FlatExpression[] {
    const { clock, resets, span } = call;
    const piece = this.pieceOf(caller, call);
    const calls = [...caller.calls, { name: callee.name, span }];
    const { streams } = this.instantiate(callee, {
      path: `${caller.path}${name}.`,
      tick: this.tick(caller, clock),
      reset: this.reset(caller, resets),
      calls,
      unfolding,
      within: piece ? [...caller.within, piece] : caller.within,
    });
    for (const [i, input] of callee.inputs.entries())
      required(streams, input).definition = { kind: "define", value: operands[i] };
    return callee.outputs.map((output) => read(required(streams, output)));
  }

  private external(
    caller: Instance,
    { span }: Call,
    callee: Node,
    operands: readonly FlatExpression[],
  ): FlatExpression[] {
    const { name, inputs, outputs, body, marks } = callee;
    const takesTables = inputs.some(({ type }) => someType(type, ({ kind }) => kind === "table"));
    const recursive =
      marks.recursive &&
      !marks.imported &&
      [...this.recursionOf(undefined)].find(
        (node) => node.name === name && !node.marks.imported && typeof node.body !== "string",
      );
    return outputs.map((output, i) => {
      const label = outputs.length === 1 ? name : `${name}.${output.name}`;
      const computed = recursive ? { node: () => definitionOf(recursive), output: i } : undefined;
      const more =
        body === "function"
          ? { function: label, parameters: inputs.map(({ type }) => type), takesTables, computed }
          : {};
      return {
        kind: "choice",
        choice: caller.choice(label, output.type, span, { external: body !== "unspecified", ...more }),
        operands: body === "function" ? operands : [],
      };
    });
  }

  /** The nodes of a node's recursion, or without one all nodes. */
  private recursionOf(node: Node | undefined): Iterable<Node> {
    this.recursions ??= recursionsOf(this.main);
    return node ? required(this.recursions, node) : this.recursions.keys();
  }

  /** A recursive function is an uninterpreted one, of which each unfolding says what it gives for those arguments. */
  private recursive(caller: Instance, call: Call, name: string, given: readonly FlatExpression[]): FlatExpression[] {
    const { callee, span } = call;
    const { unfoldings = 1, trusts } = this.inlining;
    const group = new Set(this.recursionOf(callee));
    const depth = caller.unfolding.filter((node) => group.has(node)).length;
    const unfolding = [...caller.unfolding, callee];
    const tick = this.tick(caller, call.clock);
    const operands = given.map((value, i) =>
      read(
        Object.assign(this.stream("~argument", callee.inputs[i].type, span, false, { kind: "define", value }), {
          tick,
        }),
      ),
    );
    if (depth > unfoldings || (depth === unfoldings && !trusts))
      return this.external(caller, call, externalOf(callee), operands);
    if (depth === unfoldings)
      return this.inline(
        caller,
        call,
        name,
        operands,
        cached(this.contracts, callee, () => contractOf(callee)),
        unfolding,
      );
    const results = this.inline(caller, call, name, operands, callee, unfolding);
    for (const [i, result] of this.external(caller, call, externalOf(callee), operands).entries()) {
      const same = apply("=", result, results[i]);
      const stream = this.boolean("~unfolded", span, tick ? apply("if", read(tick), same, TRUE) : same);
      this.assertions.push({
        name: `the definition of ${callee.name}`,
        stream,
        span,
        about: { source: "decreases", statement: span },
        calls: caller.calls,
        unfolds: true,
      });
    }
    return results;
  }

  private condition(instance: Instance, { name, variable, span, about, query }: Condition): FlatCondition {
    const source = required(instance.streams, variable);
    const stream = source.tick
      ? this.boolean("~holds", span, apply("if", read(source.tick), read(source), TRUE))
      : source;
    return { name: instance.path + name, stream, span, calls: instance.calls, about, query };
  }
}
