import { add, multiply, ratio } from "../../base/rational";
import type { Task } from "../../base/task";
import { spend } from "../../base/work";
import { applicationKey, Model } from "../../logic/model";
import type { Constant, Term } from "../../logic/term";
import { sameConstant } from "../../logic/term-table";
import type { Terms } from "../../logic/terms";
import { wordOf, wrapInteger } from "../../logic/words";
import type { Answer, Solver } from "../solver";
import { Arithmetic } from "./arithmetic";
import { Encoder } from "./encoder";
import type { Literal } from "./literals";
import { Search } from "./search";
import { Trail } from "./trail";

const WORK_BETWEEN_PAUSES = 50_000;

/** A solver for Booleans, linear integer and real arithmetic, machine integers, and uninterpreted functions. */
export class BuiltinSolver implements Solver {
  private readonly trail = new Trail();
  private readonly arithmetic = new Arithmetic(this.trail);
  private readonly search = new Search(this.trail, this.arithmetic);
  private readonly encoder: Encoder;
  /** Assertions wait for the next query, so that they are encoded together. */
  private pending: Term[] = [];

  constructor(private readonly terms: Terms) {
    this.encoder = new Encoder(terms, this.trail, this.search, this.arithmetic);
  }

  assert(term: Term): void {
    this.pending.push(term);
  }

  *check(assumptions: readonly Term[], anyOf?: readonly Term[]): Task<Answer> {
    const { search, encoder, trail } = this;
    this.arithmetic.branches = 0;
    this.addAssertions();
    const literals = encoder.encode(anyOf ? [...assumptions, ...anyOf] : assumptions);
    const options = literals.splice(assumptions.length);
    const switched = anyOf && options.length !== 1 ? trail.newVariable(options, false) : undefined;
    if (switched !== undefined) search.addClause([switched ^ 1, ...options]);
    const assumed = anyOf ? [switched ?? options[0], ...literals] : literals;
    try {
      for (;;) {
        search.begin(assumed);
        let status = search.resume(WORK_BETWEEN_PAUSES);
        for (; status === "paused"; status = search.resume(WORK_BETWEEN_PAUSES)) yield;
        if (status === "unsat") {
          const blamed = new Set(search.core);
          return { core: assumptions.filter((_, i) => blamed.delete(literals[i])) };
        }
        const model = this.model();
        if (model) return { model };
        search.backtrack(0);
        this.addAssertions();
      }
    } finally {
      search.backtrack(0);
      if (switched !== undefined) search.addClause([switched ^ 1]);
    }
  }

  dispose(): void {}

  private addAssertions(): void {
    if (this.pending.length === 0) return;
    const conjuncts = new Set(this.pending);
    this.pending = [];
    const clauses: (readonly Term[])[] = [];
    for (const term of conjuncts) {
      if (term.op === "and") for (const arg of term.args) conjuncts.add(arg);
      else if (term.op === "not" && term.args[0].op === "and")
        clauses.push(term.args[0].args.map((arg) => this.terms.not(arg)));
      else clauses.push([term]);
    }
    const literals: Literal[] = this.encoder.encode(clauses.flat());
    this.trail.include(literals, true);
    let at = 0;
    for (const { length } of clauses) {
      this.search.addClause(literals.slice(at, at + length));
      at += length;
    }
  }

  /** The model of a satisfying assignment, unless two equal applications differ; then it asserts that they may not. */
  private model(): Model | undefined {
    const { trail, terms } = this;
    const epsilon = this.arithmetic.concreteEpsilon();
    const values = new Map<Term, Constant>();
    const applications: [Term, Constant][] = [];
    spend(3 * this.encoder.leaves.length);
    for (const { term, literal, unknown } of this.encoder.leaves) {
      if (!trail.inCone(literal)) continue;
      const number = unknown && add(unknown.value, multiply(unknown.epsilon, epsilon));
      const value = number ?? trail.values[literal] > 0;
      if (term.op === "variable") values.set(term, value);
      else applications.push([term, value]);
    }
    for (const [variable, bits] of this.encoder.blasted) {
      spend(bits.length);
      const pattern = bits.reduceRight((high, bit) => 2n * high + (trail.values[bit] > 0 ? 1n : 0n), 0n);
      values.set(variable, ratio(wrapInteger(pattern, wordOf(variable))));
    }
    const functions = new Map<string, Constant>();
    const model = new Model(values, functions);
    const representatives = new Map<string, Term>();
    for (const [term, value] of applications) {
      const key = applicationKey(
        term.name,
        term.args.map((arg) => model.value(arg)),
      );
      const other = representatives.get(key);
      if (!other) {
        representatives.set(key, term);
        functions.set(key, value);
      } else if (!sameConstant(functions.get(key) as Constant, value)) {
        const sameArguments = terms.and(term.args.map((arg, i) => terms.equal(arg, other.args[i])));
        this.assert(terms.implies(sameArguments, terms.equal(term, other)));
      }
    }
    return this.pending.length === 0 ? model : undefined;
  }
}
