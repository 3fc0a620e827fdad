import { cached } from "../../base/maps";
import { keyOf, negate, type Rational } from "../../base/rational";
import { linearOf } from "../../logic/linear";
import type { Relation } from "../../logic/relation";
import { postOrder, type Term } from "../../logic/term";
import { boundsOf, turnBounds } from "../../logic/term-bounds";
import type { Terms } from "../../logic/terms";
import { type Interval, intervalOf, isMachineVariable, wordFor, wordOf } from "../../logic/words";
import { SolverFailure } from "../solver";
import type { Arithmetic } from "./arithmetic";
import { BitBlaster } from "./bit-blaster";
import { BitChoice } from "./bit-choice";
import { BitCircuits, type Bits } from "./bit-circuits";
import { type Cases, compareCases, constantCases, selectCases, sumOfCases } from "./cases";
import { Definitions } from "./definitions";
import { combine, constantForm, formOf } from "./forms";
import { Gates } from "./gates";
import { FALSE, type Literal, TRUE } from "./literals";
import { MachineNumbers } from "./machine-numbers";
import type { Search } from "./search";
import type { Trail } from "./trail";
import type { Form, Unknown } from "./unknown";

const MOST_CASES = 40;
/** For a number that only ever passes constants on, as the state of an automaton does. */
const MOST_COPIED_CASES = 20_000;
const MOST_SUM_COMBINATIONS = 64;
const MOST_COMPARISON_COMBINATIONS = 400;
const MOST_PAIRWISE_EXCLUSIONS = 16;
const LONGEST_FORM = 100;

/** A number as cases, as a linear form, or as both. */
interface Numeric {
  readonly cases: Cases | undefined;
  form: Form | undefined;
}

/** A variable or an application of an uninterpreted function: what a model gives values to. */
export interface Leaf {
  readonly term: Term;
  /** Its truth value, or the anchor of its unknown. */
  readonly literal: Literal;
  readonly unknown: Unknown | undefined;
}

/** Turns terms into clauses and linear constraints, each of which only defines something new. */
export class Encoder {
  readonly leaves: Leaf[] = [];
  /** The variables that are encoded as bits. */
  readonly blasted = new Map<Term, Bits>();
  private readonly gates: Gates;
  private readonly definitions: Definitions;
  private readonly machine: MachineNumbers;
  private readonly blaster: BitBlaster;
  private readonly onBits: BitChoice;
  private readonly literals = new Map<Term, Literal>();
  private readonly numerics = new Map<Term, Numeric>();
  /** Terms once merged into their only user. If another user comes, they get an encoding of their own. */
  private readonly merged = new Set<Term>();
  private readonly isEncoded = (term: Term): boolean =>
    (term.sort === "bool" ? this.literals : this.numerics).has(term);

  constructor(
    private readonly terms: Terms,
    private readonly trail: Trail,
    private readonly search: Search,
    private readonly arithmetic: Arithmetic,
  ) {
    this.gates = new Gates(trail, search);
    this.onBits = new BitChoice(terms);
    this.definitions = new Definitions(search, arithmetic);
    this.machine = new MachineNumbers(trail, search, arithmetic, this.gates, this.definitions);
    this.blaster = new BitBlaster(this.gates, new BitCircuits(trail, search, this.gates), {
      literal: (formula) => this.literal(formula),
      leaf: (term, word) => this.blasted.get(term) ?? this.machine.bitsOf(this.form(term), word),
    });
  }

  encode(roots: readonly Term[]): Literal[] {
    const fresh = postOrder(roots, this.isEncoded);
    if (fresh.length > 0) {
      const inner = this.mergeable(fresh, roots);
      for (const term of fresh) {
        if (this.onBits.takes(term)) this.keepOnBits(term);
        else if (inner.has(term)) this.merged.add(term);
        else if (term.sort === "bool") this.literals.set(term, this.boolean(term));
        else this.numerics.set(term, this.numeric(term));
      }
    }
    return roots.map((root) => this.literal(root));
  }

  private keepOnBits(term: Term): void {
    this.numerics.set(term, { cases: undefined, form: undefined });
    if (term.op === "variable")
      this.blasted.set(
        term,
        Array.from({ length: wordOf(term).width }, () => this.trail.newVariable([], true)),
      );
  }

