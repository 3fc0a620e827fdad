import { cached } from "../base/maps";
import type { Rational } from "../base/rational";
import { leavesOf, mapScalars, type Range, rangeOf } from "../base/types";
import type { Value } from "../base/values";
import { spend } from "../base/work";
import type { Choice, FlatCondition, FlatExpression, FlatNode, Stream } from "../kernel/flat";
import { Substitution } from "../logic/substitution";
import { defaultValue, type Term } from "../logic/term";
import { boundsOf } from "../logic/term-bounds";
import { Terms } from "../logic/terms";
import { fits, isMachineVariable, wordOf } from "../logic/words";
import { bitLevelVariables } from "./bit-level";
import { hierarchyGuesses } from "./hierarchy";
import { chooseBetween, encodeOperator, mapTerms, type Symbolic } from "./operators";
import { slice } from "./slice";
import type { Phase, System } from "./system";
import { type Representation, sortOf, Variables, wordOfType } from "./variables";

/** A system, and the way back from its terms to the model. */
export interface Encoding {
  readonly system: System;
  /** The later value of each stream, by index. */
  readonly values: readonly Symbolic[];
  readonly firstValues: readonly Symbolic[];
  readonly variables: Variables;
}

export function withinRange(terms: Terms, term: Term, { low, high }: Range): Term {
  return terms.and([
    low === undefined ? terms.true : terms.compare("<=", terms.constant(low), term),
    high === undefined ? terms.true : terms.compare("<=", term, terms.constant(high)),
  ]);
}

/** Encodes a whole node. Absent streams get some value, which only assertions and memories have to ignore. */
export function encode(node: FlatNode, properties: readonly FlatCondition[]): Encoding {
  const plain = new Set<string>();
  for (;;) {
    const encoding = encodeAs(node, properties, { blasted: new Set(), plain });
    const { states, inputs, first, later } = encoding.system;
    if (!states.some(isMachineVariable) && !inputs.some(isMachineVariable)) return encoding;
    // Proofs take the range of a machine state for granted, so it has one only if whatever is stored in it does.
    const escaping = states.filter(
      (state, i) =>
        isMachineVariable(state) && ![first, later].every(({ next }) => fits(boundsOf(next[i]), wordOf(state))),
    );
    for (const { name } of escaping) plain.add(name);
    if (escaping.length > 0) continue;
    const blasted = new Set(bitLevelVariables(slice(encoding.system)).map(({ name }) => name));
    return blasted.size > 0 ? encodeAs(node, properties, { blasted, plain }) : encoding;
  }
}

function encodeAs(node: FlatNode, properties: readonly FlatCondition[], representation: Representation): Encoding {
  const variables = new Variables(new Terms(), representation);
  const [first, later] = [true, false].map((isFirst) => new PhaseEncoder(variables, isFirst, node));
  const { terms, inputs } = variables;
  const controls = new Set(node.automata.flatMap(({ active, next }) => [active, next]));
  const system: System = {
    terms,
    states: variables.states,
    inputs: [...inputs.keys()],
    inputRanges: [...inputs.values()],
    first: first.phase(properties),
    later: later.phase(properties),
    signals: [
      ...new Set(leavesOf(node.streams.filter(({ declared }) => declared).map(({ index }) => later.values[index]))),
    ],
    modes: [...variables.memories.values()].flatMap(({ state, source }) =>
      controls.has(source) && source.type.kind === "enum" ? [state as Term] : [],
    ),
    guesses: [],
  };
  const guesses = node.automata.length > 0 ? hierarchyGuesses(node, variables, system) : [];
  return { system: { ...system, guesses }, values: later.values, firstValues: first.values, variables };
}

class PhaseEncoder {
  readonly values: Symbolic[] = [];
  private readonly terms: Terms;
  /** That the results of uninterpreted functions are within their types. */
  private readonly resultRanges: Term[] = [];
  private readonly afterFirstTick = new Map<Term, Substitution>();

  constructor(
    private readonly variables: Variables,
    private readonly isFirst: boolean,
    private readonly node: FlatNode,
  ) {
    this.terms = variables.terms;
    for (const stream of node.streams) this.values[stream.index] = this.stream(stream);
  }

