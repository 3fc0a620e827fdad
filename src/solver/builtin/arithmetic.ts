import { cached } from "../../base/maps";
import { Random } from "../../base/random";
import * as Q from "../../base/rational";
import { spend } from "../../base/work";
import { normalComparison, related } from "../../logic/relation";
import { SolverFailure } from "../solver";
import { atomsBelow, BoundStore } from "./bound-store";
import { explainBounds } from "./bounds";
import { currentValue, formOf } from "./forms";
import { determinedForm, isFractional, roundDown } from "./integers";
import { FALSE, type Literal, TRUE } from "./literals";
import type { Theory } from "./search";
import { Simplex } from "./simplex";
import type { Trail } from "./trail";
import { type Atom, type Bound, type Form, Unknown } from "./unknown";

const PLAIN_BRANCHES = 2;
const MOST_BRANCHES = 5000;
const LARGEST_BRANCH_COEFFICIENT = 1000;

/** Linear arithmetic over the integers and the reals, as a theory of the search. */
export class Arithmetic implements Theory {
  /** The integer branches taken in this query. */
  branches = 0;
  private readonly simplex = new Simplex();
  private readonly bounds: BoundStore;
  private readonly unknowns: Unknown[] = [];
  private readonly slacks = new Map<string, Unknown>();
  /** By propositional variable. */
  private readonly atoms: (Atom | undefined)[] = [];
  private readonly levelStarts: number[] = [];
  /** How much of the trail has been taken in. */
  private taken = 0;
  private readonly random = new Random(1);

  constructor(private readonly trail: Trail) {
    this.bounds = new BoundStore(trail, this.simplex);
  }

  /** The caller may go on adding to `inputs` until the unknown is first used in a query. */
  newUnknown(integral: boolean, inputs: readonly Literal[], definition?: Form): Unknown {
    const unknown = new Unknown(this.unknowns.length, integral, this.trail.newVariable(inputs, false), definition);
    this.unknowns.push(unknown);
    return unknown;
  }

  /**
   * The literal of `form <= 0` or `form < 0`. One that is not `decidable` only ever gets a value by propagation,
   * which suits the one-way implications that define an unknown.
   */
  atMost({ unknowns, coefficients, constant }: Form, relation: "<=" | "<", decidable: boolean): Literal {
    if (unknowns.length === 0) return related(relation, constant, 0) ? TRUE : FALSE;
    const integral = unknowns.every((unknown) => unknown.integral);
    const normal = normalComparison(coefficients, constant, relation, integral);
    if (!normal) throw new Error("only an equation can lack a normal form");
    const unknown =
      unknowns.length === 1
        ? unknowns[0]
        : this.slack({ unknowns, coefficients: normal.coefficients, constant: 0 }, integral);
    const literal = this.atom(unknown, normal.bound, normal.relation === "<" ? -1 : 0);
    if (decidable) this.trail.allowDecision(literal);
    return normal.negated ? literal ^ 1 : literal;
  }

  private slack(definition: Form, integral: boolean): Unknown {
    const { unknowns, coefficients } = definition;
    return cached(this.slacks, unknowns.map(({ index }, i) => `${coefficients[i]}*${index}`).join(), () => {
      const slack = this.newUnknown(
        integral,
        unknowns.map(({ anchor }) => anchor),
        definition,
      );
      for (const unknown of unknowns) unknown.slacks.push(slack);
      return slack;
    });
  }

  private atom(unknown: Unknown, value: Q.Rational, epsilon: number): Literal {
    const { atoms, lower, upper } = unknown;
    if (upper?.level === 0 && (Q.compare(upper.value, value) || upper.epsilon - epsilon) <= 0) return TRUE;
    if (lower?.level === 0 && (Q.compare(lower.value, value) || lower.epsilon - epsilon) > 0) return FALSE;
    const place = atomsBelow(atoms, value, epsilon);
    const next = atoms.at(place);
    if (next && next.epsilon === epsilon && Q.equal(next.value, value)) return next.literal;
    const atom = { unknown, value, epsilon, literal: this.trail.newVariable([unknown.anchor], false) };
    atoms.splice(place, 0, atom);
    while (this.atoms.length < atom.literal >> 1) this.atoms.push(undefined);
    this.atoms.push(atom);
    return atom.literal;
  }

