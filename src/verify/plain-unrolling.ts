import { leavesOf, mapScalars, rangeOf, type ScalarType, type Type } from "../base/types";
import { spend } from "../base/work";
import type { Choice, FlatNode, Stream } from "../kernel/flat";
import { defaultValue, type Sort, type Term } from "../logic/term";
import { isBlastedVariable, isMachineVariable, type Word, wordOf } from "../logic/words";
import { SORTS } from "../solver/smtlib-text";
import { vectorOf, vectorSort } from "../solver/smtlib-vectors";
import { sortOf, type Variables } from "../system/variables";
import { all, bool, symbol, type Text, type Texts, within, zip } from "./plain-terms";
import { wrapVector } from "./plain-vectors";
import { PlainWords, vectorText } from "./plain-words";

/**
 * The steps of a node as SMT-LIB, equation by equation and with nothing simplified. It shares only the choice of
 * state variables with the encoding that the engines use, so a solver that reads it checks that encoding too.
 */
export class PlainUnrolling extends PlainWords {
  readonly lines: string[] = ["(declare-const |starts at the first step| Bool)"];
  readonly startsAtFirst = "|starts at the first step|";
  private readonly declared = new Set<string>();
  private readonly steps: { values: Texts[]; allowed: string[] }[] = [];
  /** The states and inputs that are bit-vectors. */
  private readonly words: ReadonlyMap<string, Word>;
  private auxiliaries = 0;

  constructor(
    private readonly node: FlatNode,
    private readonly variables: Variables,
    length: number,
  ) {
    const scalars = [...variables.states, ...variables.inputs.keys()];
    super(scalars.some(isBlastedVariable));
    this.words = new Map(
      scalars.filter((term) => this.usesVectors && isMachineVariable(term)).map((term) => [term.name, wordOf(term)]),
    );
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
    const word = this.words.get(name);
    if (!this.declared.has(text)) this.lines.push(`(declare-const ${text} ${word ? vectorSort(word) : SORTS[sort]})`);
    this.declared.add(text);
    return word ? vectorText(vectorOf(text, word)) : { text, sort };
  }

  /** That a state has the same value at two steps. */
  isSame(state: Term, step: number, other: number): string {
    return this.equal(this.variable(state, step), this.variable(state, other));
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

    const store = (state: Term, value: Text): void => {
      const next = this.variable(state, step + 1);
      const stored = next.vector ? vectorText(wrapVector(value.vector ?? value.text, next.vector.word)) : value;
      lines.push(`(assert ${this.equal(next, stored)})`);
    };
    for (const { state, source, tick } of variables.memories.values()) {
      const sources = leavesOf(values[source.index]);
      leavesOf(state).forEach((term, i) => {
        const initial = this.constant(defaultValue(term.sort), { kind: term.sort }) as Text;
        const held = this.variable(term, step);
        const kept = step > 0 ? held : this.chooseScalar(this.startsAtFirst, initial, held);
        store(term, tick ? this.chooseScalar(this.holds(step, tick), sources[i], kept) : sources[i]);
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
  private named(name: string, value: Text): Text {
    const { text, sort, vector, literal } = value;
    spend(20);
    if (literal !== undefined) return value;
    if (vector) {
      const { word } = vector;
      const bits = vector.modulo(word.width);
      if (!bits.startsWith("(")) return value;
      this.lines.push(`(declare-const ${symbol(name)} ${vectorSort(word)})`, `(assert (= ${symbol(name)} ${bits}))`);
      return vectorText(vectorOf(symbol(name), word));
    }
    if (!text.startsWith("(") && !name.startsWith("step ")) return { text, sort };
    this.lines.push(`(declare-const ${symbol(name)} ${SORTS[sort]})`, `(assert (= ${symbol(name)} ${text}))`);
    return { text: symbol(name), sort };
  }

  protected read(stream: Stream, step: number): Texts {
    return this.steps[step].values[stream.index];
  }

  protected shared(value: Texts): Texts {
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
    if (!("reset" in definition)) throw new Error("a transition system has no binders");
    const isFirst = this.atFirstTick(tick, definition.reset, step);
    if (definition.kind === "first") return bool(isFirst);
    const states = leavesOf(this.variables.memory(definition.source, tick).state);
    const held = mapScalars(type, "", () => this.variable(states.shift() as Term, step));
    return isFirst === "false" ? held : this.choose(isFirst, this.choice(definition.nil, [], step), held);
  }

  private open(name: string, type: Type, step: number, make: (scalar: ScalarType, path: string) => Text): Texts {
    return mapScalars(type, name, (scalar, path) => {
      const value = make(scalar, path);
      if (!value.vector) this.steps[step].allowed.push(...within(value, rangeOf(scalar) ?? {}));
      return value;
    });
  }

  protected choice({ name, type, function: func }: Choice, operands: readonly Texts[], step: number): Texts {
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
}
