import { workSpent } from "../base/work";
import type { Constant } from "../logic/term";
import type { Simulator } from "../system/simulator";

/** Steps that all have the same inputs. */
export interface Stretch {
  readonly inputs: readonly Constant[];
  readonly repeats: number;
}

const EFFORT = 3_000_000;

const lengthOf = (run: readonly Stretch[]): number => run.reduce((total, { repeats }) => total + repeats, 0);

export function expand(run: readonly Stretch[]): (readonly Constant[])[] {
  return run.flatMap(({ inputs, repeats }) => new Array<readonly Constant[]>(repeats).fill(inputs));
}

/** Shortens a counterexample that chance has found, for as long as it stays one and a limited effort allows. */
export function shrink(
  simulator: Simulator,
  original: readonly Stretch[],
  violated: readonly number[],
): readonly Stretch[] {
  const stop = workSpent() + EFFORT;
  let best = original;
  const improve = (candidate: readonly Stretch[]): boolean => {
    const shorter = workSpent() < stop && violation(simulator, candidate, violated, lengthOf(best) - 1, stop);
    best = shorter || best;
    return Boolean(shorter);
  };
  // Most leaps play no part in the violation, and capping them all at once is cheap to try.
  for (let cap = 1; best === original && cap < lengthOf(original) / 4; cap *= 4) {
    improve(original.map(({ inputs, repeats }) => ({ inputs, repeats: Math.min(repeats, cap) })));
  }
  for (let before = Number.POSITIVE_INFINITY; lengthOf(best) < before && workSpent() < stop; ) {
    before = lengthOf(best);
    for (let size = best.length >> 1; size >= 1; size >>= 1) {
      for (let at = 0; at + size <= best.length && workSpent() < stop; )
        if (!improve(best.toSpliced(at, size))) at += size;
    }
    for (let at = 0; at < best.length && workSpent() < stop; at++) {
      for (let cut = best[at].repeats >> 1; cut >= 1; cut >>= 1) {
        while (
          at < best.length &&
          cut < best[at].repeats &&
          improve(best.with(at, { ...best[at], repeats: best[at].repeats - cut }))
        );
      }
    }
    // A step that only prepares a wait may as well be the first of it.
    for (let at = 1; at < best.length && workSpent() < stop; at++) {
      const [a, b] = [best[at - 1], best[at]];
      improve(
        best.toSpliced(at - 1, 2, {
          ...b,
          inputs: b.inputs.map((value, i) => (value === false ? a.inputs[i] : value)),
        }),
      );
    }
  }
  return best;
}

/** The run up to its first violation, if that comes within `most` steps. Its last stretch goes on as far as need be. */
function violation(
  simulator: Simulator,
  run: readonly Stretch[],
  violated: readonly number[],
  most: number,
  stop: number,
): Stretch[] | undefined {
  let left = most;
  simulator.start();
  for (const [index, { inputs, repeats }] of run.entries()) {
    const planned = index === run.length - 1 ? left : Math.min(repeats, left);
    for (let taken = 0; taken < planned; taken += simulator.leap(planned - taken)) {
      const before = simulator.state;
      if (workSpent() > stop || !simulator.step(inputs)) return undefined;
      taken++;
      if (violated.every((property) => !simulator.holds(property)))
        return [...run.slice(0, index), { inputs, repeats: taken }];
      if (before?.every((value, i) => value === simulator.state?.[i])) break;
    }
    left -= planned;
    if (left === 0) break;
  }
  return undefined;
}
