import type { Task } from "../../base/task";
import { Interrupted } from "../../base/work";
import type { FlatCondition, FlatNode } from "../../kernel/flat";
import { INITIAL_STATE, step } from "../../kernel/interpreter";
import { applicationKey, Model } from "../../logic/model";
import { type Constant, type Term, variablesOf } from "../../logic/term";
import type { Solvers } from "../../solver/solvers";
import { type Trace, TraceRecorder } from "../../trace/trace";
import { environmentOf, NotARun } from "../replay";
import type { Defeat } from "./fixpoint";
import { type Game, goalOf, type Turn } from "./game";
import { minimalCore, pinned, solve } from "./queries";

/** A play that meets the guarantees until its last step, where those at the positions `conflict` cannot all be met. */
export interface Deadlock {
  readonly steps: readonly Model[];
  readonly conflict: readonly number[];
}

/** Plays the whole game against an opponent who follows a defeat in a part of it. The player lasts as long as it can. */
export function* findDeadlock(game: Game, { regions, traps, opening }: Defeat, solvers: Solvers): Task<Deadlock> {
  const { terms, controlled, later } = game;
  const steps: Model[] = [];
  let [turn, situation, rank] = [game.first, opening, regions.length - 1];
  for (;;) {
    const observed = variablesIn(turn).filter((variable) => !controlled.has(variable));
    const given = pinned(terms, observed, situation);
    let played: Model | undefined;
    while (!played && rank > 0) played = yield* solve(solvers, terms, [...given, goalOf(game, turn, regions[--rank])]);
    if (!played) {
      const { conflict, attempt } = yield* conflictIn(game, turn, given, solvers);
      return { steps: [...steps, attempt], conflict };
    }
    steps.push(played);
    const values = [...turn.next].map(([variable, value]) => [variable, played.value(value)] as const);
    const state = new Model(new Map(values), new Map());
    const trap = traps.find(({ states }) => state.holds(states));
    const attack =
      trap &&
      (yield* solve(solvers, terms, [...pinned(terms, later.next.keys(), state), later.assumption, trap.attack]));
    if (!trap || !attack || trap.rank > rank) throw new Error("the opponent cannot force the deadlock that was found");
    [turn, situation, rank] = [later, attack, trap.rank];
  }
}

function variablesIn({ assumption, guarantees, next, results }: Turn): Term[] {
  return variablesOf([assumption, ...guarantees, ...next.values(), ...results.keys(), ...results.values()]);
}

/** A minimal conflict, and a move that meets as many guarantees as one pass over them finds. */
function* conflictIn(
  { terms, controlled }: Game,
  { guarantees }: Turn,
  given: readonly Term[],
  solvers: Solvers,
): Task<{ conflict: number[]; attempt: Model }> {
  const solver = solvers.create(terms);
  try {
    for (const formula of [...given, ...controlled.values()]) solver.assert(formula);
    const { core } = yield* solver.check([...new Set(guarantees)]);
    let attempt = (yield* solver.check([])).model;
    if (!core || !attempt) throw new Error("the deadlock that was found is none");
    const conflict = yield* minimalCore(solver, core);
    const met: Term[] = [];
    for (const guarantee of [...guarantees.filter((one) => !conflict.includes(one)), ...conflict]) {
      const model: Model | undefined = attempt.holds(guarantee)
        ? attempt
        : (yield* solver.check([...met, guarantee])).model;
      if (model) met.push(guarantee);
      attempt = model ?? attempt;
    }
    return { conflict: conflict.map((guarantee) => guarantees.indexOf(guarantee)).sort((a, b) => a - b), attempt };
  } finally {
    solver.dispose();
  }
}

/** Runs a deadlock through the reference interpreter, and throws unless that bears it out. */
export function replayDeadlock(node: FlatNode, game: Game, { steps, conflict }: Deadlock): Trace {
  const results = new Map<string, Constant>();
  const inputs = steps.map((model, index) => {
    const turn = index === 0 ? game.first : game.later;
    for (const [result, { name, args }] of turn.results) {
      const given = args.map((arg) => model.value(arg));
      results.set(applicationKey(name, given), model.value(result));
    }
    const variables = [...variablesIn(turn), ...game.controlled.keys()];
    return new Map(variables.map((variable) => [variable.name, model.value(variable)]));
  });
  const open = {
    input: (index: number, name: string) => inputs[index].get(name),
    result: (application: string) => results.get(application),
  };
  const run = (sparing: boolean): Trace => {
    const recorder = new TraceRecorder(node, node.locals);
    let state = INITIAL_STATE;
    for (const index of steps.keys()) {
      const result = step(node, state, environmentOf(open, index, sparing));
      const resultOf = ({ stream }: FlatCondition): unknown => result.values[stream.index];
      const isLast = index === steps.length - 1;
      const broken = [...node.assertions, ...(isLast ? [] : node.properties)].find((one) => resultOf(one) !== true);
      if (broken) throw new NotARun(`\`${broken.name}\` fails at step ${index} of the deadlock trace`);
      if (isLast && !conflict.some((position) => resultOf(node.properties[position]) === false))
        throw new NotARun("the conflicting guarantees hold at the last step of the deadlock trace");
      recorder.record(result);
      state = result.state;
    }
    return recorder.finish();
  };
  try {
    // Most undefined values make no difference, and a trace is easier to read without them.
    return run(true);
  } catch (error) {
    if (error instanceof Interrupted) throw error;
    return run(false);
  }
}
