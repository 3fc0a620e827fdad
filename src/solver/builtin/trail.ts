import { spend } from "../../base/work";
import { ActivityHeap } from "./activity";
import { Clauses, HEADER } from "./clauses";
import { grown, type Literal, TRUE } from "./literals";

export const NO_REASON = 0;
const ALWAYS = 0x7fffffff;

/**
 * The partial assignment, with unit propagation.
 *
 * A query assigns only the variables in its cone: those that the assertions and its assumptions are defined from.
 * That is enough, because every other variable is a total function of variables before it. It lets one solver take
 * many small queries without paying for the definitions that earlier ones left behind.
 */
export class Trail {
  readonly clauses = new Clauses();
  readonly heap = new ActivityHeap();
  /** By literal: 1 if it is true, -1 if it is false, else 0. */
  values = new Int8Array(0);
  levels = new Int32Array(0);
  /** A clause, `NO_REASON`, or the complement of a number that the theory can explain. */
  reasons = new Int32Array(0);
  /** The sign that each variable last had. */
  phases = new Int8Array(0);
  /** Whether a variable may be decided, rather than only propagated. */
  decidable = new Int8Array(0);
  /** The true literals, in the order of their assignment. */
  literals = new Int32Array(0);
  size = 0;
  propagated = 0;
  /** Where each decision level starts in `literals`. */
  readonly levelStarts: number[] = [];
  variableCount = 0;

  /** A variable is in the cone if its entry is at least `query`. */
  private cone = new Int32Array(0);
  private query = 1;
  private readonly definitions: (readonly Literal[])[] = [];

  constructor() {
    this.newVariable([], false);
    this.assign(TRUE, NO_REASON);
  }

  /** Gives the positive literal of a new variable, which is defined from `inputs`. */
  newVariable(inputs: readonly Literal[], decidable: boolean): Literal {
    spend(10);
    const variable = this.variableCount++;
    if (variable === this.levels.length) this.reserve(Math.max(256, 2 * variable));
    this.definitions.push(inputs);
    this.decidable[variable] = decidable ? 1 : 0;
    this.phases[variable] = 1;
    return 2 * variable;
  }

  private reserve(variables: number): void {
    this.values = grown(this.values, 2 * variables);
    this.levels = grown(this.levels, variables);
    this.reasons = grown(this.reasons, variables);
    this.phases = grown(this.phases, variables);
    this.decidable = grown(this.decidable, variables);
    this.literals = grown(this.literals, variables);
    this.cone = grown(this.cone, variables);
    this.clauses.reserve(variables);
    this.heap.reserve(variables);
  }

  allowDecision(literal: Literal): void {
    this.decidable[literal >> 1] = 1;
    if (this.inCone(literal)) this.heap.insert(literal >> 1);
  }

  inCone(literal: Literal): boolean {
    return this.cone[literal >> 1] >= this.query;
  }

  /** Shrinks the cone to that of the assertions. */
  startQuery(): void {
    this.query++;
  }

  /** Adds to the cone, for good or for this query. */
  include(roots: readonly Literal[], always: boolean): void {
    const { cone, definitions, decidable, values, heap } = this;
    const mark = always ? ALWAYS : this.query;
    const pending = roots.slice();
    let visits = 0;
    while (pending.length > 0) {
      const literal = pending.pop() as Literal;
      const variable = literal >> 1;
      visits++;
      if (cone[variable] >= mark) continue;
      cone[variable] = mark;
      if (decidable[variable] === 1 && values[literal] === 0) heap.insert(variable);
      const inputs = definitions[variable];
      for (let i = 0; i < inputs.length; i++) if (cone[inputs[i] >> 1] < mark) pending.push(inputs[i]);
    }
    spend(2 * visits);
  }

  assign(literal: Literal, reason: number): void {
    this.values[literal] = 1;
    this.values[literal ^ 1] = -1;
    this.levels[literal >> 1] = this.levelStarts.length;
    this.reasons[literal >> 1] = reason;
    this.literals[this.size++] = literal;
  }

  backtrack(level: number): void {
    const { values, literals, phases, decidable, heap, levelStarts } = this;
    if (levelStarts.length <= level) return;
    const start = levelStarts[level];
    for (let i = start; i < this.size; i++) {
      const literal = literals[i];
      values[literal] = 0;
      values[literal ^ 1] = 0;
      phases[literal >> 1] = literal & 1;
      if (decidable[literal >> 1] === 1) heap.insert(literal >> 1);
    }
    spend(this.size - start);
    this.size = start;
    this.propagated = start;
    levelStarts.length = level;
  }

  /** Unit propagation with two watched literals. Gives a falsified clause, or `NO_REASON`. */
  propagate(): number {
    const { clauses, values, cone, literals } = this;
    const { arena, lists } = clauses;
    // The top level outlives the query, so nothing may be left out there.
    const query = this.levelStarts.length === 0 ? 0 : this.query;
    let { watches } = clauses;
    let conflict = NO_REASON;
    let visits = 0;
    while (conflict === NO_REASON && this.propagated < this.size) {
      const falsified = literals[this.propagated++] ^ 1;
      const end = lists[3 * falsified + 1];
      let from = lists[3 * falsified];
      let to = from;
      visits += 2 + ((end - from) >> 1);
      while (from < end) {
        let other = watches[from];
        const reference = watches[from + 1];
        from += 2;
        if (values[other] <= 0 && conflict === NO_REASON) {
          if (reference >= 0) {
            const first = reference + HEADER;
            other = arena[first] ^ arena[first + 1] ^ falsified;
            if (values[other] <= 0) {
              const last = first + arena[reference];
              let at = first + 2;
              while (at < last && values[arena[at]] < 0) at++;
              if (at < last) {
                arena[first] = other;
                arena[first + 1] = arena[at];
                arena[at] = falsified;
                clauses.watch(arena[first + 1], other, reference);
                watches = clauses.watches;
                continue;
              }
            }
          }
          const clause = reference < 0 ? ~reference : reference;
          if (values[other] < 0) conflict = clause;
          else if (values[other] === 0 && cone[other >> 1] >= query) this.assign(other, clause);
        }
        watches[to] = other;
        watches[to + 1] = reference;
        to += 2;
      }
      lists[3 * falsified + 1] = to;
    }
    spend(visits);
    return conflict;
  }
}
