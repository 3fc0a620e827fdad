import { reachable } from "../base/graph";
import { isInteger } from "../base/rational";
import { inRange, leavesOf, mapScalars, rangeOf, type ScalarType, scalarsOf, type Type } from "../base/types";
import { type Scalar, someValue, type Value } from "../base/values";
import { Interrupted } from "../base/work";
import { type FlatCondition, type FlatNode, reads } from "../kernel/flat";
import { type Environment, INITIAL_STATE, step } from "../kernel/interpreter";
import { applicationKey } from "../logic/model";
import type { Constant } from "../logic/term";
import type { Run, System } from "../system/system";
import { type Trace, TraceRecorder } from "../trace/trace";
import type { Background } from "./background";

/** What a run says of the values that the model leaves open, by the names of their scalars. */
export interface OpenValues {
  readonly length: number;
  input(step: number, name: string): Constant | undefined;
  result(application: string): Constant | undefined;
}

export function openValues(
  { inputs }: System,
  { steps, functions }: Run,
  background: Background | undefined,
): OpenValues {
  const positions = new Map(inputs.map(({ name }, position) => [name, position]));
  return {
    length: steps.length,
    input: (index, name) => steps[index][positions.get(name) ?? -1] ?? background?.input(index, name),
    result: (application) => functions.get(application) ?? background?.functions.get(application),
  };
}

function isOfType(value: Constant, type: ScalarType): boolean {
  if (typeof value === "boolean" || type.kind === "bool") return typeof value === "boolean" && type.kind === "bool";
  return type.kind === "real" || (isInteger(value) && inRange(value, rangeOf(type) ?? {}));
}

/**
 * Runs a counterexample through the reference interpreter, on the whole node. Throws unless the inputs are of their
 * types, the assertions hold throughout, and the last step violates each of `properties`.
 */
export function replay(node: FlatNode, values: OpenValues, properties: readonly FlatCondition[]): Trace {
  try {
    // Most undefined values make no difference, and a trace is easier to read without them.
    return interpret(node, values.length, (index) => environmentOf(values, index, true), properties);
  } catch (error) {
    if (error instanceof Interrupted) throw error;
    return interpret(node, values.length, (index) => environmentOf(values, index, false), properties);
  }
}

/** The values of one step. A `sparing` one leaves nil the undefined values that the run says nothing of. */
export function environmentOf(values: Omit<OpenValues, "length">, index: number, sparing: boolean): Environment {
  const valueOfType = (type: Type, name: string, lookUp: (scalar: string) => Constant | undefined): Value =>
    mapScalars(type, name, (scalar, path) => {
      const value = lookUp(path);
      if (value !== undefined && !isOfType(value, scalar))
        throw new Error(`\`${path}\` is outside its type at step ${index}`);
      return value ?? (someValue(scalar) as Scalar);
    });
  const input = ({ name, type }: { name: string; type: Type }): Value =>
    valueOfType(type, name, (path) => values.input(index, path));
  return {
    input,
    choose: (choice, args) =>
      choice.function
        ? valueOfType(choice.type, choice.function, (path) =>
            values.result(applicationKey(path, leavesOf(args) as Constant[])),
          )
        : sparing &&
            !choice.external &&
            !scalarsOf(choice.type, choice.name).some(({ name }) => values.input(index, name) !== undefined)
          ? null
          : input(choice),
  };
}

/** The interpreter does not bear a counterexample out. */
export class NotARun extends Error {}

export function interpret(
  node: FlatNode,
  length: number,
  environment: (step: number) => Environment,
  properties: readonly FlatCondition[],
): Trace {
  const locals = new Set(node.locals);
  const nearest = [
    ...reachable(
      properties.map(({ stream }) => stream),
      reads,
    ),
  ].filter((stream) => locals.has(stream));
  const recorder = new TraceRecorder(node, [...new Set([...nearest, ...locals])]);

  let state = INITIAL_STATE;
  for (let index = 0; index < length; index++) {
    const result = step(node, state, environment(index));
    const broken = node.assertions.find(({ stream, unfolds }) => !unfolds && result.values[stream.index] !== true);
    if (broken) throw new NotARun(`the assertion \`${broken.name}\` fails at step ${index}`);
    const intact = index === length - 1 && properties.find(({ stream }) => result.values[stream.index] !== false);
    if (intact) throw new NotARun(`\`${intact.name}\` holds at its last step`);
    recorder.record(result);
    state = result.state;
  }
  if (length === 0) throw new Error("it has no steps");
  return recorder.finish();
}
