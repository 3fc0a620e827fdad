import * as Q from "../base/rational";
import { addScaled, type Linear, linearConstant, linearOf, scale } from "./linear";
import { normalComparison, type Relation, related } from "./relation";
import type { Constant, Op, Sort, Term } from "./term";
import { TermTable } from "./term-table";
import { WordTerms } from "./word-terms";
import { type Word, type WordOperator, wordCode, wordOf } from "./words";

const NONE: readonly never[] = [];

/** A longer sum is not copied into the sums that use it, or a running total would take quadratic space. */
const LONGEST_COPIED_SUM = 48;

const byId = (a: Term, b: Term): number => a.id - b.id;
const isIntegral = ({ sort }: Term): boolean => sort === "int";

/** Makes terms, with the local simplifications that cost no more than making them. */
export class Terms {
  private readonly table = new TermTable();
  readonly true = this.make("constant", "bool", NONE, true);
  readonly false = this.make("constant", "bool", NONE, false);
  readonly words: WordTerms = new WordTerms(this, (op, args, value, name) =>
    this.make(op, op === "bit" ? "bool" : "int", args, value, name),
  );

  constructor() {
    this.true.negation = this.false;
    this.false.negation = this.true;
  }

  private make(op: Op, sort: Sort, args: readonly Term[], value: Constant = 0, name = ""): Term {
    return this.table.intern(op, sort, args, NONE, value, name);
  }

  constant(value: Constant): Term {
    if (typeof value === "boolean") return value ? this.true : this.false;
    return this.make("constant", Q.isInteger(value) ? "int" : "real", NONE, value);
  }

  /** With `word`, it takes only the values of that machine type. */
  variable(name: string, sort: Sort, word?: Word): Term {
    if (word) this.words.areUsed = true;
    return this.make("variable", sort, NONE, word ? wordCode(word) : 0, name);
  }

  apply(name: string, sort: Sort, args: readonly Term[]): Term {
    return this.make("apply", sort, args, 0, name);
  }

  not(term: Term): Term {
    if (!term.negation) {
      term.negation = this.make("not", "bool", [term]);
      term.negation.negation = term;
    }
    return term.negation;
  }

  and(terms: readonly Term[]): Term {
    const args: Term[] = [];
    for (const term of terms) {
      if (term === this.false) return term;
      if (term !== this.true) args.push(term);
    }
    // Ordered so, a term and its negation are neighbours.
    if (args.length === 2) {
      if (literalOrder(args[0], args[1]) > 0) args.reverse();
    } else args.sort(literalOrder);
    let kept = 0;
    for (const term of args) {
      if (kept > 0 && args[kept - 1] === term.negation) return this.false;
      if (kept === 0 || args[kept - 1] !== term) args[kept++] = term;
    }
    if (kept <= 1) return kept === 0 ? this.true : args[0];
    return this.make("and", "bool", kept === args.length ? args : args.slice(0, kept));
  }

  or(terms: readonly Term[]): Term {
    return this.not(this.and(terms.map((term) => this.not(term))));
  }

  implies(premise: Term, conclusion: Term): Term {
    return this.not(this.and([premise, this.not(conclusion)]));
  }

  iff(a: Term, b: Term): Term {
    if (a.op === "constant") return a.value ? b : this.not(b);
    if (b.op === "constant") return this.iff(b, a);
    if (a.op === "not") return this.not(this.iff(a.args[0], b));
    if (b.op === "not") return this.not(this.iff(a, b.args[0]));
    return a === b ? this.true : this.make("iff", "bool", [a, b].sort(byId));
  }

  ite(condition: Term, whenTrue: Term, whenFalse: Term): Term {
    if (condition.op === "constant") return condition.value ? whenTrue : whenFalse;
    if (condition.op === "not") return this.ite(condition.args[0], whenFalse, whenTrue);
    const a = whenTrue.op === "ite" && whenTrue.args[0] === condition ? whenTrue.args[1] : whenTrue;
    const b = whenFalse.op === "ite" && whenFalse.args[0] === condition ? whenFalse.args[2] : whenFalse;
    if (a === b) return a;
    if (a.sort !== "bool") return this.make("ite", isIntegral(a) && isIntegral(b) ? "int" : "real", [condition, a, b]);
    if (a === this.true || a === condition) return this.or([condition, b]);
    if (a === this.false || a === condition.negation) return this.and([this.not(condition), b]);
    if (b === this.false || b === condition) return this.and([condition, a]);
    if (b === this.true || b === condition.negation) return this.implies(condition, a);
    return a === b.negation ? this.iff(condition, a) : this.make("ite", "bool", [condition, a, b]);
  }

  equal(a: Term, b: Term): Term {
    return a.sort === "bool" ? this.iff(a, b) : this.compare("=", a, b);
  }

  compare(relation: Relation, a: Term, b: Term): Term {
    return this.comparison(relation, addScaled(this.parts(a), -1, this.parts(b)));
  }

