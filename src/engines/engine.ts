import type { Task } from "../base/task";
import type { Term } from "../logic/term";
import type { Solver } from "../solver/solver";
import type { Domains } from "../system/domains";
import type { System } from "../system/system";
import type { Unrolling } from "../system/unrolling";
import type { Board } from "./board";
import type { EngineName, TechniqueName } from "./names";

/** A system with the forms of it that a thread's engines share. */
export interface Workspace {
  readonly system: System;
  readonly domains: Domains;
  /** See `findPremise`. */
  readonly premise: Term;
  /** Runs from the first step. */
  readonly initial: Unrolling;
  /** Runs from any later step whose states are within their domains. */
  readonly anywhere: Unrolling;
}

export interface EngineContext extends Workspace {
  readonly board: Board;
  /** Whether the user has left an engine or a technique on. */
  uses(name: EngineName | TechniqueName): boolean;
  /** Throws if the run has used up the memory that it may spend on going one step deeper. */
  requireRoomFor(depth: number): void;
  /** A solver that lasts as long as the engine, unless that disposes of it sooner. */
  newSolver(): Solver;
}

/** An engine posts findings on the board until it has no more, or is dropped because nothing is left open. */
export type Engine = (context: EngineContext) => Task;