  phase(properties: readonly FlatCondition[]): Phase {
    const { terms, values, variables } = this;
    const stored = [...variables.memories.values()].map(({ state, source, tick }) => {
      const kept = this.isFirst ? mapTerms(state, ({ sort }) => terms.constant(defaultValue(sort))) : state;
      return chooseBetween(terms, this.holds(tick, true), values[source.index], kept);
    });
    const waiting = [...variables.flags.values()].map(({ tick, reset }) =>
      terms.and([terms.not(this.holds(tick, true)), this.atFirstTick(tick, reset)]),
    );
    const assertions = this.node.assertions.map(({ stream }) => values[stream.index] as Term);
    return {
      next: [...leavesOf(stored), ...waiting],
      assertions,
      constraint: terms.and([...assertions, ...this.resultRanges]),
      properties: properties.map(({ stream }) => values[stream.index] as Term),
    };
  }

  private holds(control: Stream | undefined, otherwise: boolean): Term {
    return control ? (this.values[control.index] as Term) : this.terms.constant(otherwise);
  }

  private atFirstTick(tick: Stream | undefined, reset: Stream | undefined): Term {
    const waiting = tick ? this.variables.flag(tick, reset).state : this.terms.false;
    return this.isFirst ? this.terms.true : this.terms.or([waiting, this.holds(reset, false)]);
  }

  private stream({ definition, name, type, tick }: Stream): Symbolic {
    switch (definition.kind) {
      case "input":
        return this.variables.input(name, type);
      case "define":
        return this.expression(definition.value);
      case "first":
        return this.atFirstTick(tick, definition.reset);
      case "pre": {
        const { state } = this.variables.memory(definition.source, tick);
        const isNil = this.atFirstTick(tick, definition.reset);
        return isNil === this.terms.false
          ? state
          : chooseBetween(this.terms, isNil, this.choice(definition.nil, []), state);
      }
      default:
        throw new Error("a transition system has no binders");
    }
  }

  private choice(choice: Choice, operands: readonly Symbolic[]): Symbolic {
    if (!choice.function) return this.variables.input(choice.name, choice.type);
    const args = leavesOf(operands);
    return mapScalars(choice.type, choice.function, (scalar, name) => {
      const result = this.terms.apply(name, sortOf(scalar), args);
      this.resultRanges.push(withinRange(this.terms, result, rangeOf(scalar) ?? {}));
      const word = wordOfType(scalar);
      return word ? this.terms.words.wrap(result, word) : result;
    });
  }

  private constant(value: Value): Symbolic {
    return Array.isArray(value)
      ? value.map((part) => this.constant(part))
      : this.terms.constant(value as boolean | Rational);
  }

  private expression(source: FlatExpression): Symbolic {
    spend(4);
    if (source.kind === "constant") return this.constant(source.value);
    if (source.kind === "stream") return this.values[source.stream.index];
    if (source.kind === "operation" && source.operator === "if") return this.conditional(source.operands);
    const operands = source.operands.map((operand) => this.expression(operand));
    if (source.kind === "choice") return this.choice(source.choice, operands);
    const unspecified = source.unspecified && this.choice(source.unspecified, operands.slice(0, 1));
    return encodeOperator(this.terms, source.operator, operands, unspecified);
  }

  private conditional([test, whenTrue, whenFalse]: readonly FlatExpression[]): Symbolic {
    const { terms } = this;
    const condition = this.expression(test) as Term;
    if (condition.op === "constant") return this.expression(condition.value ? whenTrue : whenFalse);
    const [a, b] = [this.expression(whenTrue), this.expression(whenFalse)];
    if (test.kind !== "stream" || test.stream.definition.kind !== "first") {
      return chooseBetween(terms, condition, a, b);
    }
    // On the right of an arrow the first tick is past, which rids guarded delays of their nil.
    const positive = condition.op === "not" ? condition.args[0] : condition;
    const past = cached(
      this.afterFirstTick,
      condition,
      () => new Substitution(terms, [[positive, terms.constant(positive !== condition)]], positive.id),
    );
    return chooseBetween(
      terms,
      condition,
      a,
      mapTerms(b, (term) => past.apply(term)),
    );
  }
}
