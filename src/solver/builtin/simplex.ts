import { add, divide, multiply, type Rational, sign, subtract } from "../../base/rational";
import { spend } from "../../base/work";
import { compareWithBound } from "./bounds";
import { dropIdleRows, enterTableau, pivot } from "./tableau";
import type { Bound, Row, Unknown } from "./unknown";

/** After this many pivots in one check, Bland's rule takes over, which cannot cycle. */
const PIVOTS_BEFORE_BLAND = 200;

function violatedBound({ value, epsilon, lower, upper }: Unknown): Bound | undefined {
  if (lower && compareWithBound(value, epsilon, lower) < 0) return lower;
  return upper && compareWithBound(value, epsilon, upper) > 0 ? upper : undefined;
}

/** The incremental simplex method of Dutertre and de Moura, "A Fast Linear-Arithmetic Solver for DPLL(T)". */
export class Simplex {
  /** Every unknown that may be outside its bounds is here. */
  private readonly suspects: Unknown[] = [];
  private readonly tightened: Unknown[] = [];

  boundTightened(unknown: Unknown): void {
    if (!unknown.inTableau || violatedBound(unknown)) this.tightened.push(unknown);
  }

  /** Finds values within the bounds, or else gives bounds that conflict. */
  check(): Bound[] | undefined {
    const { tightened } = this;
    while (tightened.length > 0) {
      const unknown = tightened.pop() as Unknown;
      if (!unknown.lower && !unknown.upper) continue;
      if (!unknown.inTableau) enterTableau(unknown);
      const bound = violatedBound(unknown);
      if (bound && unknown.row) this.suspect(unknown);
      else if (bound) this.moveTo(unknown, bound.value, bound.epsilon);
    }
    for (let pivots = 0; ; pivots++) {
      const basic = this.firstViolated();
      if (!basic) return undefined;
      const row = basic.row as Row;
      const bound = violatedBound(basic) as Bound;
      const at = this.enteringPosition(row, bound, pivots >= PIVOTS_BEFORE_BLAND);
      if (at < 0) return [bound, ...row.unknowns.map((_, i) => limitingBound(row, i, bound) as Bound)];
      const entering = row.unknowns[at];
      const coefficient = divide(row.coefficients[at], row.scale);
      const step = divide(subtract(bound.value, basic.value), coefficient);
      this.shift(entering, step, divide(subtract(bound.epsilon, basic.epsilon), coefficient));
      pivot(row, at);
      this.suspect(entering);
    }
  }

  /** Sets an unknown that is not basic, and updates those that depend on it. */
  moveTo(unknown: Unknown, value: Rational, epsilon: Rational): void {
    this.shift(unknown, subtract(value, unknown.value), subtract(epsilon, unknown.epsilon));
  }

  private shift(unknown: Unknown, step: Rational, epsilonStep: Rational): void {
    dropIdleRows(unknown);
    const { column, places } = unknown;
    spend(4 + 2 * column.length);
    unknown.value = add(unknown.value, step);
    unknown.epsilon = add(unknown.epsilon, epsilonStep);
    for (let i = 0; i < column.length; i++) {
      const { basic, coefficients, scale } = column[i];
      const rate = divide(coefficients[places[i]], scale);
      basic.value = add(basic.value, multiply(rate, step));
      if (epsilonStep !== 0) basic.epsilon = add(basic.epsilon, multiply(rate, epsilonStep));
      this.suspect(basic);
    }
  }

  private suspect(unknown: Unknown): void {
    if (unknown.suspect || !violatedBound(unknown)) return;
    unknown.suspect = true;
    this.suspects.push(unknown);
  }

  private firstViolated(): Unknown | undefined {
    const { suspects } = this;
    let first: Unknown | undefined;
    spend(suspects.length);
    for (let i = suspects.length - 1; i >= 0; i--) {
      const unknown = suspects[i];
      if (first && unknown.index > first.index) continue;
      if (unknown.row && violatedBound(unknown)) first = unknown;
      else {
        unknown.suspect = false;
        suspects[i] = suspects[suspects.length - 1];
        suspects.pop();
      }
    }
    return first;
  }

  /** The unknown that can move the basic one towards `bound` and disturbs the fewest rows, or -1. */
  private enteringPosition(row: Row, bound: Bound, bland: boolean): number {
    let best = -1;
    let bestCost = 0;
    spend(row.unknowns.length);
    for (let i = 0; i < row.unknowns.length; i++) {
      const unknown = row.unknowns[i];
      const limit = limitingBound(row, i, bound);
      if (limit && compareWithBound(unknown.value, unknown.epsilon, limit) === 0) continue;
      const cost = bland ? unknown.index : unknown.column.length + (unknown.lower || unknown.upper ? 4 : 0);
      if (best < 0 || cost < bestCost) {
        best = i;
        bestCost = cost;
      }
    }
    return best;
  }
}

/** The bound that stops the unknown at `at` from moving the row's basic unknown towards `goal`. */
function limitingBound(row: Row, at: number, goal: Bound): Bound | undefined {
  return sign(row.coefficients[at]) > 0 === goal.isUpper ? row.unknowns[at].lower : row.unknowns[at].upper;
}
