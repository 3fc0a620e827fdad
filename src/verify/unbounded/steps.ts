import { cached, required } from "../../base/maps";
import { BOOL, leavesOf, type TableType, type Type, withoutRanges } from "../../base/types";
import { someValue } from "../../base/values";
import type { Choice, Definition, FlatNode, Stream } from "../../kernel/flat";
import { all, bool, type Lookup, type Text, type Texts } from "../plain-terms";
import { forall, tableText } from "./sorts";
import { type Family, UnboundedTerms } from "./terms";

interface Frame {
  readonly values: Map<Stream, Family>;
  /** For each delay: whether it has yet to tick since its last reset, and what it holds. */
  readonly waiting: Map<Stream, Family>;
  readonly held: Map<Stream, Family>;
  readonly allowed: string[];
  /** The inputs and the choices that are not functions of scalars. */
  readonly open: Map<Stream | Choice, Texts>;
}

const MOST_LISTED = 512;

/** How small a run is kept, so that it can be read from a solution: the entries of a table, and the size of an array. */
export interface Shape {
  readonly width: number;
  readonly size: number;
}

/** The steps of a node that has binders, tables or recursive types, as SMT-LIB. A family of streams is a function. */
export class Steps extends UnboundedTerms {
  readonly startsAtFirst: string;
  private readonly frames: Frame[] = [];
  private readonly variables = new Map<Stream, Texts>();
  private readonly functions = new Map<string, Family>();
  private readonly applications = new Map<string, (readonly [args: Texts, result: Texts])[]>();
  /** The parameters of the stream that is being defined. */
  private parameters: readonly Stream[] = [];

  /** With `anywhere`, the steps need not be the first ones. */
  constructor(
    private readonly node: FlatNode,
    length: number,
    anywhere: boolean,
    private readonly shape?: Shape,
  ) {
    super(shape?.width);
    this.startsAtFirst = anywhere ? "|starts at the first step|" : "true";
    if (anywhere) this.lines.push(`(declare-const ${this.startsAtFirst} Bool)`);
    for (let step = 0; step < length; step++) this.addStep(step);
  }

  read(stream: Stream, step: number): Texts {
    return required(this.frames[step].values, stream)(this.formals(stream.parameters));
  }

  holds(step: number, stream: Stream): string {
    return (this.read(stream, step) as Text).text;
  }

  /** That the assertions hold at a step, and its open values are of their types. */
  allowed(step: number): string {
    return all([...this.node.assertions.map(({ stream }) => this.holds(step, stream)), ...this.frames[step].allowed]);
  }

  /** An input or a choice, unless these steps lack it. `args` are those of a function. */
  openValue(step: number, item: Stream | Choice, args: readonly Text[]): Texts | undefined {
    return (
      this.frames[step].open.get(item) ??
      ("function" in item && item.function ? this.functions.get(item.function)?.(args) : undefined)
    );
  }

  private formals(parameters: readonly Stream[] = [], bound?: Stream, value?: Texts): Text[] {
    return leavesOf<Text>(
      parameters.map((parameter) => (parameter === bound ? (value as Texts) : this.variableOf(parameter))),
    );
  }

  private variableOf(bound: Stream): Texts {
    return cached(this.variables, bound, () => this.variablesOf(bound.type));
  }

  private addStep(step: number): void {
    const frame: Frame = { values: new Map(), waiting: new Map(), held: new Map(), allowed: [], open: new Map() };
    this.frames.push(frame);
    this.lines.push(`; step ${step}`);
    for (const stream of this.node.streams) {
      this.parameters = stream.parameters ?? [];
      frame.values.set(
        stream,
        this.under(this.formals(this.parameters), () =>
          this.define(`${stream.name} at ${step}`, this.stream(stream, step)),
        ),
      );
    }
  }

  private stream(stream: Stream, step: number): Texts {
    const { definition, name, type } = stream;
    const frame = this.frames[step];
    const formals = this.formals(stream.parameters);
    switch (definition.kind) {
      case "input":
        return cached(frame.open, stream, () =>
          this.unknown(`${name} at ${step}`, type, [], this.width, frame.allowed)([]),
        );
      case "bound":
        return this.variableOf(stream);
      case "unfinished":
        return this.unknown(name, type, formals, undefined)(formals);
      case "define":
        return this.expression(definition.value, step);
      case "binder":
        return this.binder(stream, definition, step);
      default:
        return this.delay(stream, definition, step);
    }
  }

