import { cached } from "../base/maps";
import { parseNumber } from "../base/numerals";
import * as Q from "../base/rational";
import { type Constant, postOrder, type Sort, type Term } from "../logic/term";
import { turnBounds } from "../logic/term-bounds";
import { intervalOf, isBlastedVariable, isMachineVariable, wordOf } from "../logic/words";
import { toInteger, type Vector, vectorOf, vectorSort } from "./smtlib-vectors";
import { VectorWriter } from "./smtlib-words";

/** SMT-LIB 2 text. Symbols are made from numbers alone, so nothing that a user wrote can reach a solver as code. */

export const SORTS = { bool: "Bool", int: "Int", real: "Real" } as const;

export function numeral(value: Q.Rational, sort: Sort): string {
  const size = Q.absolute(value);
  const [n, d] = [Q.numerator(size), Q.denominator(size)];
  const text = sort === "int" ? `${n}` : d === 1n ? `${n}.0` : `(/ ${n}.0 ${d}.0)`;
  return Q.sign(value) < 0 ? `(- ${text})` : text;
}

const integer = (value: bigint): string => numeral(Q.ratio(value), "int");

const MOST_WRAP_CASES = 12n;

/** The symbols for terms whose variables and functions someone else declares. */
export interface Naming {
  variable(term: Term): string;
  /** The bits of a variable, if it is declared as a bit-vector. */
  vector?(term: Term): Vector | undefined;
  term(term: Term): string;
  function(application: Term, parameters: readonly Sort[]): string;
}

/** Writes each term once, as a definition that later text refers to by name. */
export class SmtLibWriter {
  /** The variables and applications written so far. */
  readonly leaves: Term[] = [];
  private readonly written = new Set<Term>();
  private readonly functions = new Map<string, string>();
  private readonly vectors = new VectorWriter(
    (term) => this.name(term),
    (term) => `bits_${this.naming?.term(term) ?? term.id}`,
  );

  constructor(private readonly naming?: Naming) {}

  /** Appends the commands that define whatever of `roots` is new. */
  define(roots: readonly Term[], commands: string[]): void {
    for (const term of postOrder(roots, (known) => this.written.has(known))) {
      this.written.add(term);
      const sort = SORTS[term.sort];
      if (term.op === "variable" || term.op === "apply") this.leaves.push(term);
      if (term.op === "variable") this.declare(term, commands);
      else if (term.op !== "constant" && term.op !== "not") {
        const body = this.vectors.body(term, commands) ?? this.body(term, commands);
        commands.push(`(define-fun ${this.name(term)} () ${sort} ${body})`);
      }
    }
  }

  /** How to refer to a defined term where `sort` is expected. */
  name(term: Term, sort: Sort = term.sort): string {
    if (term.op === "constant") return term.sort === "bool" ? `${term.value}` : numeral(term.value as Q.Rational, sort);
    if (term.op === "not") return `(not ${this.name(term.args[0])})`;
    const symbol =
      term.op === "variable"
        ? (this.naming?.variable(term) ?? `v${term.id}`)
        : (this.naming?.term(term) ?? `t${term.id}`);
    return sort === term.sort ? symbol : `(to_real ${symbol})`;
  }

  private declare(variable: Term, commands: string[]): void {
    const name = this.name(variable);
    if (this.naming) {
      const vector = this.naming.vector?.(variable);
      if (vector) this.vectors.declare(variable, vector);
    } else if (isBlastedVariable(variable)) {
      const vector = vectorOf(`bits_${name}`, wordOf(variable));
      commands.push(`(declare-const bits_${name} ${vectorSort(vector.word)})`);
      commands.push(`(define-fun ${name} () Int ${toInteger(vector)})`);
      this.vectors.declare(variable, vector);
    } else {
      commands.push(`(declare-const ${name} ${SORTS[variable.sort]})`);
      if (!isMachineVariable(variable)) return;
      const { low, high } = intervalOf(wordOf(variable));
      commands.push(`(assert (and (<= ${integer(low)} ${name}) (<= ${name} ${integer(high)})))`);
    }
  }

