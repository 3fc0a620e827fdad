import { compare, type Rational } from "../../base/rational";
import { spend } from "../../base/work";
import type { Literal } from "./literals";
import { type Bound, DERIVED } from "./unknown";

/** Compares `value + epsilon * ε` with a bound. */
export function compareWithBound(value: Rational, epsilon: Rational, bound: Bound): number {
  return compare(value, bound.value) || compare(epsilon, bound.epsilon);
}

let visit = 0;

/** Appends the literals that `bounds` follow from. It empties `bounds`. */
export function explainBounds(bounds: Bound[], into: Literal[]): Literal[] {
  visit++;
  let count = 0;
  for (let bound = bounds.pop(); bound; bound = bounds.pop()) {
    count++;
    if (bound.visited === visit || bound.level === 0) continue;
    bound.visited = visit;
    if (bound.literal !== DERIVED) into.push(bound.literal);
    else for (const cause of bound.causes) bounds.push(cause);
  }
  spend(count);
  return into;
}
