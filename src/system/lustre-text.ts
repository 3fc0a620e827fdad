import { formatReal } from "../base/numerals";
import { absolute, add, negate, type Rational, sign } from "../base/rational";
import { spanText } from "../base/source";
import { leavesOf, type ScalarType, scalarsOf } from "../base/types";
import type { FlatNode, Stream } from "../kernel/flat";
import { linearOf } from "../logic/linear";
import { related } from "../logic/relation";
import { isComparison, postOrder, type Term } from "../logic/term";
import { type WordOperator, wordOf } from "../logic/words";
import type { Encoding } from "./encode";

interface Named {
  readonly name: string;
  readonly type: ScalarType;
}

/** Text, and how tightly its outermost operator binds. */
type Piece = readonly [text: string, level: number];

const [IF, IMPLIES, OR, AND, COMPARISON, SUM, PRODUCT, ATOM] = [0, 1, 2, 3, 4, 5, 6, 7];

/** A shared term can be exponentially longer as text. */
const LONGEST_TEXT = 10_000;

const WORD_SYMBOLS: Record<WordOperator, string> = {
  times: "*",
  quot: "div",
  rem: "mod",
  bitAnd: "land",
  bitOr: "lor",
  bitXor: "lxor",
  shiftLeft: "lsl",
  shiftRight: "lsr",
};

const within = ([text, level]: Piece, least: number): string => (level < least ? `(${text})` : text);

/** Writes terms of the later phase as Lustre, in the model's names. */
export class LustreText {
  /** Terms that are the value of a declared stream. */
  private readonly streams = new Map<Term, Named>();
  /** States, by the stream whose previous value they hold. */
  private readonly delayed = new Map<Term, Named & { readonly plain: boolean }>();

  constructor(
    private readonly node: FlatNode,
    { values, variables }: Encoding,
  ) {
    for (const stream of [
      ...node.inputs,
      ...node.outputs,
      ...node.locals,
      ...node.streams.filter(({ declared }) => declared),
    ]) {
      const scalars = scalarsOf(stream.type, stream.name);
      leavesOf(values[stream.index]).forEach((term, i) => {
        if (term.op !== "constant" && !this.streams.has(term)) this.streams.set(term, scalars[i]);
      });
    }
    for (const { state, source } of variables.memories.values()) {
      const scalars = scalarsOf(source.type, source.declared ? source.name : `(${sourceText(source)})`);
      for (const [i, term] of leavesOf(state).entries())
        this.delayed.set(term, { ...scalars[i], plain: source.declared && !source.tick });
    }
  }

  /** The stream that a state is best known as. */
  stateName(state: Term): Named | undefined {
    const delayed = this.delayed.get(state);
    return delayed?.plain ? delayed : (this.streams.get(state) ?? delayed);
  }

  /** An expression that is true at every step if `invariant` is true at every later one. */
  invariant(invariant: Term): string {
    const parts = postOrder([invariant]);
    // A fact about previous values is one about the streams themselves, provided that every step has a successor.
    const shift =
      this.node.assertions.length === 0 &&
      parts.every((term) => term.op !== "variable" || this.delayed.get(term)?.plain);
    const nameOf = (term: Term): Named | undefined => {
      const delayed = this.delayed.get(term);
      if (shift) return delayed;
      const previous = delayed && { name: `pre ${delayed.name}`, type: delayed.type };
      return delayed?.plain ? previous : (this.streams.get(term) ?? previous);
    };
    const text = new Writer(nameOf, parts).piece(invariant);
    return shift ? text[0] : `true -> ${within(text, IMPLIES)}`;
  }
}

function sourceText({ span }: Stream): string {
  const text = spanText(span)
    .replace(/^\(\s*(pre\b.*)\)$/, "$1")
    .replace(/^pre\b\s*/, "");
  return text.length > 80 ? `${text.slice(0, 79)}…` : text;
}

class Writer {
  private readonly pieces = new Map<Term, Piece>();

  constructor(
    private readonly nameOf: (term: Term) => Named | undefined,
    parts: readonly Term[],
  ) {
    for (const term of parts) {
      const named = nameOf(term);
      // Terms are exact, and arithmetic on a machine integer would wrap.
      const name = named?.type.kind === "int" && named.type.bits ? `int(${named.name})` : named?.name;
      const piece: Piece = name ? [name, ATOM] : this.compose(term);
      this.pieces.set(term, piece[0].length > LONGEST_TEXT ? ["…", ATOM] : piece);
    }
  }

  piece(term: Term): Piece {
    return this.pieces.get(term) as Piece;
  }

  /** An integer term may be the value of a real stream that only holds whole numbers. */
  private isReal(term: Term): boolean {
    const type = this.nameOf(term)?.type;
    return type ? type.kind === "real" : term.sort === "real";
  }

  private number(term: Term, real: boolean, least: number): string {
    if (term.op === "constant") return within(numeral(term.value as Rational, real), least);
    if (real === this.isReal(term)) return within(this.piece(term), least);
    return `${real ? "real" : "floor"}(${this.piece(term)[0]})`;
  }

