import { Random } from "../base/random";
import type { Task } from "../base/task";
import type { Constant, Term } from "../logic/term";
import { conjuncts } from "../system/premise";
import { Simulator } from "../system/simulator";
import type { System } from "../system/system";
import type { EngineContext } from "./engine";
import { Landmarks } from "./landmarks";
import { postCounterexample } from "./refutation";
import { expand, type Stretch, shrink } from "./shrinking";

/** The last stretch of a run of `length` steps. */
interface Waypoint extends Stretch {
  readonly before: Waypoint | undefined;
  readonly length: number;
}

const LONGEST_COUNTEREXAMPLE = 500_000;
const MOST_TRACE_VALUES = 5_000_000;
const LONGEST_EXCURSION = 200;
const FAR = 32;
const FIRST_EPOCH = 1000;

/**
 * Looks for deep counterexamples by random simulation. Plain random runs keep returning to the same few states, so it
 * remembers a run to each new kind of state and sets out again from those it has tried least, and it leaps over
 * counting loops. Now and then it forgets everything, in case its landmarks have led it astray.
 */
export function* randomSearch(context: EngineContext): Task {
  const { system, premise, uses } = context;
  const random = new Random(2);
  const simulator = new Simulator(system, premise, distances(system), random);
  for (let epoch = 0; ; epoch++) {
    const landmarks = new Landmarks<Waypoint>(system, random);
    const leapChance = uses("acceleration") && epoch % 2 === 0 ? 0.2 : 0;
    for (let left = FIRST_EPOCH * 2 ** Math.min(epoch >> 1, 6); left > 0; left--) {
      yield* excursion(context, simulator, landmarks, random, leapChance);
      yield;
    }
  }
}

function* excursion(
  context: EngineContext,
  simulator: Simulator,
  landmarks: Landmarks<Waypoint>,
  random: Random,
  leapChance: number,
): Task {
  const { system, board } = context;
  const longest = Math.min(LONGEST_COUNTEREXAMPLE, Math.floor(MOST_TRACE_VALUES / (1 + system.signals.length)));
  const from = random.chance(0.1) ? undefined : landmarks.pick();
  const patience = random.pick([4, 4, 8, 8, 64]);
  let waypoint = from?.run;
  simulator.start(from?.state, waypoint?.inputs);
  for (
    let steps = 0, left = LONGEST_EXCURSION;
    steps < patience && left-- > 0 && (waypoint?.length ?? 0) < longest && simulator.wander();
    steps++
  ) {
    const length = (waypoint?.length ?? 0) + 1;
    const violated = board.open.filter((property) => !simulator.holds(property));
    // A loop with no end in sight is left early, or the run would have no room for anything after it.
    const leapt =
      violated.length === 0 && random.chance(leapChance)
        ? simulator.leap(Math.min(longest - length, 2 ** random.between(4, 22)))
        : 0;
    waypoint = { before: waypoint, inputs: simulator.inputs as Constant[], repeats: 1 + leapt, length: length + leapt };
    const isNew = landmarks.offer(
      simulator.state as Constant[],
      waypoint,
      waypoint.length,
      length === 1 ? FAR : nearest(simulator.observation(), board.open),
    );
    if (isNew) steps = 0;
    if (violated.length === 0) continue;
    const run = { steps: expand(shrink(simulator, stretchesTo(waypoint), violated)), functions: new Map() };
    yield* postCounterexample(context, "simulation", violated, run);
    return;
  }
}

/** For each property, how many conjuncts of its negation are false. Runs that leave few are worth extending. */
function distances({ terms, later }: System): Term[] {
  const [zero, one] = [terms.constant(0), terms.constant(1)];
  return later.properties.map((property) => {
    const parts = [...conjuncts(terms.not(property))].filter(({ op }) => op !== "and").slice(0, FAR);
    return parts.reduce((sum, part) => terms.add(sum, terms.ite(part, zero, one)), zero);
  });
}

function nearest(distances: readonly Constant[], open: readonly number[]): number {
  return open.reduce((least, property) => Math.min(least, distances[property] as number), FAR);
}

function stretchesTo(end: Waypoint): Stretch[] {
  const stretches: Stretch[] = [];
  for (let at: Waypoint | undefined = end; at; at = at.before) stretches.push(at);
  return stretches.reverse();
}
