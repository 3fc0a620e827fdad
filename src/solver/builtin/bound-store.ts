import {
  add,
  ceiling,
  compare,
  divide,
  floor,
  isSmall,
  multiply,
  negate,
  type Rational,
  sign,
  subtract,
} from "../../base/rational";
import { spend } from "../../base/work";
import { compareWithBound, explainBounds } from "./bounds";
import type { Literal } from "./literals";
import type { Simplex } from "./simplex";
import type { Trail } from "./trail";
import { type Atom, Bound, DERIVED, type Form, type Unknown } from "./unknown";

/** Bounds around a cycle of constraints can tighten each other for ever, so each unknown gets only a few a round. */
const DERIVATIONS_PER_ROUND = 2;
const LONGEST_PROPAGATING_DEFINITION = 12;
const NO_CAUSES: readonly Bound[] = [];

/** The number of atoms that are false when the unknown is `value + epsilon * ε`. */
export function atomsBelow(atoms: readonly Atom[], value: Rational, epsilon: number): number {
  let low = 0;
  let high = atoms.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((compare(atoms[middle].value, value) || atoms[middle].epsilon - epsilon) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The bounds in force, and what follows from them without pivoting: the atoms that they decide, and further bounds
 * through the definitions of slacks. Definitions are short and never change, unlike the rows of the tableau.
 */
export class BoundStore {
  /** A bound's position here is the reason of the literals that it implies. */
  readonly stack: Bound[] = [];
  conflict: Literal[] | undefined = undefined;
  private readonly queue: Unknown[] = [];
  private round = 0;

  constructor(
    private readonly trail: Trail,
    private readonly simplex: Simplex,
  ) {}

  assert(unknown: Unknown, isUpper: boolean, value: Rational, epsilon: number, literal: Literal): void {
    if (this.improves(unknown, isUpper, value, epsilon))
      this.push(unknown, isUpper, value, epsilon, literal, NO_CAUSES);
  }

  /** Undoes the bounds from `size` on. */
  truncate(size: number): void {
    const { stack, queue } = this;
    while (stack.length > size) {
      const { unknown, isUpper, replaces } = stack.pop() as Bound;
      if (isUpper) unknown.upper = replaces;
      else unknown.lower = replaces;
    }
    while (queue.length > 0) (queue.pop() as Unknown).queued = false;
    this.conflict = undefined;
  }

  /** Derives bounds until nothing changes or there is a `conflict`. */
  propagate(): void {
    const { queue } = this;
    this.round++;
    for (let i = 0; i < queue.length; i++) {
      const slack = queue[i];
      slack.queued = false;
      if (this.conflict) continue;
      this.derive(slack, true);
      this.derive(slack, false);
    }
    queue.length = 0;
  }

  private improves(unknown: Unknown, isUpper: boolean, value: Rational, epsilon: number): boolean {
    const current = isUpper ? unknown.upper : unknown.lower;
    return !current || compareWithBound(value, epsilon, current) === (isUpper ? -1 : 1);
  }

  private push(
    unknown: Unknown,
    isUpper: boolean,
    value: Rational,
    epsilon: number,
    literal: Literal,
    causes: readonly Bound[],
  ): void {
    const level = this.trail.levelStarts.length;
    const bound = new Bound(
      unknown,
      isUpper,
      value,
      epsilon,
      literal,
      causes,
      level,
      isUpper ? unknown.upper : unknown.lower,
    );
    const opposite = isUpper ? unknown.lower : unknown.upper;
    spend(12 + unknown.slacks.length);
    if (opposite && compareWithBound(value, epsilon, opposite) === (isUpper ? -1 : 1)) {
      this.conflict = explainBounds([bound, opposite], []);
      return;
    }
    this.stack.push(bound);
    this.implyAtoms(bound);
    // A derived bound on a slack only restates its definition, so it need not bring its row into the tableau.
    if (unknown.definition && literal === DERIVED) return;
    if (isUpper) unknown.upper = bound;
    else unknown.lower = bound;
    this.simplex.boundTightened(unknown);
    if (unknown.definition) this.enqueue(unknown);
    else for (const slack of unknown.slacks) if (this.trail.inCone(slack.anchor)) this.enqueue(slack);
  }

  private enqueue(slack: Unknown): void {
    if (slack.queued || (slack.definition as Form).unknowns.length > LONGEST_PROPAGATING_DEFINITION) return;
    slack.queued = true;
    this.queue.push(slack);
  }

  /** Assigns the atoms that the newest bound decides and the one before it did not. */
  private implyAtoms({ unknown: { atoms }, isUpper, value, epsilon, replaces }: Bound): void {
    const { trail } = this;
    const reason = ~(this.stack.length - 1);
    const here = atomsBelow(atoms, value, epsilon);
    const before = replaces ? atomsBelow(atoms, replaces.value, replaces.epsilon) : isUpper ? atoms.length : 0;
    const end = isUpper ? before : here;
    for (let i = isUpper ? here : before; i < end; i++) {
      const literal = isUpper ? atoms[i].literal : atoms[i].literal ^ 1;
      if (trail.values[literal] === 0 && trail.inCone(literal)) trail.assign(literal, reason);
    }
  }

  /** Whether a bound would assign an atom of the cone, or contradict the opposite bound. */
  private decidesSomething(unknown: Unknown, isUpper: boolean, value: Rational, epsilon: number): boolean {
    const { atoms } = unknown;
    const { trail } = this;
    const here = atomsBelow(atoms, value, epsilon);
    for (let i = isUpper ? here : here - 1; i >= 0 && i < atoms.length; i += isUpper ? 1 : -1) {
      const literal = isUpper ? atoms[i].literal : atoms[i].literal ^ 1;
      if (trail.inCone(literal)) return trail.values[literal] <= 0;
    }
    return false;
  }

  /**
   * Reads a definition as `Σ c[i] * x[i] - slack = 0`. The greatest (or least) value of all its terms but one bounds
   * that one. Position -1 is the slack.
   */
  private derive(slack: Unknown, greatest: boolean): void {
    const { unknowns, coefficients } = slack.definition as Form;
    let total: Rational = 0;
    let strict = 0;
    let unbounded = -2;
    spend(2 + unknowns.length);
    for (let i = -1; i < unknowns.length; i++) {
      const bound = extreme(slack, i, greatest);
      if (bound) {
        total = add(total, multiply(i < 0 ? -1 : coefficients[i], bound.value));
        if (bound.epsilon !== 0) strict++;
      } else if (unbounded === -2) unbounded = i;
      else return;
    }
    const end = unbounded === -2 ? unknowns.length : unbounded + 1;
    for (let i = unbounded === -2 ? -1 : unbounded; i < end && !this.conflict; i++) {
      const coefficient = i < 0 ? -1 : coefficients[i];
      const own = extreme(slack, i, greatest);
      const rest = own ? subtract(total, multiply(coefficient, own.value)) : total;
      const isStrict = strict > (own && own.epsilon !== 0 ? 1 : 0);
      this.deriveOne(
        slack,
        i,
        greatest,
        sign(coefficient) > 0 !== greatest,
        divide(negate(rest), coefficient),
        isStrict,
      );
    }
  }

  private deriveOne(
    slack: Unknown,
    position: number,
    greatest: boolean,
    isUpper: boolean,
    limit: Rational,
    strict: boolean,
  ): void {
    const { unknowns } = slack.definition as Form;
    const unknown = position < 0 ? slack : unknowns[position];
    let value = limit;
    let epsilon = strict ? (isUpper ? -1 : 1) : 0;
    if (unknown.integral) {
      if (strict) value = isUpper ? subtract(ceiling(limit), 1) : add(floor(limit), 1);
      else value = isUpper ? floor(limit) : ceiling(limit);
      epsilon = 0;
    }
    if (!isSmall(value) || !this.improves(unknown, isUpper, value, epsilon)) return;
    if (position < 0) {
      if (!this.decidesSomething(unknown, isUpper, value, epsilon)) return;
    } else {
      unknown.derivations = unknown.round === this.round ? unknown.derivations + 1 : 1;
      unknown.round = this.round;
      if (unknown.derivations > DERIVATIONS_PER_ROUND) return;
    }
    const causes: Bound[] = [];
    for (let i = -1; i < unknowns.length; i++) if (i !== position) causes.push(extreme(slack, i, greatest) as Bound);
    this.push(unknown, isUpper, value, epsilon, DERIVED, causes);
  }
}

/** The bound at which a term of a definition is greatest or least. */
function extreme(slack: Unknown, position: number, greatest: boolean): Bound | undefined {
  if (position < 0) return greatest ? slack.lower : slack.upper;
  const { unknowns, coefficients } = slack.definition as Form;
  return sign(coefficients[position]) > 0 === greatest ? unknowns[position].upper : unknowns[position].lower;
}
