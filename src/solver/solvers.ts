import type { Terms } from "../logic/terms";
import { BuiltinSolver } from "./builtin/builtin-solver";
import { FallbackSolver } from "./fallback-solver";
import { connectProcess } from "./smtlib-process";
import { SmtLibSolver } from "./smtlib-solver";
import type { Solver } from "./solver";
import { EmbeddedZ3 } from "./z3";

/** Makes the solvers of one thread, of the kind that the user chose: `builtin`, `z3`, or a command. */
export class Solvers {
  private readonly z3 = new EmbeddedZ3();

  constructor(readonly choice: string) {}

  /** Whether each solver is a process, and so runs beside the others without threads. */
  get external(): boolean {
    return this.choice !== "builtin" && this.choice !== "z3";
  }

  create(terms: Terms): Solver {
    if (this.external) return new SmtLibSolver(`the solver \`${this.choice}\``, connectProcess(this.choice));
    return this.choice === "z3" ? this.createZ3() : new FallbackSolver(new BuiltinSolver(terms), () => this.createZ3());
  }

  createZ3(): Solver {
    return new SmtLibSolver("Z3", (listener) => this.z3.connect(listener));
  }

  dispose(): void {
    this.z3.stop();
  }
}
