import { LimitExceeded } from "../base/limits";
import type { Task } from "../base/task";
import { Interrupted } from "../base/work";
import { Board, type Failure, type Finding } from "../engines/board";
import type { EngineContext, Workspace } from "../engines/engine";
import { type EngineName, TECHNIQUE_NAMES, type TechniqueName } from "../engines/names";
import { type Answer, type Solver, SolverFailure } from "../solver/solver";
import type { Solvers } from "../solver/solvers";
import { findDomains } from "../system/domains";
import { findPremise } from "../system/premise";
import type { System } from "../system/system";
import { Unrolling } from "../system/unrolling";
import type { PlannedTask, Strategy } from "./plan";
import { Scheduler } from "./scheduler";
import { requireRoom } from "./watchdog";

/** What went wrong in a task. A timeout is no failure of the task, and is thrown on. */
export function failureOf(error: unknown): Failure {
  if (error instanceof Interrupted && error.reason === "timeout") throw error;
  const message = error instanceof Error ? error.message : String(error);
  if (error instanceof SolverFailure) return { reason: "solver", message };
  const exhausted =
    error instanceof Interrupted ||
    error instanceof LimitExceeded ||
    /allocation failed|maximum size exceeded|out of memory/i.test(message);
  return { reason: exhausted ? "memory" : "error", message };
}

/** The engines of one thread, with the board and the unrollings that they share. */
export class Lane {
  readonly board: Board;
  readonly workspace: Workspace;
  readonly scheduler = new Scheduler();
  private readonly owned = new Map<string, Set<Solver>>();
  private readonly asking = new Set<string>();

  constructor(
    system: System,
    private readonly strategy: Strategy,
    private readonly solvers: Solvers,
    publish: (finding: Finding) => void,
  ) {
    const domains = this.uses("domains") ? findDomains(system) : new Map();
    this.workspace = {
      system,
      domains,
      premise: this.uses("premise") ? findPremise(system) : system.terms.true,
      initial: new Unrolling(system),
      anywhere: new Unrolling(system, domains),
    };
    this.board = new Board(system, (finding) => {
      if (finding.kind !== "safe") this.scheduler.interrupt();
      publish(finding);
    });
  }

  /** Whether a task is waiting for a solver, rather than for what other tasks find. */
  get isAsking(): boolean {
    return this.asking.size > 0;
  }

  private *ask(name: string, query: Task<Answer>): Task<Answer> {
    yield;
    this.asking.add(name);
    try {
      return yield* query;
    } finally {
      this.asking.delete(name);
    }
  }

  private uses(name: EngineName | TechniqueName): boolean {
    const { engines, disabled } = this.strategy;
    return TECHNIQUE_NAMES.includes(name as TechniqueName)
      ? !disabled.includes(name as TechniqueName)
      : engines.includes(name as EngineName);
  }

  startEngine(task: PlannedTask): void {
    this.start(task, (failure) => this.board.post({ kind: "stopped", task: task.name, failure }));
  }

  start(
    { name, engine, share, delay }: Omit<PlannedTask, "lane">,
    onEnd: (failure: Failure | undefined) => void,
  ): void {
    const owned = new Set<Solver>();
    const newSolver = (): Solver => {
      const solver = this.solvers.create(this.workspace.system.terms);
      owned.add(solver);
      const dispose = (): void => {
        if (owned.delete(solver)) solver.dispose();
      };
      return {
        assert: (term) => solver.assert(term),
        check: (assumptions, anyOf) => this.ask(name, solver.check(assumptions, anyOf)),
        dispose,
      };
    };
    this.owned.set(name, owned);
    const context: EngineContext = {
      ...this.workspace,
      board: this.board,
      uses: (what) => this.uses(what),
      newSolver,
      requireRoomFor: (depth) => requireRoom(name, depth, this.strategy.memory),
    };
    this.scheduler.add(
      name,
      engine(context),
      share,
      (error) => {
        this.drop(name);
        onEnd(error === undefined ? undefined : failureOf(error));
      },
      delay,
    );
  }

  drop(name: string): void {
    this.scheduler.remove(name);
    for (const solver of this.owned.get(name) ?? []) solver.dispose();
    this.owned.delete(name);
    this.asking.delete(name);
  }

  dispose(): void {
    for (const name of this.owned.keys()) this.drop(name);
  }
}
