import { type Diagnostic, diagnosticAt, fileError, InputError } from "../base/diagnostics";
import { LimitExceeded } from "../base/limits";
import { Random } from "../base/random";
import { counted, quotedList } from "../base/wording";
import type { FlatCondition, FlatNode } from "../kernel/flat";
import { type Environment, INITIAL_STATE, type Step, step } from "../kernel/interpreter";
import { randomInputs } from "../trace/random-inputs";
import { recordedInputs } from "../trace/recorded-inputs";
import { type Trace, TraceRecorder } from "../trace/trace";
import { readSource } from "./files";
import { type Model, requireMainNodes } from "./load";
import { OptionError } from "./option-error";

export interface SimulateOptions {
  /** A CSV or JSON trace. Without one, inputs are random. */
  readonly inputs?: string;
  readonly seed?: number;
  readonly steps?: number;
  /** Whether the trace has the main node's locals too. */
  readonly locals?: boolean;
}

export interface Simulation {
  readonly trace: Trace;
  readonly warnings: readonly Diagnostic[];
  /** False if it stopped early, having found no inputs that the assertions allow. */
  readonly complete: boolean;
}

const DEFAULT_STEPS = 10;
const TRIES_PER_STEP = 1000;
const MOST_VALUES = 20_000_000;

/** Runs the main node in the reference interpreter. */
export function simulate(model: Model, options: SimulateOptions): Simulation {
  const [node, ...others] = requireMainNodes(model);
  if (others.length > 0)
    throw new OptionError(`choose one of ${quotedList([node, ...others].map(({ name }) => name))} with --main`);
  const warnings: Diagnostic[] = [];
  const recorded =
    options.inputs === undefined
      ? undefined
      : recordedInputs(node, readSource(options.inputs), (warning) => warnings.push(warning));
  const length = options.steps ?? recorded?.length ?? DEFAULT_STEPS;
  if (recorded && length > recorded.length) {
    throw fileError(
      options.inputs as string,
      "trace",
      `${length} steps were asked for, but the trace has ${counted(recorded.length, "step")}`,
    );
  }
  const recorder = new TraceRecorder(node, options.locals ? node.locals : []);
  if (length * Math.max(1, recorder.finish().streams.length) > MOST_VALUES)
    throw new OptionError(`a trace may hold at most ${MOST_VALUES} values; ask for fewer steps`);

  const random = randomInputs(new Random(options.seed ?? 1));
  const reported = new Set<FlatCondition>();
  let state = INITIAL_STATE;
  for (let index = 0; index < length; index++) {
    const attempt = (environment: Environment): Step => atStep(model, index, () => step(node, state, environment));
    const result = recorded ? attempt(recorded[index]) : allowedStep(node, () => attempt(random));
    if (!result) {
      const message = `stopped at step ${index}: the assertions refused ${TRIES_PER_STEP} random inputs`;
      warnings.push({
        severity: "warning",
        code: "assertion",
        message,
        file: model.file,
        hint: "give the inputs with --inputs",
      });
      return { trace: recorder.finish(), warnings, complete: false };
    }
    for (const [code, conditions] of [
      ["assertion", node.assertions],
      ["property", node.properties],
    ] as const) {
      for (const condition of violated(conditions, result).filter((known) => !reported.has(known))) {
        reported.add(condition);
        warnings.push(
          diagnosticAt("warning", code, `the ${code} \`${condition.name}\` is false at step ${index}`, condition.span),
        );
      }
    }
    recorder.record(result);
    state = result.state;
  }
  return { trace: recorder.finish(), warnings, complete: true };
}

function violated(conditions: readonly FlatCondition[], { values }: Step): FlatCondition[] {
  return conditions.filter(({ stream }) => values[stream.index] === false);
}

function allowedStep(node: FlatNode, attempt: () => Step): Step | undefined {
  for (let tries = 0; tries < TRIES_PER_STEP; tries++) {
    const result = attempt();
    if (violated(node.assertions, result).length === 0) return result;
  }
  return undefined;
}

/** Says at which step the model failed. */
function atStep(model: Model, index: number, run: () => Step): Step {
  try {
    return run();
  } catch (error) {
    if (error instanceof LimitExceeded) throw fileError(model.file, "limit", `step ${index}: ${error.message}`);
    if (!(error instanceof InputError) || error.diagnostics[0].code === "trace") throw error;
    throw new InputError(
      error.diagnostics.map((diagnostic) => ({ ...diagnostic, message: `step ${index}: ${diagnostic.message}` })),
    );
  }
}
