import { Random } from "../base/random";
import { denominator, numerator, type Rational } from "../base/rational";
import type { Task } from "../base/task";
import { spend } from "../base/work";
import type { Constant } from "../logic/term";
import { Simulator } from "../system/simulator";
import type { EngineContext } from "./engine";
import { postCounterexample } from "./refutation";

/** The end of a run, which took the same inputs `repeats` times after the run `before`. */
interface Waypoint {
  readonly before: Waypoint | undefined;
  readonly inputs: readonly Constant[];
  readonly repeats: number;
  readonly length: number;
}

/** The first run to have reached some kind of state. */
interface Landmark {
  readonly waypoint: Waypoint;
  readonly state: readonly Constant[];
  visits: number;
}

const LONGEST_COUNTEREXAMPLE = 500_000;
const MOST_TRACE_VALUES = 5_000_000;
const MOST_LANDMARKS = 50_000;
const STEPS_PER_EXCURSION = 24;

/**
 * Looks for deep counterexamples by random simulation. Plain random runs keep returning to the same few states, so it
 * remembers a run to each new kind of state and sets out again from those it has tried least, and it leaps over
 * counting loops.
 */
export function* randomSearch(context: EngineContext): Task {
  const { system, premise, board, uses } = context;
  const random = new Random(2);
  const simulator = new Simulator(system, premise, [], random);
  const longest = Math.min(LONGEST_COUNTEREXAMPLE, Math.floor(MOST_TRACE_VALUES / (1 + system.signals.length)));
  const landmarks: Landmark[] = [];
  const seen = new Set<number>();

  for (;;) {
    const from = random.chance(0.1) ? undefined : leastTried(landmarks, random);
    let waypoint = from?.waypoint;
    simulator.start(from?.state, waypoint?.inputs);
    for (let steps = 0; steps < STEPS_PER_EXCURSION && (waypoint?.length ?? 0) < longest && simulator.wander(); steps++) {
      const length = (waypoint?.length ?? 0) + 1;
      const violated = board.open.filter((property) => !simulator.holds(property));
      const leaps = violated.length === 0 && uses("acceleration") && random.chance(0.2);
      // A loop with no end in sight is left early, or the run would have no room for anything after it.
      const leapt = leaps ? simulator.leap(Math.min(longest - length, 2 ** random.between(4, 22))) : 0;
      waypoint = { before: waypoint, inputs: simulator.inputs as Constant[], repeats: 1 + leapt, length: length + leapt };
      if (violated.length > 0) yield* postCounterexample(context, "simulation", violated, { steps: expand(waypoint), functions: new Map() });

      const state = simulator.state as Constant[];
      const kind = kindOf(state);
      if (seen.has(kind)) continue;
      if (landmarks.length >= MOST_LANDMARKS) {
        landmarks.length = 0;
        seen.clear();
      }
      seen.add(kind);
      landmarks.push({ waypoint, state, visits: 0 });
    }
    yield;
  }
}

function leastTried(landmarks: readonly Landmark[], random: Random): Landmark | undefined {
  if (landmarks.length === 0) return undefined;
  const recent = landmarks[landmarks.length - 1 - random.below(Math.min(landmarks.length, 16))];
  const drawn = [random.pick(landmarks), random.pick(landmarks), recent];
  // Short runs are worth more, since their counterexamples are easier to read.
  const cost = ({ visits, waypoint }: Landmark): number => visits + Math.log2(waypoint.length) / 2;
  const best = drawn.reduce((a, b) => (cost(b) < cost(a) ? b : a));
  best.visits++;
  return best;
}

/** A hash that tells small numbers apart, and larger ones only by their order of magnitude, in quarters of an octave. */
function kindOf(state: readonly Constant[]): number {
  spend(20 + 2 * state.length);
  let hash = 0;
  for (const value of state) {
    const number = typeof value === "object" ? approximate(value) : Number(value);
    const size = Math.abs(number);
    const bucket = Math.sign(number) * (size <= 16 ? Math.ceil(size) : Math.floor(4 * Math.log2(size)) + 1);
    hash = Math.imul(hash ^ bucket, 0x2c1b3c6d);
    hash ^= hash >>> 15;
  }
  return hash & 0x3fffffff;
}

function approximate(value: Rational): number {
  return Number(numerator(value)) / Number(denominator(value));
}

function expand(end: Waypoint): (readonly Constant[])[] {
  const steps = new Array<readonly Constant[]>(end.length);
  for (let at: Waypoint | undefined = end; at; at = at.before) steps.fill(at.inputs, at.length - at.repeats, at.length);
  return steps;
}
