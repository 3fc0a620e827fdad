import type { Task } from "../base/task";
import type { Term } from "../logic/term";
import type { Terms } from "../logic/terms";
import type { Solver } from "../solver/solver";
import type { Cube } from "../system/preimage";
import { combinations } from "./ic3/combinations";

/** A set of states, as the models of a solver under some assumptions, in which `at` reads a literal. */
export interface StateSet {
  readonly solver: Solver;
  readonly assumptions: readonly Term[];
  at(literal: Term): Term;
}

/**
 * An interpolant without proofs, so that any solver will do: cubes that miss `a` and together cover a second set.
 * `outside` gives a cube of that set that is not within the given ones, if there is one. The result is `undefined`
 * if the sets meet.
 */
export function* separate(
  terms: Terms,
  a: StateSet,
  outside: (covered: readonly Cube[]) => Task<Cube | undefined>,
): Task<Cube[] | undefined> {
  const covered: Cube[] = [];
  for (let cube = yield* outside(covered); cube; cube = yield* outside(covered)) {
    let general = yield* missing(a, cube);
    if (!general) return undefined;
    for (let progress = true; progress; ) {
      progress = false;
      const current: Cube = general;
      for (const candidate of [...current.map((_, i) => current.toSpliced(i, 1)), ...combinations(terms, current)]) {
        const larger: Cube | undefined = yield* missing(a, candidate);
        if (!larger) continue;
        [general, progress] = [larger, true];
        break;
      }
    }
    covered.push(general);
  }
  return covered;
}

/** A part of the cube that misses the set, if the cube does. */
function* missing({ solver, assumptions, at }: StateSet, cube: Cube): Task<Cube | undefined> {
  const instances = cube.map(at);
  const { core } = yield* solver.check([...assumptions, ...instances]);
  return core && cube.filter((_, i) => core.includes(instances[i]));
}
