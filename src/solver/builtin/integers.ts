import * as Q from "../../base/rational";
import { spend } from "../../base/work";
import { compareWithBound } from "./bounds";
import { combine, currentValue, formOf } from "./forms";
import type { Form, Unknown } from "./unknown";

/** Finding where to branch when the simplex solution is not integral. */

const MOST_TIGHT_CONSTRAINTS = 300;

export function isFractional(value: Q.Rational, epsilon: Q.Rational): boolean {
  return epsilon !== 0 || !Q.isInteger(value);
}

/** The greatest integer that is at most `value + epsilon * ε`. */
export function roundDown(value: Q.Rational, epsilon: Q.Rational): Q.Rational {
  return Q.isInteger(value) && Q.sign(epsilon) < 0 ? Q.subtract(value, 1) : Q.floor(value);
}

function isFixed({ lower, upper }: Unknown): boolean {
  return lower !== undefined && upper !== undefined && compareWithBound(lower.value, lower.epsilon, upper) === 0;
}

function isTight({ value, epsilon, lower, upper }: Unknown): boolean {
  return [lower, upper].some((bound) => bound && compareWithBound(value, epsilon, bound) === 0);
}

/**
 * An integer form whose value is fractional on the whole face of the polyhedron where the solution lies, if there is
 * one. Branching on it removes that face, whereas branching on single unknowns can follow an unbounded face for ever
 * (Dillig, Dillig and Aiken, "Cuts from Proofs"). Equalities are tried first, since a form that they fix refutes both
 * branches at once.
 */
export function obstructingForm(unknowns: readonly Unknown[], equalitiesOnly: boolean): Form | undefined {
  const active = unknowns.filter((unknown) => unknown.inTableau && isTight(unknown));
  const tight = [...active.filter(isFixed), ...(equalitiesOnly ? [] : active.filter((unknown) => !isFixed(unknown)))];
  if (tight.length > MOST_TIGHT_CONSTRAINTS) return undefined;

  // Each row is kept over coordinates that are a unimodular change of the unknowns.
  const coordinates = new Map<Unknown, Form>();
  const coordinate = (unknown: Unknown): Form => coordinates.get(unknown) ?? formOf(unknown);
  const rows = tight.map((unknown) => {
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
      const factors = new Map([...row].map(([unknown, value]) => [unknown, Q.floor(Q.add(Q.divide(value, divisor), HALF))]));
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
