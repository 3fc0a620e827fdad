import type { Task } from "../base/task";
import type { Term } from "../logic/term";
import { type Answer, type Solver, SolverFailure } from "./solver";

/** Uses one solver until it fails, and from then on another, which is told all that the first was. */
export class FallbackSolver implements Solver {
  private readonly assertions: Term[] = [];
  private replaced = false;

  constructor(
    private current: Solver,
    private readonly replacement: () => Solver,
  ) {}

  assert(term: Term): void {
    this.assertions.push(term);
    this.current.assert(term);
  }

  *check(assumptions: readonly Term[], anyOf?: readonly Term[]): Task<Answer> {
    try {
      return yield* this.current.check(assumptions, anyOf);
    } catch (error) {
      if (this.replaced || !(error instanceof SolverFailure)) throw error;
    }
    this.replaced = true;
    this.current.dispose();
    this.current = this.replacement();
    for (const term of this.assertions) this.current.assert(term);
    return yield* this.current.check(assumptions, anyOf);
  }

  dispose(): void {
    this.current.dispose();
  }
}
