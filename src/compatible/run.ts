import { InputError } from "../base/diagnostics";
import { LimitExceeded } from "../base/limits";
import { leavesOf, type Type } from "../base/types";
import { someValue, type Value } from "../base/values";
import type { Choice, FlatCondition, FlatNode } from "../kernel/flat";
import { type Environment, INITIAL_STATE, step } from "../kernel/interpreter";
import { columnsOf, readCells } from "../trace/columns";
import { parseCell } from "../trace/parse-cell";
import type { TraceStep } from "../trace/trace";
import type { Shown } from "./instances";

/** A run of a flat node, with the streams of its callees. */
export interface Run {
  readonly length: number;
  /** Gives `undefined` where the stream is absent, or where the run does not tell its value. */
  value(stream: Shown, instant: number): Value | undefined;
  /** What the uninterpreted functions gave, once for each list of arguments. */
  readonly applications: readonly Application[];
}

export interface Application {
  readonly choice: Choice;
  readonly args: readonly Value[];
  readonly result: Value;
}

export function execute(node: FlatNode, environments: readonly Environment[]): Run {
  const applications: Application[] = [];
  let state = INITIAL_STATE;
  const steps = environments.map(({ input, choose }) => {
    const noting: Environment["choose"] = (choice, args) => {
      const result = choose(choice, args);
      if (choice.function && choice.external) applications.push({ choice, args, result });
      return result;
    };
    const result = step(node, state, { input, choose: noting });
    state = result.state;
    return result.values;
  });
  return { length: steps.length, applications, value: ({ index }, instant) => unlessNil(steps[instant][index]) };
}

function unlessNil(value: Value | undefined): Value | undefined {
  return value === undefined || leavesOf(value).includes(null) ? undefined : value;
}

/** With `completed`, any value of the type stands for one that the step leaves open. */
function recorded(cells: TraceStep, { name, type }: { name: string; type: Type }, completed: boolean): Value {
  const has = (column: string): boolean => Object.hasOwn(cells, column) && cells[column] !== null;
  if (!completed && !columnsOf(type, name).some((column) => has(column.name))) return null;
  return readCells(type, name, {
    has,
    read: (column, scalar) => {
      const fail = (cause: string): never => {
        throw new Error(cause);
      };
      // A stream may have left its subrange, which is then what the trace shows.
      const wide = scalar.kind === "int" ? { ...scalar, low: undefined, high: undefined } : scalar;
      if (has(column)) return parseCell(String(cells[column]), column, wide, false, fail);
      return completed ? (someValue(scalar) as null) : null;
    },
  });
}

/** Just what a trace holds, which is the streams of the main node. */
export function recordedRun(trace: readonly TraceStep[]): Run {
  return {
    length: trace.length,
    applications: [],
    value: (stream, instant) => unlessNil(recorded(trace[instant], stream, false)),
  };
}

function rerun(node: FlatNode, trace: readonly TraceStep[]): Run | undefined {
  try {
    const run = execute(
      node,
      trace.map((cells) => ({
        input: (stream) => recorded(cells, stream, true),
        choose: (choice) => recorded(cells, choice, true),
      })),
    );
    const isAllowed = node.assertions.every(
      ({ stream, unfolds }) => unfolds || trace.every((_, instant) => run.value(stream, instant) === true),
    );
    return isAllowed ? run : undefined;
  } catch (error) {
    if (error instanceof InputError || error instanceof LimitExceeded) return undefined;
    throw error;
  }
}

/** One trace often falsifies many properties. */
const reruns = new WeakMap<readonly TraceStep[], Run | undefined>();

/**
 * Runs a counterexample again, for the streams of the callees and for a value in place of each nil. A trace has one
 * result a step for each place that calls a function, which is too few under a quantifier. So the new run counts only
 * if it is a counterexample too.
 */
export function counterexampleRun(node: FlatNode, violated: FlatCondition, trace: readonly TraceStep[]): Run {
  if (!reruns.has(trace)) reruns.set(trace, rerun(node, trace));
  const run = reruns.get(trace);
  return run?.value(violated.stream, trace.length - 1) === false ? run : recordedRun(trace);
}

/** The instants at which a stream has a value, each with that value. */
export function samplesOf(run: Run, stream: Shown): [instant: number, value: Value][] {
  const samples: [number, Value][] = [];
  for (let instant = 0; instant < run.length; instant++) {
    const value = run.value(stream, instant);
    if (value !== undefined) samples.push([instant, value]);
  }
  return samples;
}
