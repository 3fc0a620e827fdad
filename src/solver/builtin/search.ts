import { spend, workSpent } from "../../base/work";
import { ConflictAnalysis } from "./analysis";
import type { Literal } from "./literals";
import { NO_REASON, type Trail } from "./trail";

/** What the search needs from a theory. A conflict is a list of true literals that cannot all hold. */
export interface Theory {
  /** Takes in the new literals of the trail, and assigns what they imply. */
  propagate(): Literal[] | undefined;
  /** Decides whether the literals taken in are consistent, integrality aside. */
  check(): Literal[] | undefined;
  /** With the whole cone assigned: a new literal to decide, or `undefined` if there is a model. */
  split(): Literal | undefined;
  explain(reason: number, into: Literal[]): void;
  /** The literal of `variable` that holds in the current solution, if the variable is an atom. */
  preferred(variable: number): Literal | undefined;
  openLevel(): void;
  backtrack(level: number): void;
}

/** All assumptions share this decision level, so a conflict on it ends the query. */
const ASSUMPTION_LEVEL = 1;
const FEWEST_CONFLICTS_BETWEEN_RESTARTS = 50;

/** Conflict-driven clause learning modulo a theory. */
export class Search {
  /** After `unsat`, the assumptions to blame. */
  core: Literal[] = [];
  private readonly analysis: ConflictAnalysis;
  private assumptions: readonly Literal[] = [];
  private contradictory = false;
  private conflictsSinceRestart = 0;
  private recentGlue = 0;
  private usualGlue = 0;
  private learntLimit = 3000;
  private fixedAtCompaction = 0;

  constructor(
    private readonly trail: Trail,
    private readonly theory: Theory,
  ) {
    this.analysis = new ConflictAnalysis(trail, (reason, into) => theory.explain(reason, into));
  }

  /** Adds a clause; nothing may be decided. */
  addClause(literals: readonly Literal[]): void {
    const { values, clauses } = this.trail;
    const open: Literal[] = [];
    const sorted = literals.length > 8 ? Int32Array.from(literals).sort() : literals;
    spend(4 + literals.length);
    for (let i = 0; i < sorted.length; i++) {
      const literal = sorted[i];
      const nearby = Math.max(0, open.length - 8);
      if (values[literal] > 0 || open.includes(literal ^ 1, nearby)) return;
      if (values[literal] === 0 && !open.includes(literal, nearby)) open.push(literal);
    }
    if (open.length > 1) clauses.add(open, 0, 0);
    else if (open.length === 1) this.trail.assign(open[0], NO_REASON);
    else this.contradictory = true;
  }

  begin(assumptions: readonly Literal[]): void {
    this.backtrack(0);
    this.assumptions = assumptions;
    this.core = [];
    this.conflictsSinceRestart = 0;
    this.trail.startQuery();
    this.trail.include(assumptions, false);
  }

  /** Searches until there is an answer or `budget` units of work are spent. */
  resume(budget: number): "sat" | "unsat" | "paused" {
    const { trail, theory } = this;
    const stop = workSpent() + budget;
    while (!this.contradictory) {
      if (workSpent() > stop) return "paused";
      const conflict = this.propagate();
      if (conflict) {
        if (!this.resolve(conflict)) break;
      } else if (trail.levelStarts.length === 0) {
        this.tidy();
        if (!this.assume()) break;
      } else if (trail.clauses.learntCount > this.learntLimit) this.backtrack(0);
      else if (
        this.conflictsSinceRestart >= FEWEST_CONFLICTS_BETWEEN_RESTARTS &&
        this.recentGlue > 1.1 * this.usualGlue
      ) {
        this.conflictsSinceRestart = 0;
        this.backtrack(ASSUMPTION_LEVEL);
      } else {
        const decision = this.pickLiteral() ?? theory.split();
        if (decision === undefined) return "sat";
        this.openLevel();
        if (trail.values[decision] === 0) trail.assign(decision, NO_REASON);
      }
    }
    return "unsat";
  }

  backtrack(level: number): void {
    this.trail.backtrack(level);
    this.theory.backtrack(level);
  }

  private openLevel(): void {
    this.trail.levelStarts.push(this.trail.size);
    this.theory.openLevel();
  }

  private propagate(): Literal[] | undefined {
    const { trail, theory } = this;
    do {
      const conflict = this.propagateClauses() ?? theory.propagate();
      if (conflict) return conflict;
    } while (trail.propagated < trail.size);
    return theory.check();
  }

  private propagateClauses(): Literal[] | undefined {
    const clause = this.trail.propagate();
    if (clause === NO_REASON) return undefined;
    const conflict: Literal[] = [];
    this.analysis.causesInClause(clause, -1, conflict);
    return conflict;
  }

  /** Propagates after each assumption, so that cores favour the early ones. Tells whether they all hold so far. */
  private assume(): boolean {
    const { trail, analysis } = this;
    this.openLevel();
    for (const literal of this.assumptions) {
      if (trail.values[literal] > 0) continue;
      if (trail.values[literal] < 0) {
        this.core = [literal, ...analysis.assumptionsBehind([literal ^ 1])];
        return false;
      }
      trail.assign(literal, NO_REASON);
      const conflict = this.propagateClauses();
      if (conflict) {
        this.core = analysis.assumptionsBehind(conflict);
        return false;
      }
    }
    return true;
  }

  /** Learns from a conflict and jumps back. Tells whether the search can go on. */
  private resolve(conflict: Literal[]): boolean {
    const { trail, analysis } = this;
    const { levels } = trail;
    let level = 0;
    for (const literal of conflict) level = Math.max(level, levels[literal >> 1]);
    if (level <= ASSUMPTION_LEVEL) {
      this.core = analysis.assumptionsBehind(conflict);
      this.contradictory = this.core.length === 0;
      return false;
    }
    this.backtrack(level);
    const clause = analysis.learn(conflict);
    const glue = new Set(clause.map((literal) => levels[literal >> 1])).size;
    this.conflictsSinceRestart++;
    this.recentGlue += (glue - this.recentGlue) / 32;
    this.usualGlue += (glue - this.usualGlue) / Math.min(analysis.count, 4096);
    this.backtrack(clause.length === 1 ? 0 : levels[clause[1] >> 1]);
    trail.assign(clause[0], clause.length === 1 ? NO_REASON : trail.clauses.add(clause, glue, analysis.count));
    return true;
  }

  private tidy(): void {
    const { trail } = this;
    const crowded = trail.clauses.learntCount > this.learntLimit;
    // Each fixed variable satisfies some clauses; a pass over all of them must be worth that.
    if (!crowded && (trail.size - this.fixedAtCompaction) * 500 < trail.clauses.size + 20_000) return;
    trail.clauses.compact(trail.values, crowded);
    this.fixedAtCompaction = trail.size;
    if (crowded) this.learntLimit = Math.max(this.learntLimit + 200, trail.clauses.learntCount + 1500);
  }

  private pickLiteral(): Literal | undefined {
    const { trail } = this;
    const { heap, values } = trail;
    let popped = 1;
    let variable = heap.pop();
    for (; variable >= 0 && (values[2 * variable] !== 0 || !trail.inCone(2 * variable)); popped++)
      variable = heap.pop();
    spend(2 * popped);
    if (variable < 0) return undefined;
    return this.theory.preferred(variable) ?? 2 * variable + trail.phases[variable];
  }
}