  propagate(): Literal[] | undefined {
    const { trail, bounds, atoms } = this;
    while (this.taken < trail.size && !bounds.conflict) {
      const literal = trail.literals[this.taken++];
      const variable = literal >> 1;
      const atom = variable < atoms.length ? atoms[variable] : undefined;
      // What the bounds implied adds nothing to them.
      if (!atom || trail.reasons[variable] < 0) continue;
      const { unknown, value, epsilon } = atom;
      if (literal === atom.literal) bounds.assert(unknown, true, value, epsilon, literal);
      else if (unknown.integral) bounds.assert(unknown, false, Q.add(value, 1), 0, literal);
      else bounds.assert(unknown, false, value, epsilon + 1, literal);
    }
    bounds.propagate();
    return bounds.conflict;
  }

  check(): Literal[] | undefined {
    const conflict = this.simplex.check();
    return conflict && explainBounds(conflict, []);
  }

  explain(reason: number, into: Literal[]): void {
    explainBounds([this.bounds.stack[reason]], into);
  }

  preferred(variable: number): Literal | undefined {
    const atom = variable < this.atoms.length ? this.atoms[variable] : undefined;
    if (!atom) return undefined;
    const { unknown } = atom;
    const [value, epsilon] = unknown.inTableau
      ? [unknown.value, unknown.epsilon]
      : currentValue(unknown.definition as Form);
    return (Q.compare(value, atom.value) || Q.compare(epsilon, atom.epsilon)) <= 0 ? atom.literal : atom.literal ^ 1;
  }

  openLevel(): void {
    this.levelStarts.push(this.bounds.stack.length);
  }

  backtrack(level: number): void {
    if (this.levelStarts.length <= level) return;
    this.bounds.truncate(this.levelStarts[level]);
    this.levelStarts.length = level;
    this.taken = Math.min(this.taken, this.trail.size);
  }

  split(): Literal | undefined {
    const { trail, random } = this;
    spend(this.unknowns.length);
    const fractional = this.unknowns.filter(
      (unknown) =>
        unknown.integral &&
        unknown.inTableau &&
        isFractional(unknown.value, unknown.epsilon) &&
        trail.inCone(unknown.anchor),
    );
    const candidates = fractional.filter(({ definition }) => !definition);
    if (candidates.length === 0) return undefined;
    if (++this.branches > MOST_BRANCHES) throw new SolverFailure("integer branching did not end");

    const loose = fractional.filter(({ row }) => !row);
    for (const unknown of loose) this.simplex.moveTo(unknown, roundDown(unknown.value, unknown.epsilon), 0);
    if (loose.length > 0) return TRUE;

    const { unknowns, coefficients } = this.branchForm(candidates);
    const below = roundDown(...currentValue({ unknowns, coefficients, constant: 0 }));
    const literal = this.atMost({ unknowns, coefficients, constant: Q.negate(below) }, "<=", false);
    trail.include([literal], false);
    // Towards zero first: on an unbounded problem the other way can run off to infinity.
    return Q.sign(below) >= 0 !== random.chance(0.1) ? literal : literal ^ 1;
  }

  private branchForm(candidates: readonly Unknown[]): Form {
    const unknown = this.random.pick(candidates);
    if (this.branches <= PLAIN_BRANCHES) return formOf(unknown);
    const bounded = determinedForm(unknown, false);
    const face = bounded || this.branches % 2 === 0 ? undefined : determinedForm(unknown, true);
    const isModest = face?.coefficients.every((value) => Q.compare(Q.absolute(value), LARGEST_BRANCH_COEFFICIENT) <= 0);
    return bounded ?? (face && isModest ? face : formOf(unknown));
  }

  /** A positive number that can stand for ε in the current solution. */
  concreteEpsilon(): Q.Rational {
    let limit: Q.Rational = 1;
    const respect = ({ value, epsilon }: Unknown, bound: Bound | undefined, direction: number): void => {
      if (!bound || Q.compare(epsilon, bound.epsilon) !== direction) return;
      const room = Q.divide(Q.subtract(bound.value, value), Q.subtract(epsilon, bound.epsilon));
      while (Q.compare(room, limit) < 0) limit = Q.divide(limit, 10);
    };
    for (const unknown of this.unknowns) {
      if (unknown.epsilon === 0 && unknown.integral) continue;
      respect(unknown, unknown.upper, 1);
      respect(unknown, unknown.lower, -1);
    }
    return limit;
  }
}