  /** Conjunctions used only by a conjunction, and numeric `ite`s used only as a branch of one. */
  private mergeable(fresh: readonly Term[], roots: readonly Term[]): Set<Term> {
    const used = new Set<Term>(roots);
    const inner = new Set<Term>();
    for (const { op, sort, args } of fresh) {
      for (const arg of args) {
        if (arg.op !== "and" && (arg.op !== "ite" || arg.sort === "bool")) continue;
        const sameKind = arg.op === op && (sort === "bool") === (arg.sort === "bool");
        if (used.has(arg) || !sameKind || this.merged.has(arg)) inner.delete(arg);
        else inner.add(arg);
        used.add(arg);
      }
    }
    return inner;
  }

  private literal(term: Term): Literal {
    return this.literals.get(term) as Literal;
  }

  private numericOf(term: Term): Numeric {
    return this.numerics.get(term) as Numeric;
  }

  private boolean(term: Term): Literal {
    const { gates } = this;
    const { args } = term;
    switch (term.op) {
      case "constant":
        return term.value ? TRUE : FALSE;
      case "not":
        return this.literal(args[0]) ^ 1;
      case "and": {
        const inputs: Literal[] = [];
        const pending = args.slice();
        for (const arg of pending) {
          const literal = this.literals.get(arg);
          if (literal !== undefined) inputs.push(literal);
          else for (const part of arg.args) pending.push(part);
        }
        return gates.and(inputs);
      }
      case "iff":
        return gates.ite(this.literal(args[0]), this.literal(args[1]), this.literal(args[1]) ^ 1);
      case "ite":
        return gates.ite(this.literal(args[0]), this.literal(args[1]), this.literal(args[2]));
      case "bit":
        return this.blaster.bits(args[0], (term.value as number) + 1)[term.value as number];
      case "<=":
      case "<":
      case "=":
        return this.comparison(term.op, args[0], term.value as Rational);
      default: {
        const literal = this.trail.newVariable(this.inputsOf(term), true);
        this.leaves.push({ term, literal, unknown: undefined });
        return literal;
      }
    }
  }

  /** What must be in the cone for the arguments of an application to have their true values. */
  private inputsOf({ args }: Term): Literal[] {
    return args.flatMap((arg) =>
      arg.sort === "bool" ? [this.literal(arg)] : this.form(arg).unknowns.map(({ anchor }) => anchor),
    );
  }

  /** The cases of all `terms`, if they have some and their combinations are at most `most`. */
  private allCases(terms: readonly Term[], most: number): Cases[] | undefined {
    const all: Cases[] = [];
    let combinations = 1;
    for (const term of terms) {
      const cases = this.casesOf(term);
      if (!cases) return undefined;
      combinations *= cases.values.length;
      all.push(cases);
    }
    return combinations <= most ? all : undefined;
  }

  private casesOf(term: Term): Cases | undefined {
    const numeric = this.numericOf(term);
    if (numeric.cases || term.op !== "sum" || numeric.form) return numeric.cases;
    const parts = this.allCases(term.args, MOST_SUM_COMBINATIONS);
    const cases = parts && sumOfCases(this.gates, parts, term.coefficients, term.value as Rational);
    if (cases) this.numerics.set(term, { cases, form: undefined });
    return cases;
  }

  private comparison(relation: Relation, left: Term, bound: Rational): Literal {
    if (relation !== "<" && this.onBits.has(left)) return this.blaster.comparison(relation, left, bound);
    const { terms, coefficients } = linearOf(left);
    const parts = this.allCases(terms, terms.length === 1 ? MOST_COPIED_CASES : MOST_COMPARISON_COMBINATIONS);
    if (parts) return compareCases(this.gates, parts, coefficients, relation, bound);
    const difference = combine([this.form(left)], [1], negate(bound));
    return relation === "="
      ? this.gates.and(this.definitions.isZero(difference, true))
      : this.arithmetic.atMost(difference, relation, true);
  }