  /** A few cases are far easier for a solver than a remainder. */
  private wrap(term: Term): string {
    const word = wordOf(term);
    const { low, high } = intervalOf(word);
    const count = high - low + 1n;
    const argument = this.name(term.args[0]);
    const turns = turnBounds(term);
    if (!turns || turns.high - turns.low >= MOST_WRAP_CASES)
      return `(+ (mod (- ${argument} ${integer(low)}) ${count}) ${integer(low)})`;
    const less = (turn: bigint): string => (turn === 0n ? argument : `(- ${argument} ${integer(turn * count)})`);
    let text = less(turns.high);
    for (let turn = turns.high - 1n; turn >= turns.low; turn--)
      text = `(ite (<= ${argument} ${integer(high + turn * count)}) ${less(turn)} ${text})`;
    return text;
  }

  private body(term: Term, commands: string[]): string {
    const { op, args, sort, coefficients, value } = term;
    const all = (expected?: Sort): string => args.map((arg) => this.name(arg, expected)).join(" ");
    switch (op) {
      case "ite":
        return `(ite ${this.name(args[0])} ${this.name(args[1], sort)} ${this.name(args[2], sort)})`;
      case "iff":
        return `(= ${all()})`;
      case "<=":
      case "<":
      case "=":
        return `(${op} ${all()} ${numeral(value as Q.Rational, args[0].sort)})`;
      case "sum": {
        const parts = args.map((arg, i) =>
          coefficients[i] === 1
            ? this.name(arg, sort)
            : `(* ${numeral(coefficients[i], sort)} ${this.name(arg, sort)})`,
        );
        if (value !== 0) parts.push(numeral(value as Q.Rational, sort));
        return parts.length === 1 ? parts[0] : `(+ ${parts.join(" ")})`;
      }
      case "wrap":
        return this.wrap(term);
      case "floor":
        return `(to_int ${all()})`;
      case "/":
      case "div":
      case "mod":
        return `(ite (= ${this.name(args[1], sort)} ${numeral(0, sort)}) ${numeral(0, sort)} (${op} ${all(sort)}))`;
      case "apply":
        return this.application(term, commands);
      default:
        return `(${op} ${all(sort)})`;
    }
  }

  /** Numeric arguments are passed as reals, since the same parameter may get integer and fractional terms. */
  private application(term: Term, commands: string[]): string {
    const { name, args, sort } = term;
    const sorts = args.map((arg): Sort => (arg.sort === "bool" ? "bool" : "real"));
    const symbol =
      this.naming?.function(term, sorts) ??
      cached(this.functions, name, () => {
        commands.push(`(declare-fun f${this.functions.size} (${sorts.map((s) => SORTS[s]).join(" ")}) ${SORTS[sort]})`);
        return `f${this.functions.size}`;
      });
    return args.length === 0 ? symbol : `(${symbol} ${args.map((arg, i) => this.name(arg, sorts[i])).join(" ")})`;
  }
}

export type SExpression = string | SExpression[];

/** Reads one s-expression from the start of `text`, or gives `undefined` if it is not all there yet. */
export function readSExpression(text: string): { value: SExpression; rest: string } | undefined {
  const token = /(?:\s|;.*\n)*([()]|"(?:[^"]|"")*"|\|[^|]*\||[^\s()";|]+(?=[\s()]))/y;
  const open: SExpression[][] = [];
  for (let match = token.exec(text); match; match = token.exec(text)) {
    if (match[1] === "(") {
      open.push([]);
      continue;
    }
    const value = match[1] === ")" ? (open.pop() ?? ")") : match[1];
    if (open.length === 0) return { value, rest: text.slice(token.lastIndex) };
    open[open.length - 1].push(value);
  }
  return undefined;
}

/** The constant that a solver printed, or `undefined` if it is something else, such as an irrational number. */
export function readConstant(value: SExpression): Constant | undefined {
  if (typeof value === "string") return value === "true" || value === "false" ? value === "true" : parseNumber(value);
  const [a, b] = value.slice(1).map(readConstant);
  if (a === undefined || typeof a === "boolean" || typeof b === "boolean") return undefined;
  if (value[0] === "-" && value.length === 2) return Q.negate(a);
  return value[0] === "/" && b ? Q.divide(a, b) : undefined;
}
