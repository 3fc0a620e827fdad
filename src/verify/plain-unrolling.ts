import type { Operator, Value } from "../base/operators";
import type { Rational } from "../base/rational";
import {
  leavesOf,
  mapScalars,
  partsOf,
  type Range,
  rangeOf,
  type ScalarType,
  scalarsOf,
  type Tree,
  type Type,
} from "../base/types";
import { spend } from "../base/work";
import type { Choice, FlatExpression, FlatNode, Stream } from "../kernel/flat";
import type { Sort, Term } from "../logic/term";
import { numeral, SORTS } from "../solver/smtlib-text";
import { sortOf, type Variables } from "../system/variables";
import { machineOperation } from "./plain-machine-integers";

/** A piece of SMT-LIB and its sort. */
export interface Text {
  readonly text: string;
  readonly sort: Sort;
}

type Texts = Tree<Text>;

const bool = (text: string): Text => ({ text, sort: "bool" });

export function all(parts: readonly string[]): string {
  return parts.length === 1 ? parts[0] : parts.length === 0 ? "true" : `(and ${parts.join(" ")})`;
}

/** A quoted symbol. Only plain characters of a name are kept, so that it stays a name. */
function symbol(name: string): string {
  return `|${name.replace(/[^\w .#@:~![\]-]/g, "?")}|`;
}

function within({ text }: Text, { low, high }: Range): string[] {
  return [
    ...(low === undefined ? [] : [`(<= ${numeral(low, "int")} ${text})`]),
    ...(high === undefined ? [] : [`(<= ${text} ${numeral(high, "int")})`]),
  ];
}

function zip(a: Texts, b: Texts, combine: (x: Text, y: Text) => Text): Texts {
  return Array.isArray(a) ? a.map((part, i) => zip(part, (b as Texts[])[i], combine)) : combine(a as Text, b as Text);
}

function equal(a: Texts, b: Texts): string {
  return all(leavesOf(zip(a, b, (x, y) => bool(`(= ${x.text} ${y.text})`))).map(({ text }) => text));
}

const SPELLINGS: Partial<Record<Operator, string>> = { negate: "-", real: "to_real", floor: "to_int" };

/**
 * The steps of a node as SMT-LIB, equation by equation and with nothing simplified. It shares only the choice of
 * state variables with the encoding that the engines use, so a solver that reads it checks that encoding too.
 */
export class PlainUnrolling {
  readonly lines: string[] = ["(declare-const |starts at the first step| Bool)"];
  readonly startsAtFirst = "|starts at the first step|";
  private readonly declared = new Set<string>();
  private readonly steps: { values: Texts[]; allowed: string[] }[] = [];
  private auxiliaries = 0;

  constructor(
    private readonly node: FlatNode,
    private readonly variables: Variables,
    length: number,
  ) {
    for (let step = 0; step < length; step++) this.addStep(step);
  }

  holds(step: number, stream: Stream): string {
    return (this.steps[step].values[stream.index] as Text).text;
  }

  /** That the assertions hold at a step, and its open values are of their types. */
  allowed(step: number): string {
    return symbol(`step ${step} is allowed`);
  }

  /** A state or an input of the engines' encoding, at a step. */
  variable({ name, sort }: Pick<Term, "name" | "sort">, step: number): Text {
    const text = symbol(`${name} at ${step}`);
    if (!this.declared.has(text)) this.lines.push(`(declare-const ${text} ${SORTS[sort]})`);
    this.declared.add(text);
    return { text, sort };
  }

  /** Numeric arguments are passed as reals. */
  functionSymbol(name: string, parameters: readonly Sort[], result: Sort): string {
    const text = symbol(`function ${name}`);
    if (!this.declared.has(text))
      this.lines.push(`(declare-fun ${text} (${parameters.map((sort) => SORTS[sort]).join(" ")}) ${SORTS[result]})`);
    this.declared.add(text);
    return text;
  }