  private numeric(term: Term): Numeric {
    switch (term.op) {
      case "constant":
        return { cases: constantCases(term.value as Rational), form: constantForm(term.value as Rational) };
      case "sum":
        // Its users decide which encoding it needs. A sum inside it is done now, to keep the recursion shallow.
        for (const arg of term.args) if (arg.op === "sum") this.form(arg);
        return { cases: undefined, form: undefined };
      case "ite":
        return this.choice(term);
      case "floor":
        return { cases: undefined, form: this.definitions.floor(this.form(term.args[0])) };
      case "wrap":
        return { cases: undefined, form: this.machine.wrap(this.form(term.args[0]), wordOf(term), turnBounds(term)) };
      case "variable":
      case "apply": {
        const unknown = this.arithmetic.newUnknown(term.sort === "int", this.inputsOf(term));
        this.leaves.push({ term, literal: unknown.anchor, unknown });
        if (isMachineVariable(term)) this.machine.confine(formOf(unknown), intervalOf(wordOf(term)));
        return { cases: undefined, form: formOf(unknown) };
      }
      default:
        throw new SolverFailure("the built-in solver has only linear arithmetic");
    }
  }

  private form(term: Term): Form {
    const numeric = this.numericOf(term);
    if (numeric.form) return numeric.form;
    if (this.onBits.has(term)) {
      const word = wordFor(boundsOf(term) as Interval);
      numeric.form = this.machine.numberOf(this.blaster.bits(term, word.width), word);
      return numeric.form;
    }
    if (term.op === "sum") {
      const form = combine(
        term.args.map((arg) => this.form(arg)),
        term.coefficients,
        term.value as Rational,
      );
      numeric.form =
        form.unknowns.length > LONGEST_FORM ? this.definitions.define(term.sort === "int", [TRUE], [form]) : form;
      return numeric.form;
    }
    const { values, literals } = numeric.cases as Cases;
    if (values.length === 1) numeric.form = constantForm(values[0]);
    else {
      const form = this.definitions.define(term.sort === "int", literals, values.map(constantForm));
      this.search.addClause([this.arithmetic.atMost(combine([form], [-1], values[0]), "<=", false)]);
      this.search.addClause([
        this.arithmetic.atMost(combine([form], [1], negate(values[values.length - 1])), "<=", false),
      ]);
      numeric.form = form;
    }
    return numeric.form;
  }

  /** Encodes a whole tree of `ite`s at once, by the condition under which it gives each of its leaves. */
  private choice(root: Term): Numeric {
    const { gates } = this;
    const paths = new Map<Term, Literal[]>();
    const pending: [Term, Literal][] = [[root, TRUE]];
    for (const [term, reached] of pending) {
      if (reached === FALSE) continue;
      if (this.numerics.has(term)) cached(paths, term, () => []).push(reached);
      else {
        const condition = this.literal(term.args[0]);
        pending.push(
          [term.args[1], gates.and([reached, condition])],
          [term.args[2], gates.and([reached, condition ^ 1])],
        );
      }
    }
    const leaves = [...paths.keys()];
    const conditions = [...paths.values()].map((literals) => gates.or(literals));
    this.search.addClause(conditions);
    const cases = this.allCases(leaves, Number.POSITIVE_INFINITY);
    const most = cases?.some(({ computed }) => computed) ? MOST_CASES : MOST_COPIED_CASES;
    if (!cases || new Set(cases.flatMap(({ values }) => values.map(keyOf))).size > most) {
      const forms = leaves.map((leaf) => this.form(leaf));
      if (forms.length === 1) return { cases: undefined, form: forms[0] };
      const form = this.definitions.define(root.sort === "int", conditions, forms);
      // Redundant, but it rules out overflows before the branch is known.
      const bounds = this.terms.words.areUsed && boundsOf(root);
      if (bounds) this.machine.confine(form, bounds);
      return { cases: undefined, form };
    }
    const result = selectCases(gates, conditions, cases);
    this.sayExactlyOne(result.literals);
    return { cases: result, form: undefined };
  }

  /** Redundant, but it lets propagation rule out the other values of a mode at once. */
  private sayExactlyOne(literals: readonly Literal[]): void {
    if (literals.length <= 2) return;
    this.search.addClause(literals);
    if (literals.length > MOST_PAIRWISE_EXCLUSIONS) return;
    literals.forEach((literal, i) => {
      for (let j = 0; j < i; j++) this.search.addClause([literal ^ 1, literals[j] ^ 1]);
    });
  }
}
