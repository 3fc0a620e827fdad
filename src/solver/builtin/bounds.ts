import { compare, type Rational } from "../../base/rational";
import { spend } from "../../base/work";
import type { Literal } from "./literals";
import type { Unknown } from "./unknown";

export const DERIVED: Literal = -1;

/** `unknown <= value + epsilon * ε`, or `>=`, for an infinitesimal ε that makes a bound strict. */
export class Bound {
  visited = 0;

  /** It holds because of `literal`, or if that is `DERIVED`, because of `causes`. */
  constructor(
    readonly unknown: Unknown,
    readonly isUpper: boolean,
    readonly value: Rational,
    readonly epsilon: number,
    readonly literal: Literal,
    readonly causes: readonly Bound[],
    readonly level: number,
    readonly replaces: Bound | undefined,
  ) {}
}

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