  private addStep(step: number): void {
    const { node, variables, lines } = this;
    const values: Texts[] = [];
    const allowed: string[] = [];
    this.steps.push({ values, allowed });
    lines.push(`; step ${step}`);
    for (const stream of node.streams) {
      const value = leavesOf(this.stream(stream, step));
      let at = 0;
      values[stream.index] = mapScalars(stream.type, `${stream.index} ${stream.name}`, (_, name) =>
        this.named(`${name} at ${step}`, value[at++]),
      );
    }
    this.named(
      `step ${step} is allowed`,
      bool(all([...node.assertions.map(({ stream }) => this.holds(step, stream)), ...allowed])),
    );

    const store = (state: Term, value: Text): void =>
      void lines.push(`(assert (= ${this.variable(state, step + 1).text} ${value.text}))`);
    for (const { state, source, tick } of variables.memories.values()) {
      const sources = leavesOf(values[source.index]);
      leavesOf(state).forEach((term, i) => {
        const initial = term.sort === "bool" ? "false" : numeral(0, term.sort);
        const kept =
          step > 0
            ? this.variable(term, step).text
            : `(ite ${this.startsAtFirst} ${initial} ${this.variable(term, 0).text})`;
        store(
          term,
          tick ? { text: `(ite ${this.holds(step, tick)} ${sources[i].text} ${kept})`, sort: term.sort } : sources[i],
        );
      });
    }
    for (const { state, tick, reset } of variables.flags.values()) {
      store(
        state,
        bool(`(and (not ${tick ? this.holds(step, tick) : "true"}) ${this.atFirstTick(tick, reset, step)})`),
      );
    }
  }

  /** A constant with an equation, which solvers take far better than a deep nest of macros. */
  private named(name: string, { text, sort }: Text): Text {
    spend(20);
    if (!text.startsWith("(") && !name.startsWith("step ")) return { text, sort };
    this.lines.push(`(declare-const ${symbol(name)} ${SORTS[sort]})`, `(assert (= ${symbol(name)} ${text}))`);
    return { text: symbol(name), sort };
  }

  private shared(value: Texts): Texts {
    return zip(value, value, (part) => this.named(`value ${this.auxiliaries++}`, part));
  }

  private atFirstTick(tick: Stream | undefined, reset: Stream | undefined, step: number): string {
    const waiting = tick ? [this.variable(this.variables.flag(tick, reset).state, step).text] : [];
    const causes = [
      ...(step === 0 ? [this.startsAtFirst] : []),
      ...waiting,
      ...(reset ? [this.holds(step, reset)] : []),
    ];
    return causes.length <= 1 ? (causes[0] ?? "false") : `(or ${causes.join(" ")})`;
  }

  private stream({ definition, name, type, tick }: Stream, step: number): Texts {
    if (definition.kind === "input")
      return this.open(name, type, step, (scalar, path) => this.variable({ name: path, sort: sortOf(scalar) }, step));
    if (definition.kind === "define") return this.expression(definition.value, step);
    const isFirst = this.atFirstTick(tick, definition.reset, step);
    if (definition.kind === "first") return bool(isFirst);
    const states = leavesOf(this.variables.memory(definition.source, tick).state);
    const held = mapScalars(type, "", () => this.variable(states.shift() as Term, step));
    return isFirst === "false" ? held : this.choose(isFirst, this.choice(definition.nil, [], step), held);
  }

  private open(name: string, type: Type, step: number, make: (scalar: ScalarType, path: string) => Text): Texts {
    return mapScalars(type, name, (scalar, path) => {
      const value = make(scalar, path);
      this.steps[step].allowed.push(...within(value, rangeOf(scalar) ?? {}));
      return value;
    });
  }

  private choice({ name, type, function: func }: Choice, operands: readonly Texts[], step: number): Texts {
    const args = leavesOf(operands).map(
      ({ text, sort }): Text => (sort === "int" ? { text: `(to_real ${text})`, sort: "real" } : { text, sort }),
    );
    return this.open(func ?? name, type, step, (scalar, path) => {
      const sort = sortOf(scalar);
      if (!func) return this.variable({ name: path, sort }, step);
      const head = this.functionSymbol(
        path,
        args.map((arg) => arg.sort),
        sort,
      );
      return { text: args.length > 0 ? `(${head} ${args.map(({ text }) => text).join(" ")})` : head, sort };
    });
  }