  private delay(stream: Stream, definition: Definition & { kind: "pre" | "first" }, step: number): Texts {
    const { name, type, tick } = stream;
    const [frame, before] = [this.frames[step], this.frames[step - 1]];
    const formals = this.formals(stream.parameters);
    const earlier = (memories: Map<Stream, Family>): Texts => required(memories, stream)(formals);
    const ticked = tick && before && this.holds(step - 1, tick);
    const state = (own: Type): Texts =>
      this.unknown(`the state of ${name}`, withoutRanges(own), formals, this.width, frame.allowed)(formals);

    const causes = [
      ...(before ? [] : [this.startsAtFirst]),
      ...(ticked
        ? [`(and (not ${ticked}) ${(earlier(before.waiting) as Text).text})`]
        : tick && this.startsAtFirst !== "true"
          ? [(state(BOOL) as Text).text]
          : []),
      ...(definition.reset ? [this.holds(step, definition.reset)] : []),
    ];
    const waiting = this.define(
      "waiting",
      bool(causes.length <= 1 ? (causes[0] ?? "false") : `(or ${causes.join(" ")})`),
    );
    frame.waiting.set(stream, waiting);
    if (definition.kind === "first") return waiting(formals);

    const stored = before && this.read(definition.source, step - 1);
    const initial = (): Texts => (this.startsAtFirst === "true" ? this.constant(someValue(type), type) : state(type));
    const held = this.define(
      "held",
      !before ? initial() : ticked ? this.choose(ticked, stored, earlier(before.held)) : stored,
    );
    frame.held.set(stream, held);
    return causes.length === 0
      ? held(formals)
      : this.choose((waiting(formals) as Text).text, this.choice(definition.nil, [], step), held(formals));
  }

  private binder(
    stream: Stream,
    { binder, operands, undecided }: Definition & { kind: "binder" },
    step: number,
  ): Texts {
    const [bound, domain, body, size, unfinished] = operands;
    const { values, open, allowed } = this.frames[step];
    const at = (operand: Stream, value: Texts): Texts =>
      required(values, operand)(this.formals(operand.parameters, bound, value));
    const variable = this.variableOf(bound);
    const forEach = (holds: () => string): string =>
      this.always(variable, bound.type, () => `(=> ${this.holds(step, domain)} ${holds()})`);
    const type = stream.type as TableType;
    if (binder === "pointwise") return tableText({ type, at: (key) => at(body, key) });

    if (binder === "tabulate") {
      const made = unfinished && ((this.read(unfinished, step) as Text).table as Lookup);
      // The type checker lets an element read only those before it, so some array satisfies this.
      if (made) {
        const variables = [...this.formals(stream.parameters), variable as Text];
        const equation = this.under(
          [variable as Text],
          () => `(=> ${this.holds(step, domain)} ${this.equal(made.at(variable), this.read(body, step))})`,
        );
        this.lines.push(`(assert ${this.forEachIndex(variables, equation)})`);
      }
      if (this.shape && !size.parameters)
        allowed.push(`(<= ${(this.read(size, step) as Text).text} ${this.shape.size})`);
      const outside = this.constant(someValue(type.value), type.value);
      return tableText({
        type,
        at: (key) => this.choose((at(domain, key) as Text).text, made ? made.at(key) : at(body, key), outside),
      });
    }

    const formula = forEach(() => this.holds(step, body));
    if (!this.shape || !undecided || stream.parameters) return bool(formula);
    // A solver would not evaluate the formula itself, nor a constant that an equation lets it replace by that.
    const name = this.fresh("forall");
    this.lines.push(
      `(declare-const ${name} Bool)`,
      `(assert (=> ${name} ${formula}))`,
      `(assert (=> (not ${name}) (not ${formula})))`,
    );
    return cached(open, undecided, () => bool(name));
  }

  /** In a small run the indices are listed, since a solver can seldom satisfy a quantifier over an inductive definition. */
  private forEachIndex(variables: readonly Text[], formula: string): string {
    const size = this.shape?.size ?? Number.POSITIVE_INFINITY;
    if (size ** variables.length > MOST_LISTED || variables.some(({ sort, declared }) => sort !== "int" || declared))
      return forall(variables, formula);
    return variables.reduce(
      (inner, { text }) => all(Array.from({ length: size }, (_, i) => `(let ((${text} ${i})) ${inner})`)),
      formula,
    );
  }

  protected choice(choice: Choice, operands: readonly Texts[], step: number): Texts {
    const { name, type, function: func, takesTables } = choice;
    const { open, allowed } = this.frames[step];
    if (func && !takesTables) {
      const args = leavesOf<Text>(operands);
      return cached(this.functions, func, () => this.unknown(func, type, args, this.width))(args);
    }
    const value = cached(open, choice, () => this.unknown(`${name} at ${step}`, type, [], this.width, allowed)([]));
    if (!func)
      return this.parameters.length > 0
        ? ((value as Text).table as Lookup).at(this.parameters.map((parameter) => this.variableOf(parameter)))
        : value;
    // A table cannot be an argument, so the applications are compared in pairs (Ackermann).
    const earlier = cached(this.applications, func, () => []);
    for (const [args, result] of earlier)
      allowed.push(`(=> ${this.equal(args, operands)} ${this.equal(result, value)})`);
    earlier.push([operands, value]);
    return value;
  }
}
