import { Random } from "../../base/random";
import { isUnboundedStream } from "../../kernel/families";
import type { FlatNode } from "../../kernel/flat";
import { INITIAL_STATE, step } from "../../kernel/interpreter";
import { randomInputs } from "../../trace/random-inputs";
import { TraceRecorder, type TraceStep } from "../../trace/trace";
import { AllowedInputs, type Taken } from "../../verify/allowed-inputs";

const TRIES = 8;

function attempt(node: FlatNode, length: number, random: Random): TraceStep[] {
  const solver = new AllowedInputs(node, random);
  const recorder = new TraceRecorder(node, node.locals);
  const history: Taken[] = [];
  for (let state = INITIAL_STATE; history.length < length; ) {
    const environment = solver.near(history, randomInputs(random));
    const result = environment && step(node, state, environment);
    if (!result || node.assertions.some(({ stream }) => result.values[stream.index] !== true)) break;
    history.push({ inputs: node.inputs.map(({ index }) => result.values[index]), choices: result.choices });
    recorder.record(result);
    state = result.state;
  }
  return recorder.steps;
}

/** A run that keeps all assertions and properties. It does not look ahead, so it may be shorter than was asked for. */
export function exampleRun(flat: FlatNode, length: number): TraceStep[] {
  const node = { ...flat, assertions: [...flat.assertions, ...flat.properties], properties: [] };
  let longest: TraceStep[] = [];
  if (node.streams.some(isUnboundedStream)) return longest;
  for (let seed = 1; seed <= TRIES && longest.length < length; seed++) {
    const steps = attempt(node, length, new Random(seed));
    if (steps.length > longest.length) longest = steps;
  }
  return longest;
}
