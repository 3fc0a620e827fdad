import { Random } from "../base/random";
import type { Task } from "../base/task";
import { workSpent } from "../base/work";
import type { Constant, Term } from "../logic/term";
import { conjuncts } from "../system/premise";
import { Simulator } from "../system/simulator";
import type { System } from "../system/system";
import type { EngineContext } from "./engine";
import { Landmarks } from "./landmarks";
import { postCounterexample } from "./refutation";

/** The end of a run, which took the same inputs `repeats` times after the run `before`. */
interface Waypoint {
  readonly before: Waypoint | undefined;
  readonly inputs: readonly Constant[];
  readonly repeats: number;
  readonly length: number;
}

const LONGEST_COUNTEREXAMPLE = 500_000;
const MOST_TRACE_VALUES = 5_000_000;
const LONGEST_EXCURSION = 200;
const FAR = 32;
const FIRST_EPOCH = 1000;
const SHRINKING_EFFORT = 1_000_000;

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
    const run = { steps: shrink(simulator, expand(waypoint), violated), functions: new Map() };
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

type Steps = (readonly Constant[])[];

function expand(end: Waypoint): Steps {
  const steps: Steps = new Array(end.length);
  for (let at: Waypoint | undefined = end; at; at = at.before) steps.fill(at.inputs, at.length - at.repeats, at.length);
  return steps;
}

/** Cuts ever smaller stretches out of a counterexample for as long as it stays one. */
function shrink(simulator: Simulator, original: Steps, violated: readonly number[]): Steps {
  const stop = workSpent() + SHRINKING_EFFORT;
  const violatingPrefix = (steps: Steps): Steps | undefined => {
    simulator.start();
    for (let i = 0; i < steps.length && simulator.step(steps[i]); i++) {
      if (violated.every((property) => !simulator.holds(property))) return steps.slice(0, i + 1);
    }
    return undefined;
  };
  let best = original;
  // Most leaps play no part in the violation, and capping them all at once is cheap to try.
  for (let cap = 1; best === original && cap < original.length / 4; cap *= 4) {
    best = violatingPrefix(original.filter((inputs, i) => inputs !== original[i - cap])) ?? original;
  }
  for (let size = best.length >> 1; size >= 1; size >>= 1) {
    for (let at = 0; at + size < best.length && workSpent() < stop; ) {
      const shorter = violatingPrefix(best.toSpliced(at, size));
      if (shorter) best = shorter;
      else at += size;
    }
  }
  return best;
}
