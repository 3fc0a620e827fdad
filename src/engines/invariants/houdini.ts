import { Random } from "../../base/random";
import { type Task, waitUntil } from "../../base/task";
import type { Constant, Term } from "../../logic/term";
import { Simulator } from "../../system/simulator";
import type { EngineContext } from "../engine";
import { Path } from "../path";

/** The strongest claim of some shape that is true of all the steps seen so far. */
export interface Conjecture {
  /** The terms of the later phase that it is about. */
  readonly observed: readonly Term[];
  /** Takes in the values of those terms at one more step. Tells whether that changed anything. */
  weaken(values: readonly Constant[]): boolean;
  /** The claim, as a conjunction. It is asked for once between two queries, which is the time to widen. */
  atoms(): Term[];
  copy(): Conjecture;
}

const FIRST_RUNS = 8;
/** A random run goes on for as long as it has weakened the conjecture within this many steps. */
const PATIENCE = 6;
const LONGEST_RUN = 60;
const LONGEST_LEAP = 2 ** 36;

/**
 * Proves as much of a conjecture as is inductive, at depths 1 to `deepest` (Kahsai, Ge and Tinelli,
 * "Instantiation-Based Invariant Discovery"). Runs from the first step weaken the conjecture for good; counterexamples
 * to induction weaken only a copy, since a deeper induction may not meet them. It claims nothing outside the premise.
 */
export function* proveConjecture(context: EngineContext, conjecture: Conjecture, deepest: number): Task {
  const { system, premise, board, initial, anywhere } = context;
  const simulator = new Simulator(system, premise, [...conjecture.observed, premise], new Random(1));
  for (let run = 0; run < FIRST_RUNS; run++) {
    simulator.start();
    if (simulator.wander()) explore(simulator, conjecture);
    yield;
  }

  const base = new Path(context.newSolver(), initial, 1);
  const step = new Path(context.newSolver(), anywhere, 0);
  for (let depth = 1; depth <= deepest; depth++) {
    base.extendTo(depth);
    if ((yield* weakenUntilValid(context, simulator, conjecture, base, false)).length === 0) break;
    step.extendTo(depth);
    const terms = yield* weakenUntilValid(context, simulator, conjecture.copy(), step, true);
    board.post({ kind: "lemmas", terms, depth, compressed: false });
  }
  base.solver.dispose();
  step.solver.dispose();
}

/** Weakens a conjecture until it holds at the last step of a path, and gives what is left that is new. */
function* weakenUntilValid(
  context: EngineContext,
  simulator: Simulator,
  conjecture: Conjecture,
  path: Path,
  inductive: boolean,
): Task<Term[]> {
  const { system, premise, board } = context;
  const { terms } = system;
  const { solver, unrolling, depth } = path;
  const guarded = (atom: Term): Term => terms.implies(premise, atom);
  for (;;) {
    if (inductive) path.catchUp(board.lemmas);
    const atoms = conjecture.atoms().filter((atom) => !board.isLemma(guarded(atom)));
    // The premise cannot come back once lost, so if it holds at the last step it held at all.
    const hypotheses = [unrolling.at(depth, premise), ...(inductive ? path.before(atoms) : [])];
    const { model } = yield* solver.check(
      hypotheses,
      atoms.map((atom) => terms.not(unrolling.at(depth, atom))),
    );
    if (!model) return atoms.map(guarded);
    const values = (all: readonly Term[]): Constant[] => all.map((term) => model.value(term));
    // Going through the step before shows the simulator any loop that the violation is part of.
    const from = inductive || depth > 1 ? depth - 1 : depth;
    simulator.start(values(unrolling.states(from)), undefined, model.functions);
    if (from < depth) simulator.step(values(unrolling.inputs(from)));
    const [state, changedByLeap] = [
      simulator.state,
      from < depth && simulator.leap(LONGEST_LEAP) > 0 && observe(simulator, conjecture),
    ];
    if (changedByLeap) explore(simulator, conjecture);
    simulator.start(state, undefined, model.functions);
    if (!simulator.step(values(unrolling.inputs(depth))) || !(observe(simulator, conjecture) || changedByLeap)) {
      throw new Error("the simulator disagrees with the solver about a candidate invariant");
    }
    // The conjecture now admits that step, so it must admit whatever can follow, which is cheap to find.
    explore(simulator, conjecture);
  }
}

function observe(simulator: Simulator, conjecture: Conjecture): boolean {
  const values = simulator.observation();
  return values.pop() === true && conjecture.weaken(values);
}

function explore(simulator: Simulator, conjecture: Conjecture): void {
  for (let steps = 0, idle = 0; steps < LONGEST_RUN && idle < PATIENCE && simulator.wander(); steps++) {
    const changed = observe(simulator, conjecture);
    idle = changed ? 0 : idle + 1;
    if (!changed || simulator.leap(LONGEST_LEAP) === 0) continue;
    observe(simulator, conjecture);
  }
}

/** Waits for the interval analysis, on whose bounds the other generators build. */
export function afterIntervals({ board, uses }: EngineContext): Task {
  return waitUntil(() => !uses("intervals") || board.stopped.has("intervals"));
}
