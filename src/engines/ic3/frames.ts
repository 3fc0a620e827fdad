import type { Task } from "../../base/task";
import type { Model } from "../../logic/model";
import type { Term } from "../../logic/term";
import type { Solver } from "../../solver/solver";
import { type Cube, subsumes } from "../../system/preimage";
import type { EngineContext } from "../engine";

/** The level of cubes that no run ever reaches. */
export const FOREVER = Number.POSITIVE_INFINITY;

/** A step into a cube, or else a part of the cube that no such step reaches either. */
export type Entry = { readonly model: Model; readonly core?: never } | { readonly model?: never; readonly core: Cube };

/** Each query and each subsumed clause leaves something behind in the solver, which is rebuilt after this many. */
const MOST_STALE = 3000;

/**
 * The frames of IC3. Frame `i` holds every state that steps 1 to `i` can start in. `levels[i]` lists the cubes that
 * are excluded from it and not from the next. No property is assumed in them, so all properties can share them.
 */
export class Frames {
  readonly levels: Cube[][] = [[], []];
  private readonly invariants: Cube[] = [];
  private solver: Solver;
  private readonly start: Solver;
  private lemmasTaken = 0;
  private stale = 0;

  constructor(private readonly context: EngineContext) {
    this.start = context.newSolver();
    this.start.assert(context.initial.constraint(0));
    this.solver = this.rebuilt();
  }

  get top(): number {
    return this.levels.length - 1;
  }

  addLevel(): void {
    this.solver.assert(this.context.system.terms.implies(this.switchOf(this.top), this.switchOf(this.top + 1)));
    this.levels.push([]);
  }

  /** Whether a known clause already excludes the cube at this level. */
  excludes(cube: Cube, level: number): boolean {
    const covers = (cubes: readonly Cube[]): boolean => cubes.some((other) => subsumes(other, cube));
    return covers(this.invariants) || this.levels.some((cubes, i) => i >= level && covers(cubes));
  }

  exclude(cube: Cube, level: number): void {
    for (let i = 1; i <= Math.min(level, this.top); i++) {
      const { length } = this.levels[i];
      this.levels[i] = this.levels[i].filter((other) => !subsumes(cube, other));
      this.stale += length - this.levels[i].length;
    }
    if (level === FOREVER) this.invariants.push(cube);
    else {
      this.levels[level].push(cube);
      this.assertClause(this.solver, cube, level);
    }
  }

  /** Makes cubes that are inductive together known to every engine, this one included. */
  publish(cubes: readonly Cube[]): void {
    const { system, board } = this.context;
    for (const cube of cubes) this.exclude(cube, FOREVER);
    board.post({
      kind: "lemmas",
      terms: cubes.map((cube) => system.terms.not(system.terms.and(cube))),
      depth: 1,
      compressed: false,
    });
  }

  /** Whether the first step can lead into the cube. */
  *entryAtStart(cube: Cube): Task<Entry> {
    const { system, initial } = this.context;
    const after = initial.allAt(1, cube);
    const impossible = after.indexOf(system.terms.false);
    if (impossible >= 0) return { core: [cube[impossible]] };
    const { model, core } = yield* this.start.check(after);
    return model ? { model } : { core: cube.filter((_, i) => core.includes(after[i])) };
  }

  /** Whether a step from frame `level - 1`, outside the cube, can lead into it. */
  *entry(cube: Cube, level: number): Task<Entry> {
    if (level === 1) return { core: [] };
    const { system, anywhere } = this.context;
    const after = anywhere.allAt(1, cube);
    const outside = cube.map((literal) => system.terms.not(anywhere.at(0, literal)));
    const { model, core } = yield* this.ask(level - 1, after, outside);
    return model ? { model } : { core: cube.filter((_, i) => core.includes(after[i])) };
  }

  /** A query about one step from a frame. */
  ask(level: number, assumptions: readonly Term[], anyOf?: readonly Term[]): ReturnType<Solver["check"]> {
    const { board, anywhere } = this.context;
    if (this.stale++ > MOST_STALE) {
      this.solver.dispose();
      this.solver = this.rebuilt();
    }
    while (this.lemmasTaken < board.lemmas.length)
      this.solver.assert(anywhere.at(0, board.lemmas[this.lemmasTaken++].term));
    return this.solver.check(level === FOREVER ? assumptions : [this.switchOf(level), ...assumptions], anyOf);
  }

  private switchOf(level: number): Term {
    return this.context.system.terms.variable(`frame ${level}`, "bool");
  }

  private assertClause(solver: Solver, cube: Cube, level: number): void {
    const { system, anywhere } = this.context;
    solver.assert(system.terms.not(system.terms.and([this.switchOf(level), ...anywhere.allAt(0, cube)])));
  }

  private rebuilt(): Solver {
    const { system, anywhere, newSolver } = this.context;
    const solver = newSolver();
    solver.assert(anywhere.constraint(0));
    this.levels.forEach((cubes, level) => {
      if (level < this.top) solver.assert(system.terms.implies(this.switchOf(level), this.switchOf(level + 1)));
      for (const cube of cubes) this.assertClause(solver, cube, level);
    });
    this.lemmasTaken = 0;
    this.stale = 0;
    return solver;
  }
}
