import { reachable } from "../../base/graph";
import * as Q from "../../base/rational";
import { spend } from "../../base/work";
import { compareWithBound } from "./bounds";
import { combine, currentValue, formOf } from "./forms";
import type { Form, Unknown } from "./unknown";

/** Finding where to branch when the simplex solution is not integral. */

const MOST_CONSTRAINTS = 120;

export function isFractional(value: Q.Rational, epsilon: Q.Rational): boolean {
  return epsilon !== 0 || !Q.isInteger(value);
}

/** The greatest integer that is at most `value + epsilon * ε`. */
export function roundDown(value: Q.Rational, epsilon: Q.Rational): Q.Rational {
  return Q.isInteger(value) && Q.sign(epsilon) < 0 ? Q.subtract(value, 1) : Q.floor(value);
}

function isTight({ value, epsilon, lower, upper }: Unknown): boolean {
  return [lower, upper].some((bound) => bound && compareWithBound(value, epsilon, bound) === 0);
}

function widthOf({ lower, upper }: Unknown): Q.Rational | undefined {
  return lower && upper && Q.subtract(upper.value, lower.value);
}

/** The bounded unknowns that `start` is linked to by constraints, with those bounded on both sides first, narrowest first. */
function constraintsAround(start: Unknown, withTight: boolean): Unknown[] {
  const counts = (unknown: Unknown): boolean =>
    unknown.inTableau && (widthOf(unknown) !== undefined || (withTight && isTight(unknown)));
  const linked = reachable(
    [start],
    (unknown) => unknown.definition?.unknowns ?? (widthOf(unknown) === 0 ? [] : unknown.slacks.filter(counts)),
  );
  const constraints = [...linked].filter(counts).slice(0, MOST_CONSTRAINTS);
  const narrow = constraints
    .filter((unknown) => widthOf(unknown) !== undefined)
    .sort((a, b) => Q.compare(widthOf(a) as Q.Rational, widthOf(b) as Q.Rational));
  return [...narrow, ...constraints.filter((unknown) => widthOf(unknown) === undefined)];
}

/**
 * An integer form with a fractional value that the constraints around `start` determine, if there is one. Branching
 * on single unknowns can follow an unbounded direction for ever. A form that constraints with two bounds determine is
 * bounded, so branching on it ends (Bromberger, "A Reduction from Unbounded Linear Mixed Arithmetic Problems into
 * Bounded Problems"). One that the tight constraints determine removes their whole face (Dillig, Dillig and Aiken,
 * "Cuts from Proofs").
 */
export function determinedForm(start: Unknown, withTight: boolean): Form | undefined {
  // Each row is kept over coordinates that are a unimodular change of the unknowns.
  const coordinates = new Map<Unknown, Form>();
  const coordinate = (unknown: Unknown): Form => coordinates.get(unknown) ?? formOf(unknown);
  const rows = constraintsAround(start, withTight).map((unknown) => {
    const { unknowns: parts, coefficients } = unknown.definition ?? formOf(unknown);
    return new Map(parts.map((part, i) => [part, coefficients[i]]));
  });
  for (let row = rows.shift(); row; row = rows.shift()) {
    const real = [...row.keys()].find(({ integral }) => !integral);
    if (real) {
      for (const other of rows) subtractRow(other, row, Q.divide(other.get(real) ?? 0, row.get(real) as Q.Rational));
      continue;
    }
    // Euclid's algorithm on the columns leaves one coordinate, which the row fixes.
    while (row.size > 1) {
      const [least, divisor] = [...row].reduce((a, b) => (Q.compare(Q.absolute(a[1]), Q.absolute(b[1])) <= 0 ? a : b));
      const factors = new Map(
        [...row].map(([unknown, value]) => [unknown, Q.floor(Q.add(Q.divide(value, divisor), HALF))]),
      );
      coordinates.set(least, combine([...factors.keys()].map(coordinate), [...factors.values()], 0));
      factors.delete(least);
      for (const other of [row, ...rows]) subtractRow(other, factors, other.get(least) ?? 0);
    }
    for (const unknown of row.keys()) {
      if (isFractional(...currentValue(coordinate(unknown)))) return coordinate(unknown);
      for (const other of rows) other.delete(unknown);
    }
  }
  return undefined;
}

const HALF = Q.divide(1, 2);

function subtractRow(from: Map<Unknown, Q.Rational>, row: ReadonlyMap<Unknown, Q.Rational>, factor: Q.Rational): void {
  spend(factor === 0 ? 2 : 8 * row.size);
  if (factor === 0) return;
  for (const [unknown, value] of row) {
    const difference = Q.subtract(from.get(unknown) ?? 0, Q.multiply(factor, value));
    if (difference === 0) from.delete(unknown);
    else from.set(unknown, difference);
  }
}
