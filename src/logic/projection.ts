import { absolute, add, compare, divide, negate, type Rational, sign } from "../base/rational";
import { spend } from "../base/work";
import { type Constraint, linearValue, sideOf } from "./implicant";
import { addScaled, type Linear, linearConstant, linearOf, scale } from "./linear";
import type { Model } from "./model";
import { normalComparison } from "./relation";
import type { Term } from "./term";

/**
 * Model-based projection (Komuravelli, Gurfinkel and Chaki, "SMT-Based Model Checking for Recursive Programs"):
 * constraints without `variable` that the model satisfies, and that some value of `variable` extends to the given
 * ones. Where the integers would need divisibility, it takes the variable's value in the model, which is as sound.
 */
export function eliminate(constraints: readonly Constraint[], variable: Term, model: Model): Constraint[] {
  spend(10 * constraints.length);
  const coefficientIn = ({ linear }: Constraint): Rational => linear.coefficients[linear.terms.indexOf(variable)] ?? 0;
  const others = constraints.filter((constraint) => coefficientIn(constraint) === 0);
  const integral = variable.sort === "int";
  const involved = constraints
    .filter((constraint) => coefficientIn(constraint) !== 0)
    .map((constraint) => (integral ? tightened(constraint) : constraint));
  const isSolvable = (constraint: Constraint): boolean =>
    !integral || (absolute(coefficientIn(constraint)) === 1 && isIntegral(constraint.linear));
  /** Substitutes the value at which `solved` is zero. */
  const substitute = (constraint: Constraint, solved: Constraint, relation = constraint.relation): Constraint => ({
    linear: addScaled(
      constraint.linear,
      negate(divide(coefficientIn(constraint), coefficientIn(solved))),
      solved.linear,
    ),
    relation,
  });

  const equation = involved.find((constraint) => constraint.relation === "=" && isSolvable(constraint));
  if (equation) return [...others, ...involved.map((constraint) => substitute(constraint, equation))];

  const bounds = involved
    .map((constraint) => (constraint.relation === "<>" ? sideOf(model, constraint.linear) : constraint))
    .map((bound) => (integral ? tightened(bound) : bound));
  if (bounds.every(({ relation }) => relation !== "=")) {
    const lower = bounds.filter((bound) => sign(coefficientIn(bound)) < 0);
    const upper = bounds.filter((bound) => sign(coefficientIn(bound)) > 0);
    if (lower.length === 0 || upper.length === 0) return others;
    const distance = (bound: Constraint): Rational =>
      divide(linearValue(model, bound.linear), absolute(coefficientIn(bound)));
    for (const side of lower.length <= upper.length ? [lower, upper] : [upper, lower]) {
      const tightest = side.reduce((a, b) =>
        (compare(distance(b), distance(a)) || (b.relation === "<" ? 1 : -1)) > 0 ? b : a,
      );
      if (!isSolvable(tightest)) continue;
      // Just inside a strict bound, those on its side may be equal to it, and the opposite ones may not.
      const relationOf = (bound: Constraint): Constraint["relation"] =>
        tightest.relation === "<" ? (side.includes(bound) ? "<=" : "<") : bound.relation;
      return [
        ...others,
        ...bounds.filter((bound) => bound !== tightest).map((bound) => substitute(bound, tightest, relationOf(bound))),
      ];
    }
  }
  const pinned: Constraint = {
    linear: { terms: [variable], coefficients: [1], constant: negate(model.number(variable)) },
    relation: "=",
  };
  return [...others, ...involved.map((constraint) => substitute(constraint, pinned))];
}

function isIntegral({ terms }: Linear): boolean {
  return terms.every(({ sort }) => sort === "int");
}

/** Over the integers: with coprime coefficients, and not strict. */
export function tightened(constraint: Constraint): Constraint {
  const { linear, relation } = constraint;
  if (relation === "<>" || linear.terms.length === 0 || !isIntegral(linear)) return constraint;
  const normal = normalComparison(linear.coefficients, linear.constant, relation, true);
  if (!normal) return { linear: linearConstant(1), relation: "=" };
  const form = {
    terms: linear.terms,
    coefficients: normal.coefficients,
    constant: negate(normal.negated ? add(normal.bound, 1) : normal.bound),
  };
  return { linear: normal.negated ? scale(form, -1) : form, relation: normal.relation };
}

/** Reads a comparison or its negation as a constraint. */
export function constraintOf(literal: Term): Constraint | undefined {
  const atom = literal.op === "not" ? literal.args[0] : literal;
  if (atom.op !== "<=" && atom.op !== "<" && atom.op !== "=") return undefined;
  const linear = { ...linearOf(atom.args[0]), constant: negate(atom.value as Rational) };
  if (atom === literal || atom.op === "=") return { linear, relation: atom === literal ? atom.op : "<>" };
  return tightened({ linear: scale(linear, -1), relation: atom.op === "<" ? "<=" : "<" });
}