  private negation(term: Term): Piece {
    const named = term.negation && this.nameOf(term.negation);
    if (named) return [named.name, ATOM];
    if (this.nameOf(term)) return [`not ${this.piece(term)[0]}`, ATOM];
    if (term.op === "not") return this.piece(term.args[0]);
    if (isComparison(term)) return this.comparison(term, true);
    if (term.op === "iff") return [term.args.map((arg) => within(this.piece(arg), SUM)).join(" <> "), COMPARISON];
    if (term.op !== "and") return [`not ${within(this.piece(term), ATOM)}`, ATOM];
    const premises = term.args.filter((arg) => arg.op !== "not" && arg.op !== "<=");
    const [last] = premises.length === term.args.length ? premises.splice(-1) : [];
    const options = (last ? [last] : term.args.filter((arg) => !premises.includes(arg))).map((arg) =>
      within(this.shallowNegation(arg), OR),
    );
    if (premises.length === 0) return [options.join(" or "), OR];
    return [`${premises.map((arg) => within(this.piece(arg), AND)).join(" and ")} => ${options.join(" or ")}`, IMPLIES];
  }

  private shallowNegation(term: Term): Piece {
    return term.op === "and" ? [`not ${within(this.piece(term), ATOM)}`, ATOM] : this.negation(term);
  }

  private compose(term: Term): Piece {
    const { op, args, sort } = term;
    const real = sort === "real";
    const all = (separator: string, least: number): string =>
      args
        .map((arg) => (arg.sort === "bool" ? within(this.piece(arg), least) : this.number(arg, real, least)))
        .join(separator);
    switch (op) {
      case "constant":
        return sort === "bool" ? [String(term.value), ATOM] : numeral(term.value as Rational, real);
      case "variable":
        return [/^[\w.#[\]]+$/.test(term.name) ? term.name : `«${term.name}»`, ATOM];
      case "apply":
        return [
          term.name.startsWith("const ")
            ? term.name.slice(6)
            : `${term.name}(${args.map((arg) => this.piece(arg)[0]).join(", ")})`,
          ATOM,
        ];
      case "not":
        return this.negation(args[0]);
      case "and":
        return [all(" and ", AND), AND];
      case "iff":
        return [all(" = ", SUM), COMPARISON];
      case "ite": {
        const [a, b] = args.slice(1).map((arg) => (sort === "bool" ? this.piece(arg)[0] : this.number(arg, real, IF)));
        return [`if ${this.piece(args[0])[0]} then ${a} else ${b}`, IF];
      }
      case "floor":
        return [`floor(${this.piece(args[0])[0]})`, ATOM];
      case "wrap":
        return [`int(${this.converted(args[0], term)})`, ATOM];
      case "word": {
        const operands = args.map((arg) => `(${this.converted(arg, term)})`);
        return [`int(${operands.join(` ${WORD_SYMBOLS[term.name as WordOperator]} `)})`, ATOM];
      }
      case "bit":
        return [
          `(${this.number(args[0], false, ATOM)} div ${1n << BigInt(term.value as number)}) mod 2 = 1`,
          COMPARISON,
        ];
      case "sum":
        return [this.sum(args, term.coefficients, term.value as Rational, real), SUM];
      default:
        return isComparison(term) ? this.comparison(term, false) : [all(` ${op} `, ATOM), PRODUCT];
    }
  }

  /** A number as one of the machine type of `user`. */
  private converted(term: Term, user: Term): string {
    const { signed, width } = wordOf(user);
    return `${signed ? "sint" : "uint"}@<${width}>(${this.number(term, false, IF)})`;
  }

  private sum(terms: readonly Term[], coefficients: readonly Rational[], constant: Rational, real: boolean): string {
    const parts = terms.map((term, i): [Rational, string] => {
      const size = absolute(coefficients[i]);
      return [coefficients[i], `${size === 1 ? "" : `${numeral(size, real)[0]} * `}${this.number(term, real, ATOM)}`];
    });
    if (constant !== 0 || parts.length === 0) parts.push([constant, numeral(absolute(constant), real)[0]]);
    return parts
      .map(([factor, text], i) => (sign(factor) < 0 ? `${i ? " - " : "-"}${text}` : `${i ? " + " : ""}${text}`))
      .join("");
  }

  private comparison({ op, args: [left], value }: Term, negated: boolean): Piece {
    const named = this.nameOf(left);
    if (named?.type.kind === "enum") {
      const { constructors } = named.type;
      if (op === "=" && typeof value === "number" && constructors[value])
        return [`${named.name} ${negated ? "<>" : "="} ${constructors[value]}`, COMPARISON];
      const allowed = constructors.filter((_, i) => related(op as "<=" | "=", i, value as Rational) !== negated);
      return [allowed.map((name) => `${named.name} = ${name}`).join(" or ") || "false", OR];
    }
    const { terms, coefficients } = linearOf(left);
    const real = terms.some((term) => this.isReal(term));
    const side = (direction: number, constant: Rational): string => {
      const kept = (_: unknown, i: number): boolean => sign(coefficients[i]) === direction;
      return this.sum(
        terms.filter(kept),
        coefficients.filter(kept).map((c) => (direction < 0 ? negate(c) : c)),
        constant,
        real,
      );
    };
    if (negated && op === "<=" && left.sort === "int")
      return [`${side(1, 0)} >= ${side(-1, add(value as Rational, 1))}`, COMPARISON];
    const symbol = negated ? { "=": "<>", "<=": ">", "<": ">=" }[op as "=" | "<=" | "<"] : op;
    return [`${side(1, 0)} ${symbol} ${side(-1, value as Rational)}`, COMPARISON];
  }
}

function numeral(value: Rational, real: boolean): Piece {
  const text = real ? formatReal(value).replace(/^(-?\d+)\/(\d+)$/, "($1.0 / $2.0)") : String(value);
  return [text, sign(value) < 0 ? SUM : ATOM];
}
