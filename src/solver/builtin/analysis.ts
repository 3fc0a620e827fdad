import { spend } from "../../base/work";
import { HEADER, LAST_USED } from "./clauses";
import { grown, type Literal } from "./literals";
import { NO_REASON, type Trail } from "./trail";

const IN_CLAUSE = 1;
const IMPLIED = 2;
const NOT_IMPLIED = 3;
const DEEPEST_MINIMISATION = 30;

/** Conflict analysis over the implication graph, as in MiniSat. */
export class ConflictAnalysis {
  /** The conflicts analysed so far, which is the clock that dates clauses. */
  count = 0;
  private marks = new Int8Array(0);
  private readonly marked: number[] = [];

  /** `explain` appends the true literals from which the theory derived something. */
  constructor(
    private readonly trail: Trail,
    private readonly explain: (reason: number, into: Literal[]) => void,
  ) {}

  /** Appends the true literals that a clause holds against it, leaving out the one of `except`. */
  causesInClause(clause: number, except: number, into: Literal[]): void {
    const { arena } = this.trail.clauses;
    const end = clause + HEADER + arena[clause];
    arena[clause + LAST_USED] = this.count;
    for (let at = clause + HEADER; at < end; at++) if (arena[at] >> 1 !== except) into.push(arena[at] ^ 1);
  }

  private causes(variable: number, into: Literal[]): void {
    const reason = this.trail.reasons[variable];
    if (reason < 0) this.explain(~reason, into);
    else this.causesInClause(reason, variable, into);
  }

  private mark(variable: number, mark: number): void {
    this.marks[variable] = mark;
    this.marked.push(variable);
  }

  private start(): void {
    if (this.marks.length < this.trail.levels.length) this.marks = grown(this.marks, this.trail.levels.length);
    spend(4 * this.marked.length);
    while (this.marked.length > 0) this.marks[this.marked.pop() as number] = 0;
  }

  /**
   * The first-UIP clause for true literals that conflict, some of them on the current level. The asserting literal
   * comes first, and the one of the next highest level second.
   */
  learn(conflict: Literal[]): Literal[] {
    this.start();
    this.count++;
    const { marks, trail } = this;
    const { levels, literals, heap } = trail;
    const level = trail.levelStarts.length;
    const earlier: Literal[] = [];
    let open = 0;
    let at = trail.size;
    for (;;) {
      while (conflict.length > 0) {
        const literal = conflict.pop() as Literal;
        const variable = literal >> 1;
        if (marks[variable] !== 0 || levels[variable] === 0) continue;
        this.mark(variable, IN_CLAUSE);
        heap.bump(variable);
        if (levels[variable] === level) open++;
        else earlier.push(literal ^ 1);
      }
      do at--;
      while (marks[literals[at] >> 1] === 0);
      if (--open === 0) break;
      this.causes(literals[at] >> 1, conflict);
    }
    heap.decay();

    const clause = [literals[at] ^ 1];
    let levelMask = 0;
    for (const literal of earlier) levelMask |= 1 << (levels[literal >> 1] & 31);
    for (const literal of earlier) {
      if (this.isImplied(literal >> 1, levelMask, 0, conflict)) continue;
      clause.push(literal);
      if (levels[literal >> 1] <= levels[clause[1] >> 1]) continue;
      clause[clause.length - 1] = clause[1];
      clause[1] = literal;
    }
    return clause;
  }

  /** Whether the rest of the learnt clause makes this variable's literal redundant. */
  private isImplied(variable: number, levelMask: number, depth: number, stack: Literal[]): boolean {
    const { levels, reasons } = this.trail;
    if (reasons[variable] === NO_REASON || depth > DEEPEST_MINIMISATION) return false;
    const base = stack.length;
    this.causes(variable, stack);
    let implied = true;
    while (stack.length > base) {
      const cause = (stack.pop() as Literal) >> 1;
      if (!implied || levels[cause] === 0) continue;
      if (this.marks[cause] === 0) {
        const possible = (levelMask & (1 << (levels[cause] & 31))) !== 0;
        this.mark(cause, possible && this.isImplied(cause, levelMask, depth + 1, stack) ? IMPLIED : NOT_IMPLIED);
      }
      implied = this.marks[cause] !== NOT_IMPLIED;
    }
    return implied;
  }

  /** The assumptions from which these true literals follow, when nothing else has been decided. */
  assumptionsBehind(pending: Literal[]): Literal[] {
    this.start();
    const { levels, reasons } = this.trail;
    const found: Literal[] = [];
    while (pending.length > 0) {
      const literal = pending.pop() as Literal;
      const variable = literal >> 1;
      if (this.marks[variable] !== 0 || levels[variable] === 0) continue;
      this.mark(variable, IN_CLAUSE);
      if (reasons[variable] === NO_REASON) found.push(literal);
      else this.causes(variable, pending);
    }
    return found;
  }
}
