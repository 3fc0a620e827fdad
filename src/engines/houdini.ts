import { Random } from "../base/random";
import { type Task, waitUntil } from "../base/task";
import type { Constant, Term } from "../logic/term";
import { Simulator } from "../system/simulator";
import type { EngineContext } from "./engine";
import { Path } from "./path";

/** The strongest claim of some shape that is true of all the steps seen so far. */
export interface Conjecture {
  /** The terms of the later phase that it is about. */
  readonly observed: readonly Term[];
  /** Takes in the values of those terms at one more step. Tells whether that changed anything. */
  weaken(values: readonly Constant[]): boolean;
  /** The claim, as a conjunction. */
  atoms(): Term[];
  copy(): Conjecture;
}

const FIRST_RUNS = 12;
/** A random run goes on for as long as it has weakened the conjecture within this many steps. */
const PATIENCE = 12;
const LONGEST_RUN = 200;

/**
 * Proves as much of a conjecture as is inductive, at depths 1 to `deepest` (Kahsai, Ge and Tinelli,
 * "Instantiation-Based Invariant Discovery"). Runs from the first step weaken the conjecture for good; counterexamples
 * to induction weaken only a copy, since a deeper induction may not meet them.
 */
export function* proveConjecture(context: EngineContext, conjecture: Conjecture, deepest: number): Task {
  const { system, board, initial, anywhere } = context;
  const simulator = new Simulator(system, conjecture.observed, new Random(1));
  for (let run = 0; run < FIRST_RUNS; run++) {
    simulator.start();
    if (simulator.wander()) explore(simulator, conjecture);
    yield;
  }

  const base = new Path(context.newSolver(), initial, 1);
  const step = new Path(context.newSolver(), anywhere, 0);
  for (let depth = 1; depth <= deepest; depth++) {
    base.extendTo(depth);
    yield* weakenUntilValid(context, simulator, conjecture, base, false);
    if (conjecture.atoms().every((atom) => board.isLemma(atom))) return;
    step.extendTo(depth);
    const terms = yield* weakenUntilValid(context, simulator, conjecture.copy(), step, true);
    board.post({ kind: "lemmas", terms, depth, compressed: false });
  }
}

/** Weakens a conjecture until it holds at the last step of a path, and gives what is left. */
function* weakenUntilValid({ system, board }: EngineContext, simulator: Simulator, conjecture: Conjecture, path: Path, inductive: boolean): Task<Term[]> {
  const { solver, unrolling, depth } = path;
  for (;;) {
    if (inductive) path.catchUp(board.lemmas);
    const atoms = conjecture.atoms().filter((atom) => !board.isLemma(atom));
    const violations = atoms.map((atom) => system.terms.not(unrolling.at(depth, atom)));
    const { model } = yield* solver.check(inductive ? path.before(atoms) : [], violations);
    if (!model) return atoms;
    const values = (terms: readonly Term[]): Constant[] => terms.map((term) => model.value(term));
    simulator.start(values(unrolling.states(depth)), model.functions);
    if (!simulator.step(values(unrolling.inputs(depth))) || !conjecture.weaken(simulator.observation())) {
      throw new Error("the simulator disagrees with the solver about a candidate invariant");
    }
    // The conjecture now admits that step, so it must admit whatever can follow, which is cheap to find.
    explore(simulator, conjecture);
  }
}

function explore(simulator: Simulator, conjecture: Conjecture): void {
  for (let steps = 0, idle = 0; steps < LONGEST_RUN && idle < PATIENCE && simulator.wander(); steps++) {
    idle = conjecture.weaken(simulator.observation()) ? 0 : idle + 1;
  }
}

/** Waits for the interval analysis, on whose bounds the other generators build. */
export function afterIntervals({ board, uses }: EngineContext): Task {
  return waitUntil(() => !uses("intervals") || board.stopped.has("intervals"));
}