  private choose(condition: string, a: Texts, b: Texts): Texts {
    const { text } = (Array.isArray(a) ? this.shared(bool(condition)) : bool(condition)) as Text;
    return zip(a, b, (x, y) => ({ text: `(ite ${text} ${x.text} ${y.text})`, sort: x.sort }));
  }

  private constant(value: Value, type: Type): Texts {
    if (Array.isArray(value)) return partsOf(type).map((part, i) => this.constant(value[i], part));
    const sort = sortOf(scalarsOf(type, "")[0].type);
    return { text: sort === "bool" ? String(value) : numeral(value as Rational, sort), sort };
  }

  private expression(source: FlatExpression, step: number): Texts {
    spend(10);
    if (source.kind === "constant") return this.constant(source.value, source.type);
    if (source.kind === "stream") return this.steps[step].values[source.stream.index];
    const repeats =
      source.kind === "choice" ||
      source.unspecified ||
      /^(select|update|repeat|quot|rem|bit|shift)/.test(source.operator);
    const operands = source.operands
      .map((operand) => this.expression(operand, step))
      .map((operand) => (repeats ? this.shared(operand) : operand));
    if (source.kind === "choice") return this.choice(source.choice, operands, step);
    const unspecified =
      source.unspecified &&
      this.choice(source.unspecified, source.unspecified.function ? operands.slice(0, 1) : [], step);
    const position = source.operands[1]?.kind === "constant" ? source.operands[1].value : undefined;
    return this.operation(source.operator, operands, unspecified, typeof position === "number" ? position : -1);
  }

  /** `position` is the second operand, if that is a small constant. */
  private operation(
    operator: Operator,
    operands: readonly Texts[],
    unspecified: Texts | undefined,
    position: number,
  ): Texts {
    const [a, b] = operands as readonly Text[];
    const parts = operands[0] as readonly Texts[];
    const applied = (): string =>
      `(${SPELLINGS[operator] ?? operator} ${(operands as Text[]).map(({ text }) => text).join(" ")})`;
    switch (operator) {
      case "if":
        return this.choose(a.text, b, operands[2]);
      case "=":
      case "<>":
        return bool(operator === "=" ? equal(a, b) : `(not ${equal(a, b)})`);
      case "atMostOne":
        return bool(`(<= (+ 0 ${(operands as Text[]).map(({ text }) => `(ite ${text} 1 0)`).join(" ")}) 1)`);
      case "compose":
        return operands;
      case "repeat":
        return new Array<Texts>(position).fill(a);
      case "select":
      case "selectOrLast":
        return (
          parts[position] ??
          parts.reduceRight(
            (rest: Texts, part, i) => this.shared(this.choose(`(= ${b.text} ${i})`, part, rest)),
            unspecified ?? parts[parts.length - 1],
          )
        );
      case "update":
        return parts.map((part, i) =>
          position < 0 ? this.choose(`(= ${b.text} ${i})`, operands[2], part) : i === position ? operands[2] : part,
        );
      case "wrap":
      case "quot":
      case "rem":
      case "bitAnd":
      case "bitOr":
      case "bitXor":
      case "shiftLeft":
      case "shiftRight":
        return {
          text: machineOperation(
            operator,
            (operands as Text[]).map(({ text }) => text),
          ),
          sort: "int",
        };
      case "real":
      case "floor": {
        const sort = operator === "real" ? "real" : "int";
        return a.sort === sort ? a : { text: applied(), sort };
      }
      default: {
        const result: Text = { text: applied(), sort: /^[<>]/.test(operator) ? "bool" : a.sort };
        return unspecified ? this.choose(`(= ${b.text} ${numeral(0, b.sort)})`, unspecified, result) : result;
      }
    }
  }
}