  /** `linear relation 0`. */
  comparison(relation: Relation, { terms, coefficients, constant }: Linear): Term {
    if (terms.length === 0) return this.constant(related(relation, constant, 0));
    const normal = normalComparison(coefficients, constant, relation, terms.every(isIntegral));
    if (!normal) return this.false;
    const atom = this.atom(
      normal.relation,
      this.sum({ terms, coefficients: normal.coefficients, constant: 0 }),
      normal.bound,
    );
    return normal.negated ? this.not(atom) : atom;
  }

  private atom(relation: Relation, form: Term, bound: Q.Rational): Term {
    if (form.op !== "ite" || form.args[1].op !== "constant" || form.args[2].op !== "constant") {
      return this.make(relation, "bool", [form], bound);
    }
    const test = ({ value }: Term): Term => this.constant(related(relation, value as Q.Rational, bound));
    return this.ite(form.args[0], test(form.args[1]), test(form.args[2]));
  }

  private parts(term: Term): Linear {
    return linearOf(term, LONGEST_COPIED_SUM);
  }

  sum({ terms, coefficients, constant }: Linear): Term {
    if (terms.length === 0) return this.constant(constant);
    if (terms.length === 1 && constant === 0 && coefficients[0] === 1) return terms[0];
    const integral = Q.isInteger(constant) && terms.every(isIntegral) && coefficients.every(Q.isInteger);
    return this.table.intern("sum", integral ? "int" : "real", terms, coefficients, constant, "");
  }

  add(a: Term, b: Term): Term {
    return this.sum(addScaled(this.parts(a), 1, this.parts(b)));
  }

  subtract(a: Term, b: Term): Term {
    return this.sum(addScaled(this.parts(a), -1, this.parts(b)));
  }

  scale(term: Term, factor: Q.Rational): Term {
    return this.sum(scale(this.parts(term), factor));
  }

  multiply(a: Term, b: Term): Term {
    if (a.op === "constant") return this.scale(b, a.value as Q.Rational);
    if (b.op === "constant") return this.scale(a, b.value as Q.Rational);
    return this.make("*", isIntegral(a) && isIntegral(b) ? "int" : "real", [a, b].sort(byId));
  }

  divide(a: Term, b: Term): Term {
    if (b.op !== "constant") return this.make("/", "real", [a, b]);
    return b.value === 0 ? b : this.scale(a, Q.divide(1, b.value as Q.Rational));
  }

  div(a: Term, b: Term): Term {
    if (b.op !== "constant") return this.make("div", "int", [a, b]);
    if (b.value === 0) return b;
    const divisor = b.value as Q.Rational;
    return this.scale(this.floor(this.scale(a, Q.divide(1, Q.absolute(divisor)))), Q.sign(divisor));
  }

  mod(a: Term, b: Term): Term {
    if (b.op !== "constant") return this.make("mod", "int", [a, b]);
    return b.value === 0 ? b : this.subtract(a, this.multiply(b, this.div(a, b)));
  }

  floor(term: Term): Term {
    if (term.op === "constant") return this.constant(Q.floor(term.value as Q.Rational));
    return isIntegral(term) ? term : this.make("floor", "int", [term]);
  }

  /** A term with the operator of `shape` and other arguments. */
  rebuild(shape: Pick<Term, "op" | "sort" | "coefficients" | "value" | "name">, args: readonly Term[]): Term {
    const { op, value } = shape;
    switch (op) {
      case "constant":
        return this.constant(value);
      case "variable":
        return this.variable(shape.name, shape.sort, value === 0 ? undefined : wordOf(shape));
      case "wrap":
        return this.words.wrap(args[0], wordOf(shape));
      case "word":
        return this.words.operation(shape.name as WordOperator, wordOf(shape), args[0], args[1]);
      case "bit":
        return this.words.bit(args[0], value as number);
      case "apply":
        return this.apply(shape.name, shape.sort, args);
      case "ite":
        return this.ite(args[0], args[1], args[2]);
      case "not":
      case "floor":
        return this[op](args[0]);
      case "and":
        return this.and(args);
      case "iff":
      case "div":
      case "mod":
        return this[op](args[0], args[1]);
      case "*":
        return this.multiply(args[0], args[1]);
      case "/":
        return this.divide(args[0], args[1]);
      case "sum": {
        let total = linearConstant(value as Q.Rational);
        for (let i = 0; i < args.length; i++) total = addScaled(total, shape.coefficients[i], this.parts(args[i]));
        return this.sum(total);
      }
      default:
        return this.comparison(op, addScaled(linearOf(args[0]), -1, linearConstant(value as Q.Rational)));
    }
  }
}

function literalOrder(a: Term, b: Term): number {
  return (a.op === "not" ? 2 * a.args[0].id + 1 : 2 * a.id) - (b.op === "not" ? 2 * b.args[0].id + 1 : 2 * b.id);
}
