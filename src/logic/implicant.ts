import { add, compare, multiply, numerator, type Rational, ratio } from "../base/rational";
import { spend } from "../base/work";
import { addScaled, type Linear, linearConstant, linearOf, scale } from "./linear";
import type { Model } from "./model";
import type { Relation } from "./relation";
import { isComparison, type Term } from "./term";
import { turnBounds } from "./term-bounds";
import { intervalOf, turnsOf, wordOf } from "./words";

/** `linear relation 0`. */
export interface Constraint {
  readonly linear: Linear;
  readonly relation: Relation | "<>";
}

export function linearValue(model: Model, { terms, coefficients, constant }: Linear): Rational {
  return terms.reduce((total, term, i) => add(total, multiply(coefficients[i], model.number(term))), constant);
}

/** The strict inequality that a disequality is in a model. */
export function sideOf(model: Model, linear: Linear): Constraint {
  return { linear: compare(linearValue(model, linear), 0) < 0 ? linear : scale(linear, -1), relation: "<" };
}

/**
 * A conjunction that a model satisfies and that fixes the values of some formulas: their path through `and` and
 * `ite`. What is not linear arithmetic stays as it is, as a part of a constraint or as one of the `atoms`.
 */
export class Implicant {
  /** Boolean variables and applications, which must keep their values. */
  readonly atoms: Term[] = [];
  readonly constraints: Constraint[] = [];
  private readonly fixed = new Set<Term>();
  private readonly linears = new Map<Term, Linear>();
  private readonly pending: Term[] = [];

  /** `cost` ranks the ways to falsify a conjunction; a formula of cost 0 needs no explanation at all. */
  constructor(
    private readonly model: Model,
    private readonly cost: (formula: Term) => number,
    formulas: readonly Term[],
  ) {
    for (const formula of formulas) this.fix(formula);
    for (const term of this.pending) this.explain(term);
  }

  private fix(formula: Term): void {
    const term = formula.op === "not" ? formula.args[0] : formula;
    if (this.fixed.has(term) || this.cost(term) === 0) return;
    this.fixed.add(term);
    this.pending.push(term);
  }

  private explain(term: Term): void {
    const { model } = this;
    const { op, args } = term;
    const holds = model.holds(term);
    spend(20 + args.length);
    if (op === "ite") {
      this.fix(args[0]);
      this.fix(args[model.holds(args[0]) ? 1 : 2]);
    } else if (op === "and" && !holds) this.fix(this.cheapestFalse(args));
    else if (op === "and" || op === "iff") for (const arg of args) this.fix(arg);
    else if (isComparison(term)) {
      const linear = addScaled(this.linear(args[0]), -1, linearConstant(term.value as Rational));
      if (linear.terms.length === 0) return;
      if (holds || op === "=") this.constraints.push({ linear, relation: holds ? (op as Relation) : "<>" });
      else this.constraints.push({ linear: scale(linear, -1), relation: op === "<" ? "<=" : "<" });
    } else if (op !== "constant") this.atoms.push(term);
  }

  private cheapestFalse(args: readonly Term[]): Term {
    let best = args[0];
    let bestCost = Number.POSITIVE_INFINITY;
    for (const arg of args) {
      const atom = arg.op === "not" ? arg.args[0] : arg;
      const cost = this.fixed.has(atom) ? 0 : this.cost(atom);
      if (cost >= bestCost || this.model.holds(arg)) continue;
      if (cost === 0) return arg;
      [best, bestCost] = [arg, cost];
    }
    return best;
  }

  /** A numeric term with each `ite` replaced by the branch that the model takes. */
  private linear(root: Term): Linear {
    const { linears, model } = this;
    const path = [root];
    while (path.length > 0) {
      const term = path[path.length - 1];
      const { op, args } = term;
      spend(10);
      const parts = op === "ite" ? [args[model.holds(args[0]) ? 1 : 2]] : op === "sum" || op === "wrap" ? args : [];
      const missing = linears.has(term) ? [] : parts.filter((part) => !linears.has(part));
      for (const part of missing) path.push(part);
      if (missing.length > 0) continue;
      path.pop();
      if (linears.has(term)) continue;
      if (op === "ite") this.fix(args[0]);
      const known = parts.map((part) => linears.get(part) as Linear);
      const sum = (): Linear =>
        known.reduce(
          (total, part, i) => addScaled(total, term.coefficients[i], part),
          linearConstant(term.value as Rational),
        );
      if (op === "wrap") linears.set(term, this.unwrapped(term, known[0]));
      else linears.set(term, op === "ite" ? known[0] : op === "sum" ? sum() : linearOf(term));
    }
    return linears.get(root) as Linear;
  }

  /** A `wrap` of `argument`, constrained to take off as much as it does in the model. */
  private unwrapped(wrap: Term, argument: Linear): Linear {
    const word = wordOf(wrap);
    const turns = turnsOf(numerator(this.model.number(wrap.args[0])), word);
    const less = (linear: Linear, amount: bigint): Linear => addScaled(linear, -1, linearConstant(ratio(amount)));
    const result = less(argument, turns << BigInt(word.width));
    if (result.terms.length === 0) return result;
    const { low, high } = intervalOf(word);
    const possible = turnBounds(wrap);
    if (turns !== possible?.low) this.constraints.push({ linear: scale(less(result, low), -1), relation: "<=" });
    if (turns !== possible?.high) this.constraints.push({ linear: less(result, high), relation: "<=" });
    return result;
  }
}
