import type { Rational } from "../../base/rational";
import type { Literal } from "./literals";

/** `constant + Σ coefficients[i] * unknowns[i]`, in order of their indices. */
export interface Form {
  readonly unknowns: readonly Unknown[];
  readonly coefficients: readonly Rational[];
  readonly constant: Rational;
}

/** The literal of `unknown <= value + epsilon * ε`, where `epsilon` is 0, or -1 for a strict bound. */
export interface Atom {
  readonly unknown: Unknown;
  readonly value: Rational;
  readonly epsilon: number;
  readonly literal: Literal;
}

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

/** `scale * basic = Σ coefficients[i] * unknowns[i]`, in coprime integers, which are far cheaper than fractions. */
export class Row {
  /** Always positive. */
  scale: Rational = 1;
  readonly unknowns: Unknown[] = [];
  readonly coefficients: Rational[] = [];
  /** Where this row stands in the column of each of its unknowns. */
  readonly places: number[] = [];

  constructor(public basic: Unknown) {}
}

/** An arithmetic variable. A slack is one that stands for a `definition` over others, which are not slacks. */
export class Unknown {
  /** Its value in the current solution is `value + epsilon * ε`. */
  value: Rational = 0;
  epsilon: Rational = 0;
  lower: Bound | undefined = undefined;
  upper: Bound | undefined = undefined;
  /** In increasing order. */
  readonly atoms: Atom[] = [];
  /** The slacks whose definitions mention it. */
  readonly slacks: Unknown[] = [];

  /** Its row, while it is basic. */
  row: Row | undefined = undefined;
  /** While it is not basic: the rows that mention it, and its place in each. */
  readonly column: Row[] = [];
  readonly places: number[] = [];
  /** A slack joins the tableau when it gets a bound, and may leave when it has none. */
  inTableau: boolean;

  /** Scratch space of the simplex and of bound propagation. */
  suspect = false;
  position = -1;
  round = 0;
  derivations = 0;
  queued = false;

  /** `anchor` is a propositional variable that is in a query's cone exactly when this one is. */
  constructor(
    readonly index: number,
    readonly integral: boolean,
    readonly anchor: Literal,
    readonly definition: Form | undefined,
  ) {
    this.inTableau = !definition;
  }
}
