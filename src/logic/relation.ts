import { ceiling, compare, divide, floor, isInteger, negate, type Rational, sign, subtract } from "../base/rational";
import { commonFactor } from "./linear";

export type Relation = "<=" | "<" | "=";

export function related(relation: Relation, left: Rational, right: Rational): boolean {
  const order = compare(left, right);
  return relation === "<=" ? order <= 0 : relation === "<" ? order < 0 : order === 0;
}

/** `Σ coefficients[i] * x[i]  relation  bound`, or its negation. */
export interface NormalComparison {
  readonly coefficients: readonly Rational[];
  readonly relation: Relation;
  readonly bound: Rational;
  readonly negated: boolean;
}

/**
 * The one normal form of `constant + Σ coefficients[i] * x[i]  relation  0`, for at least one x. It is `undefined`
 * for an equation that no integers satisfy. `integral` says whether every x is an integer.
 */
export function normalComparison(
  coefficients: readonly Rational[],
  constant: Rational,
  relation: Relation,
  integral: boolean,
): NormalComparison | undefined {
  const factor = commonFactor(coefficients);
  const scaled = factor === 1 ? coefficients : coefficients.map((coefficient) => divide(coefficient, factor));
  const bound = divide(negate(constant), factor);
  if (relation === "=") {
    return integral && !isInteger(bound) ? undefined : { coefficients: scaled, relation, bound, negated: false };
  }
  // Dividing by a negative number turns `<=` into `>=`, which is the negation of `<`.
  const negated = sign(factor) < 0;
  const strict = (relation === "<") !== negated;
  if (!integral) return { coefficients: scaled, relation: strict ? "<" : "<=", bound, negated };
  return { coefficients: scaled, relation: "<=", bound: strict ? subtract(ceiling(bound), 1) : floor(bound), negated };
}
