import { errorAt } from "../base/diagnostics";
import { applyOperator, type Value } from "../base/operators";
import { leavesOf } from "../base/types";
import { spend } from "../base/work";
import type { Choice, FlatExpression, FlatNode, Stream } from "./flat";

/** What a step needs from outside. Either may answer nil. */
export interface Environment {
  input(stream: Stream): Value;
  choose(choice: Choice, args: readonly Value[]): Value;
}

export interface Step {
  /** By stream index; `undefined` where a stream is absent. */
  readonly values: readonly (Value | undefined)[];
  /** The choices that the step had to make. */
  readonly choices: ReadonlyMap<Choice, Value>;
  /** The state to take the next step from. */
  readonly state: State;
}

export interface State {
  /** What each delay holds, by stream index; `undefined` until it is first written. */
  readonly memory: readonly (Value | undefined)[];
  /** The results that unspecified functions have given so far, which they must keep giving. */
  readonly results: ReadonlyMap<string, Value>;
}

export const INITIAL_STATE: State = { memory: [], results: new Map() };

/**
 * The reference semantics: one step of a node, with exact numbers and no optimisation. It shares no code with the
 * solver encoding, which lets it check the checker's counterexamples.
 */
export function step(node: FlatNode, state: State, environment: Environment): Step {
  const values = new Array<Value | undefined>(node.streams.length);
  const choices = new Map<Choice, Value>();
  let results = state.results as Map<string, Value>;

  const choose = (choice: Choice, args: readonly Value[]): Value => {
    const scalars = leavesOf(args);
    if (scalars.includes(null)) return null;
    const key = choice.function && `${choice.function}(${scalars.join()})`;
    const value = (key ? results.get(key) : undefined) ?? environment.choose(choice, args);
    if (value === null) return null;
    if (key && !results.has(key)) {
      if (results === state.results) results = new Map(results);
      results.set(key, value);
    }
    choices.set(choice, value);
    return value;
  };

  const evaluate = (expression: FlatExpression): Value => {
    spend(2);
    if (expression.kind === "constant") return expression.value;
    if (expression.kind === "stream") {
      const value = values[expression.stream.index];
      if (value === undefined) throw new Error(`\`${expression.stream.name}\` is read while it is absent`);
      return value;
    }
    if (expression.kind === "choice") return choose(expression.choice, expression.operands.map(evaluate));
    const { operator, unspecified } = expression;
    if (operator === "if") {
      const condition = evaluate(expression.operands[0]);
      return condition === null ? null : evaluate(expression.operands[condition ? 1 : 2]);
    }
    const operands = expression.operands.map(evaluate);
    const result = applyOperator(operator, operands);
    if (result !== undefined) return result;
    return choose(unspecified as Choice, unspecified?.function ? [operands[0]] : []);
  };

  const holds = (control: Stream | undefined, otherwise: boolean): boolean => {
    if (!control) return otherwise;
    if (values[control.index] !== null) return values[control.index] as boolean;
    throw errorAt(control.span, "nil", "a clock or a restart condition has no value", {
      hint: "give the `pre` that it reads a first value with `->`",
    });
  };

  const remembered = ({ index }: Stream, reset: Stream | undefined): Value | undefined =>
    holds(reset, false) ? undefined : state.memory[index];

  const compute = (stream: Stream): Value => {
    const { definition } = stream;
    if (definition.kind === "input") return environment.input(stream);
    if (definition.kind === "define") return evaluate(definition.value);
    const held = remembered(stream, definition.reset);
    if (definition.kind === "first") return held === undefined;
    return held === undefined ? choose(definition.nil, []) : held;
  };

  for (const stream of node.streams) if (holds(stream.tick, true)) values[stream.index] = compute(stream);

  const memory = new Array<Value | undefined>(node.streams.length);
  for (const stream of node.streams) {
    const { definition, index } = stream;
    if (definition.kind !== "pre" && definition.kind !== "first") continue;
    if (values[index] === undefined) memory[index] = remembered(stream, definition.reset);
    else memory[index] = definition.kind === "pre" ? values[definition.source.index] : false;
  }
  return { values, choices, state: { memory, results } };
}
