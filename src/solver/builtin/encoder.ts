import { cached } from "../../base/maps";
import { keyOf, negate, type Rational } from "../../base/rational";
import { linearOf } from "../../logic/linear";
import type { Relation } from "../../logic/relation";
import { postOrder, type Term } from "../../logic/term";
import { boundsOf, followsBits, turnBounds } from "../../logic/term-bounds";
import {
  type Interval,
  intervalOf,
  isBlastedVariable,
  isMachineVariable,
  type Word,
  wordFor,
  wordOf,
} from "../../logic/words";
import { SolverFailure } from "../solver";
import type { Arithmetic } from "./arithmetic";
import { BitBlaster } from "./bit-blaster";
import { BitCircuits, type Bits } from "./bit-circuits";
import { type Cases, compareCases, constantCases, selectCases, sumOfCases } from "./cases";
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
const MOST_WRAP_PIECES = 12n;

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
  private readonly machine: MachineNumbers;
  private readonly blaster: BitBlaster;
  /** The numbers that are computed on bits. They get a form only if they meet one that is not. */
  private readonly onBits = new Set<Term>();
  private hasWraps = false;
  private readonly literals = new Map<Term, Literal>();
  private readonly numerics = new Map<Term, Numeric>();
  /** Terms once merged into their only user. If another user comes, they get an encoding of their own. */
  private readonly merged = new Set<Term>();
  private readonly isEncoded = (term: Term): boolean =>
    (term.sort === "bool" ? this.literals : this.numerics).has(term);

  constructor(
    private readonly trail: Trail,
    private readonly search: Search,
    private readonly arithmetic: Arithmetic,
  ) {
    this.gates = new Gates(trail, search);
    this.machine = new MachineNumbers(trail, search, arithmetic, this.gates);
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
        if (isBlastedVariable(term) || followsBits(term, this.onBits)) this.keepOnBits(term);
        else if (inner.has(term)) this.merged.add(term);
        else if (term.sort === "bool") this.literals.set(term, this.boolean(term));
        else this.numerics.set(term, this.numeric(term));
      }
    }
    return roots.map((root) => this.literal(root));
  }

  private keepOnBits(term: Term): void {
    this.onBits.add(term);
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
      ? this.gates.and(this.isZero(difference, true))
      : this.arithmetic.atMost(difference, relation, true);
  }

  private isZero(form: Form, decidable: boolean): Literal[] {
    return [this.arithmetic.atMost(form, "<=", decidable), this.arithmetic.atMost(form, "<", decidable) ^ 1];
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
        return { cases: undefined, form: this.floor(this.form(term.args[0])) };
      case "wrap":
        return { cases: undefined, form: this.wrap(term, wordOf(term)) };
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
      numeric.form = this.define(term, [TRUE], [this.machine.valueOf(this.blaster.bits(term, word.width), word)]);
      return numeric.form;
    }
    if (term.op === "sum") {
      const form = combine(
        term.args.map((arg) => this.form(arg)),
        term.coefficients,
        term.value as Rational,
      );
      numeric.form = form.unknowns.length > LONGEST_FORM ? this.define(term, [TRUE], [form]) : form;
      return numeric.form;
    }
    const { values, literals } = numeric.cases as Cases;
    if (values.length === 1) numeric.form = constantForm(values[0]);
    else {
      const form = this.define(term, literals, values.map(constantForm));
      this.search.addClause([this.arithmetic.atMost(combine([form], [-1], values[0]), "<=", false)]);
      this.search.addClause([
        this.arithmetic.atMost(combine([form], [1], negate(values[values.length - 1])), "<=", false),
      ]);
      numeric.form = form;
    }
    return numeric.form;
  }

  /** A new unknown that equals `results[i]` when `conditions[i]` holds; exactly one of those does. */
  private define(term: Term, conditions: readonly Literal[], results: readonly Form[]): Form {
    const inputs = conditions.slice();
    const form = formOf(this.arithmetic.newUnknown(term.sort === "int", inputs));
    results.forEach((result, i) => {
      for (const side of this.isZero(combine([form, result], [1, -1], 0), false)) {
        this.search.addClause([conditions[i] ^ 1, side]);
        inputs.push(side);
      }
    });
    return form;
  }

  /** The argument less an offset. That unknown only ever gets bounds, so a wrap adds no row to the tableau. */
  private wrap(term: Term, word: Word): Form {
    const argument = this.form(term.args[0]);
    const turns = turnBounds(term);
    this.hasWraps = true;
    if (!turns || turns.high - turns.low >= MOST_WRAP_PIECES) return this.machine.remainder(argument, word);
    const { conditions, offsets } = this.machine.pieces(argument, word, turns);
    const offset = this.define(term, conditions, offsets);
    this.machine.confine(offset, { low: turns.low << BigInt(word.width), high: turns.high << BigInt(word.width) });
    return combine([argument, offset], [1, -1], 0);
  }

  private floor(argument: Form): Form {
    const inputs: Literal[] = [];
    const form = formOf(this.arithmetic.newUnknown(true, inputs));
    inputs.push(this.arithmetic.atMost(combine([form, argument], [1, -1], 0), "<=", false));
    inputs.push(this.arithmetic.atMost(combine([argument, form], [1, -1], -1), "<", false));
    for (const side of inputs) this.search.addClause([side]);
    return form;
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
      const form = this.define(root, conditions, forms);
      // Redundant, but it rules out overflows before the branch is known.
      const bounds = this.hasWraps && boundsOf(root);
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
