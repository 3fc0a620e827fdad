import type { Task } from "../base/task";
import { workSpent } from "../base/work";
import type { FlatNode } from "../kernel/flat";
import type { FunctionTable } from "../logic/model";
import type { Constant } from "../logic/term";
import { BuiltinSolver } from "../solver/builtin/builtin-solver";
import { type Answer, SolverFailure } from "../solver/solver";
import { encode } from "../system/encode";
import { slice } from "../system/slice";
import { Unrolling } from "../system/unrolling";

/** A run that satisfies all assertions for ever, as the value of each input that they depend on at any step. */
export interface Background {
  input(step: number, name: string): Constant | undefined;
  readonly functions: FunctionTable;
}

const LOOP_LENGTHS = [1, 2, 4];
const EFFORT = 2_000_000;

/**
 * Looks briefly for a run that loops. The parts of a model can be checked apart only if there is one: it shows that
 * no part's assertions cut another's runs short, and it completes each part's counterexamples.
 */
export function findBackground(node: FlatNode): Background | undefined {
  if (node.assertions.length === 0) return { input: () => undefined, functions: new Map() };
  const system = slice(encode(node, []).system);
  const { terms } = system;
  const unrolling = new Unrolling(system);
  const solver = new BuiltinSolver(terms);
  const positions = new Map(system.inputs.map(({ name }, position) => [name, position]));
  const stop = workSpent() + EFFORT;
  for (const length of LOOP_LENGTHS) {
    const steps = Array.from({ length: 2 * length }, (_, step) => unrolling.constraint(step));
    const loops = unrolling.states(2 * length).map((state, i) => terms.equal(state, unrolling.states(length)[i]));
    const answer = answerBy(solver.check([...steps, ...loops]), stop);
    if (!answer) return undefined;
    if (!answer.model) continue;
    const run = unrolling.run(answer.model, 2 * length);
    return {
      input: (step, name) => run.steps[step < length ? step : length + (step % length)][positions.get(name) ?? -1],
      functions: run.functions,
    };
  }
  return undefined;
}

/** The answer to a query of the built-in solver, unless it fails or the thread's work passes `stop` first. */
export function answerBy(query: Task<Answer>, stop: number): Answer | undefined {
  try {
    let result = query.next();
    while (!result.done && workSpent() < stop) result = query.next();
    return result.done ? result.value : undefined;
  } catch (error) {
    if (error instanceof SolverFailure) return undefined;
    throw error;
  }
}
