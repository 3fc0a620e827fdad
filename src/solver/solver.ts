import type { Task } from "../base/task";
import type { Model } from "../logic/model";
import type { Term } from "../logic/term";

/** A model, or else a subset of the assumptions that is enough to rule one out. */
export type Answer =
  { readonly model: Model; readonly core?: never } | { readonly model?: never; readonly core: readonly Term[] };

/** An incremental satisfiability solver. */
export interface Solver {
  assert(term: Term): void;
  /**
   * Looks for a model of the assertions, all `assumptions`, and at least one of `anyOf` if that is given. Whatever
   * is neither a model nor a proof that there is none is a `SolverFailure`.
   */
  check(assumptions: readonly Term[], anyOf?: readonly Term[]): Task<Answer>;
  dispose(): void;
}

/** The solver gave up, crashed or ran out of memory. It cannot be used again. */
export class SolverFailure extends Error {}
