import { cached } from "../base/maps";
import { compare, type Rational } from "../base/rational";
import { spend } from "../base/work";
import { type Constraint, Implicant, sideOf } from "../logic/implicant";
import { addScaled, type Linear, linearConstant, linearOf, scale } from "../logic/linear";
import { Model } from "../logic/model";
import { eliminate } from "../logic/projection";
import { type Relation, related } from "../logic/relation";
import { Substitution } from "../logic/substitution";
import { type Constant, isComparison, postOrder, type Term, variablesOf } from "../logic/term";
import type { Domains } from "./domains";
import { withinRange } from "./encode";
import type { System } from "./system";
import type { Unrolling } from "./unrolling";

/** A conjunction of literals about the states. */
export type Cube = readonly Term[];

const READS_NUMERIC_INPUT = 1;
const READS_MODE = 2;
const READS_NUMBER = 4;

/** Computes sets of states from which a step can do something, by projection around one such step. */
export class Preimages {
  private readonly afterStep: Substitution;
  private readonly reads = new Map<Term, number>();
  private readonly inputs: ReadonlySet<Term>;
  private readonly allowed: readonly Term[];

  constructor(
    private readonly system: System,
    private readonly domains: Domains,
  ) {
    const { terms, states, inputs, inputRanges, later } = system;
    this.afterStep = new Substitution(
      terms,
      states.map((state, i) => [state, later.next[i]]),
    );
    this.inputs = new Set(inputs);
    this.allowed = [later.constraint, ...inputs.map((input, i) => withinRange(terms, input, inputRanges[i] ?? {}))];
  }

  /** One step of a model of an unrolling, as a model of the system's own variables. */
  stepOf(model: Model, unrolling: Unrolling, step: number): Model {
    const { states, inputs } = this.system;
    const values = new Map<Term, Constant>();
    for (const [i, term] of unrolling.states(step).entries()) values.set(states[i], model.value(term));
    for (const [i, term] of unrolling.inputs(step).entries()) values.set(inputs[i], model.value(term));
    return new Model(values, model.functions);
  }

  /** States around that of `step`, each of which has a successor in `cube`, as it has. */
  before(cube: Cube, step: Model): Cube {
    return this.enabling(
      cube.map((literal) => this.afterStep.apply(literal)),
      step,
    );
  }

  /** States around that of `step`, from each of which some step gives the formulas the values that they have in it. */
  enabling(formulas: readonly Term[], step: Model): Cube {
    const { terms } = this.system;
    const implicant = new Implicant(step, (term) => this.readsOf(term), [...formulas, ...this.allowed]);
    let { constraints } = implicant;
    const atoms = implicant.atoms.filter((atom) => !this.inputs.has(atom));

    // Inputs under anything but linear arithmetic cannot be projected, so they keep their values.
    const opaque = [...atoms, ...constraints.flatMap(({ linear }) => linear.terms)].filter(
      ({ op }) => op !== "variable",
    );
    const pinned = variablesOf(opaque).filter((variable) => this.inputs.has(variable));
    const pin = new Substitution(
      terms,
      pinned.map((input) => [input, terms.constant(step.value(input))]),
    );
    if (pinned.length > 0) {
      const pinAll = ({ terms: parts, coefficients, constant }: Linear): Linear =>
        parts.reduce(
          (total, part, i) => addScaled(total, coefficients[i], linearOf(pin.apply(part))),
          linearConstant(constant),
        );
      constraints = constraints.map(({ linear, relation }) => ({ linear: pinAll(linear), relation }));
    }
    for (const input of new Set(
      constraints.flatMap(({ linear }) => linear.terms.filter((term) => this.inputs.has(term))),
    )) {
      constraints = eliminate(constraints, input, step);
    }
    const literals = atoms.map((atom) => (step.holds(atom) ? pin.apply(atom) : terms.not(pin.apply(atom))));
    return this.simplified([...literals, ...constraints.flatMap((constraint) => this.literalsOf(constraint, step))]);
  }

  /** A mode is compared for equality; any other number gets bounds, which generalise better. */
  private literalsOf({ linear, relation }: Constraint, step: Model): Term[] {
    const { terms } = this.system;
    const isMode = linear.terms.length === 1 && this.domains.has(linear.terms[0]);
    if (relation === "<>")
      return [isMode ? terms.not(terms.comparison("=", linear)) : terms.comparison("<", sideOf(step, linear).linear)];
    if (relation !== "=" || isMode) return [terms.comparison(relation, linear)];
    return [terms.comparison("<=", linear), terms.comparison("<=", scale(linear, -1))];
  }

  /** Drops the literals that another about the same term implies. */
  private simplified(literals: readonly Term[]): Cube {
    const groups = new Map<Term, Term[]>();
    for (const literal of new Set(literals)) {
      const atom = literal.op === "not" ? literal.args[0] : literal;
      if (atom.op !== "constant") cached(groups, isComparison(atom) ? atom.args[0] : atom, () => []).push(literal);
    }
    return [...groups.values()].flatMap((group) => {
      const equation = group.find(({ op }) => op === "=");
      return equation
        ? [equation]
        : group.filter((literal) => !group.some((other) => other !== literal && entails(other, literal)));
    });
  }

  private readsOf(root: Term): number {
    const { reads, inputs, domains } = this;
    const known = reads.get(root);
    if (known !== undefined) return known;
    for (const term of postOrder([root], (other) => reads.has(other))) {
      let own = term.op === "apply" ? READS_NUMBER : 0;
      if (inputs.has(term)) own = term.sort === "bool" ? 0 : READS_NUMERIC_INPUT;
      else if (term.op === "variable") own = term.sort === "bool" || domains.has(term) ? READS_MODE : READS_NUMBER;
      reads.set(
        term,
        term.args.reduce((all, arg) => all | (reads.get(arg) as number), own),
      );
    }
    return reads.get(root) as number;
  }
}

/** Whether one literal implies another, as far as identity and bounds on the same term show. */
export function entails(a: Term, b: Term): boolean {
  if (a === b) return true;
  if (a.op === "not") return b.op === "not" && entails(b.args[0], a.args[0]);
  const atom = b.op === "not" ? b.args[0] : b;
  if (atom.args[0] !== a.args[0] || !isComparison(a) || !isComparison(atom)) return false;
  if (a.op === "=") return related(atom.op as Relation, a.value as Rational, atom.value as Rational) === (atom === b);
  return (
    atom === b && b.op !== "=" && (compare(a.value as Rational, b.value as Rational) || (a.op === "<" ? -1 : 1)) < 0
  );
}

/** Whether every state of `specific` is in `general`, as far as `entails` shows. */
export function subsumes(general: Cube, specific: Cube): boolean {
  spend(general.length + specific.length);
  return general.every((wide) => specific.some((narrow) => entails(narrow, wide)));
}
