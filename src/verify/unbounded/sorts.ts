import { cached } from "../../base/maps";
import type { Rational } from "../../base/rational";
import { isSubrange, type Range, type RecursiveType, rangeOf, type ScalarType, scalarsOf } from "../../base/types";
import { numeral, SORTS } from "../../solver/smtlib-text";
import { sortOf } from "../../system/variables";
import { all, type Lookup, type Text, within } from "../plain-terms";

/** The constructors of a datatype are `<sort>c<index>`, and its selectors `<sort>f<part>_<scalar>`. */

/** The SMT-LIB sorts of types, declared on first use. Abstract types are uninterpreted, so they may be finite. */
export class Sorts {
  private readonly names = new Map<object | string, string>();

  constructor(private readonly lines: string[]) {}

  /** Text of a type that is not a table. */
  text(text: string, type: ScalarType): Text {
    if (type.kind === "recursive") return { text, sort: "int", declared: this.datatype(type) };
    if (type.kind !== "int" || !type.abstract) return { text, sort: sortOf(type) };
    const declared = cached(this.names, type.abstract, () => {
      const name = `a${this.names.size}`;
      this.lines.push(`(declare-sort ${name} 0)`, `(declare-const ${name}c0 ${name})`);
      return name;
    });
    return { text, sort: "int", declared };
  }

  private datatype(type: RecursiveType): string {
    const known = this.names.get(type.name);
    if (known) return known;
    const name = `d${this.names.size}`;
    this.names.set(type.name, name);
    const { variants = [], parts } = type.unfolded;
    const fields = (at: number): string[] =>
      scalarsOf(parts[at], "").map((scalar, i) => ` (${name}f${at}_${i} ${sortName(this.text("", scalar.type))})`);
    const constructors = variants.map((positions, index) => `(${name}c${index}${positions.flatMap(fields).join("")})`);
    this.lines.push(`(declare-datatypes ((${name} 0)) ((${constructors.join(" ")})))`);
    return name;
  }
}

export function sortName({ sort, declared }: Text): string {
  return declared ?? SORTS[sort];
}

export function applied(head: string, args: readonly Text[]): string {
  return args.length === 0 ? head : `(${head} ${args.map(({ text }) => text).join(" ")})`;
}

export function parameterList(variables: readonly Text[]): string {
  return `(${variables.map((variable) => `(${variable.text} ${sortName(variable)})`).join(" ")})`;
}

export function forall(variables: readonly Text[], body: string): string {
  return variables.length === 0 ? body : `(forall ${parameterList(variables)} ${body})`;
}

export function tableText(table: Lookup): Text {
  return { text: "", sort: "bool", table };
}

/** The range that a type has by its nature, as an enumeration or a machine integer does. */
export function naturalRange(type: ScalarType): Range {
  return (isSubrange(type) ? undefined : rangeOf(type)) ?? {};
}

/** A value that is within a range whatever `value` is. That needs no quantifier, as a constraint on a function would. */
export function clamped(value: Text, range: Range): Text {
  const bounds = within(value, range);
  return bounds.length === 0
    ? value
    : { ...value, text: `(ite ${all(bounds)} ${value.text} ${numeral((range.low ?? range.high) as Rational, "int")})` };
}
