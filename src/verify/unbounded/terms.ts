import type { Operator } from "../../base/operators";
import {
  INT,
  isScalar,
  leavesOf,
  mapScalars,
  partsOf,
  type RecordType,
  type RecursiveType,
  rangeOf,
  scalarsOf,
  type TableType,
  type Type,
  withoutRanges,
} from "../../base/types";
import { type Packed, someValue, type Table, type Value } from "../../base/values";
import { spend } from "../../base/work";
import { all, bool, type Lookup, PlainTerms, symbol, type Text, type Texts, within, zip } from "../plain-terms";
import { applied, clamped, forall, naturalRange, parameterList, Sorts, sortName, tableText } from "./sorts";

/** A value for each list of arguments. */
export type Family = (args: readonly Text[]) => Texts;

/**
 * Expressions with tables and recursive types. A table is a function of its key, so the text needs no theory of arrays.
 * With a `width`, each table that the model leaves open has that many entries and a default, and can be read from a solution.
 */
export abstract class UnboundedTerms extends PlainTerms {
  readonly lines: string[] = [];
  readonly sorts = new Sorts(this.lines);
  /** An abstract sort has no literals. Its value 0 is a declared constant, and a solution gives terms for 1, 2, …. */
  readonly witnesses = new Map<string, string[]>();
  /** The variables that the text being made may have. */
  private free: readonly Text[] = [];
  private count = 0;
  /** Set once a solver has the text, after which terms must stand on their own. */
  sealed = false;

  constructor(protected readonly width: number | undefined) {
    super();
  }

  protected fresh(label: string): string {
    return symbol(`${this.count++} ${label}`);
  }

  protected variablesOf(type: Type): Texts {
    return mapScalars(type, "", (scalar) => this.sorts.text(`x${this.count++}`, scalar));
  }

  protected under<T>(variables: readonly Text[], make: () => T): T {
    const outer = this.free;
    this.free = [...outer, ...variables];
    const made = make();
    this.free = outer;
    return made;
  }

  /** That `holds` is true of `variables` whenever they are of their type. */
  protected always(variables: Texts, type: Type, holds: () => string): string {
    const leaves = leavesOf<Text>(variables);
    const ranges = scalarsOf(type, "").flatMap((scalar, i) => within(leaves[i], naturalRange(scalar.type)));
    return forall(leaves, `(=> ${all(ranges)} ${this.under(leaves, holds)})`);
  }

  /** Names a value as a function of the free variables. */
  protected define(label: string, value: Texts): Family {
    spend(20);
    if (Array.isArray(value)) {
      const parts = value.map((part) => this.define(label, part));
      return (args) => parts.map((part) => part(args));
    }
    const { free, lines } = this;
    const leaf = value as Text;
    if (leaf.table) {
      const { type, at } = leaf.table;
      const key = this.variablesOf(type.key);
      const entry = this.under(leavesOf(key), () => this.define(label, at(key)));
      return (args) => tableText({ type, at: (given) => entry([...args, ...leavesOf<Text>(given)]) });
    }
    if (free.length === 0 && !leaf.text.startsWith("(")) return () => leaf;
    const name = this.fresh(label);
    // An equation would put a quantifier in both polarities.
    if (free.length > 0 || leaf.sort === "bool")
      lines.push(`(define-fun ${name} ${parameterList(free)} ${sortName(leaf)} ${leaf.text})`);
    else lines.push(`(declare-const ${name} ${sortName(leaf)})`, `(assert (= ${name} ${leaf.text}))`);
    return (args) => ({ ...leaf, text: applied(name, args) });
  }

  protected shared(value: Texts): Texts {
    if (this.sealed) return value;
    return zip(value, value, (leaf) =>
      leaf.text.startsWith("(") ? (this.define("value", leaf)(this.free) as Text) : leaf,
    );
  }

  /** An unknown function from arguments like `parameters` to a type. `allowed` takes the ranges of a constant. */
  protected unknown(
    label: string,
    type: Type,
    parameters: readonly Text[],
    width: number | undefined,
    allowed?: string[],
  ): Family {
    if (!isScalar(type)) {
      const parts = partsOf(type).map((part) => this.unknown(label, part, parameters, width, allowed));
      return (args) => parts.map((part) => part(args));
    }
    if (type.kind === "table")
      return this.unknownTable(
        label,
        { ...type, value: type.size || type.of !== "array" ? withoutRanges(type.value) : type.value },
        parameters,
        width,
      );
    const leaf = this.sorts.text(this.fresh(label), type);
    const range = rangeOf(type) ?? {};
    this.lines.push(`(declare-fun ${leaf.text} (${parameters.map(sortName).join(" ")}) ${sortName(leaf)})`);
    if (!allowed || parameters.length > 0) return (args) => clamped({ ...leaf, text: applied(leaf.text, args) }, range);
    allowed.push(...within(leaf, range));
    return () => leaf;
  }

  private unknownTable(label: string, type: TableType, parameters: readonly Text[], width: number | undefined): Family {
    if (width === undefined) {
      const entry = this.unknown(
        label,
        type.value,
        [...parameters, ...leavesOf<Text>(this.variablesOf(type.key))],
        width,
      );
      return (args) => tableText({ type, at: (key) => entry([...args, ...leavesOf<Text>(key)]) });
    }
    // Tables inside tables multiply.
    const value = (): Family => this.unknown(label, type.value, parameters, Math.min(width, 2));
    const key = (i: number): Family =>
      type.size ? () => this.constant(i, INT) : this.unknown(label, withoutRanges(type.key), parameters, width);
    const [families, rest] = [Array.from({ length: width }, (_, i) => [key(i), value()]), value()];
    return (args) => {
      const entries = families.map(
        ([keyAt, valueAt]) => [this.canonical(keyAt(args), type.key), valueAt(args)] as const,
      );
      const otherwise = rest(args);
      const at = (given: Texts): Texts =>
        entries.reduceRight(
          (others, [own, content]) => this.choose(this.equal(given, own), content, others),
          otherwise,
        );
      return tableText({ type, at, shape: { entries, otherwise } });
    };
  }

  /** With fixed values in the parts of sums that do not count, as every key has. */
  private canonical(value: Texts, type: Type): Texts {
    const parts = value as readonly Texts[];
    if (isScalar(type)) return value;
    return partsOf(type).map((part, at) => {
      const index =
        type.kind === "record" ? (type.variants?.findIndex((positions) => positions.includes(at)) ?? -1) : -1;
      const own = this.canonical(parts[at], part);
      return index < 0
        ? own
        : this.choose(`(= ${(parts[0] as Text).text} ${index})`, own, this.constant(someValue(part), part));
    });
  }

  protected override equal(a: Texts, b: Texts): string {
    const same = ({ table: first, text }: Text, { table: second, text: other }: Text): Text => {
      if (!first || !second) return bool(`(= ${text} ${other})`);
      const key = this.variablesOf(first.type.key);
      return bool(
        this.always(key, first.type.key, () => {
          const own = this.canonical(key, first.type.key);
          return this.equal(first.at(own), second.at(own));
        }),
      );
    };
    return all(leavesOf<Text>(zip(a, b, same)).map(({ text }) => text));
  }

  override constant(value: Value, type: Type): Texts {
    if (type.kind === "table") {
      const { entries, otherwise } = value as Table;
      const at = (key: Texts): Texts =>
        entries.reduce(
          (rest, [own, content]) =>
            this.choose(this.equal(key, this.constant(own, type.key)), this.constant(content, type.value), rest),
          this.constant(otherwise, type.value),
        );
      return tableText({ type, at });
    }
    if (type.kind === "recursive") {
      const { parts } = value as Packed;
      return this.constructed(type, parts[0] as number, (at) => this.constant(parts[at], type.unfolded.parts[at]));
    }
    if (type.kind !== "int" || !type.abstract) return super.constant(value, type);

    const leaf = this.sorts.text("", type);
    return {
      ...leaf,
      text: this.witnesses.get(leaf.declared as string)?.[(value as number) - 1] ?? `${leaf.declared}c0`,
    };
  }

  private constructed(type: RecursiveType, index: number, part: (at: number) => Texts): Text {
    const leaf = this.sorts.text("", type);
    return {
      ...leaf,
      text: applied(`${leaf.declared}c${index}`, leavesOf<Text>((type.unfolded.variants?.[index] ?? []).map(part))),
    };
  }

  protected override operation(
    operator: Operator,
    operands: readonly Texts[],
    unspecified: Texts | undefined,
    position: number,
    type?: Type,
  ): Texts {
    const [a, b, c] = operands;
    const table = (a as Text | undefined)?.table as Lookup;
    switch (operator) {
      case "lookup":
        return table.at(this.shared(b));
      case "store": {
        const [own, content] = [this.shared(b), this.shared(c)];
        return tableText({ type: table.type, at: (key) => this.choose(this.equal(key, own), content, table.at(key)) });
      }
      case "everywhere":
        return tableText({ type: type as TableType, at: () => a });
      case "pack": {
        const parts = this.shared(a) as readonly Texts[];
        const cases = ((type as RecursiveType).unfolded.variants ?? []).map((_, index) =>
          this.constructed(type as RecursiveType, index, (at) => parts[at]),
        );
        const tag = (parts[0] as Text).text;
        return (
          cases[Number(tag)] ??
          cases.reduceRight((rest, one, index) => this.choose(`(= ${tag} ${index})`, one, rest) as Text)
        );
      }
      case "unpack":
        return this.unpacked(this.shared(a) as Text, type as RecordType);
      default:
        return super.operation(operator, operands, unspecified, position);
    }
  }

  private unpacked({ text, declared }: Text, { variants = [], parts }: RecordType): Texts {
    const is = (index: number): string => `((_ is ${declared}c${index}) ${text})`;
    return parts.map((part, at) => {
      if (at === 0)
        return variants
          .map((_, index) => this.constant(index, part))
          .reduceRight((rest, tag, index) => this.choose(is(index), tag, rest));
      let i = 0;
      const fields = mapScalars(part, "", (scalar) =>
        clamped(this.sorts.text(`(${declared}f${at}_${i++} ${text})`, scalar), naturalRange(scalar)),
      );
      return this.choose(
        is(variants.findIndex((positions) => positions.includes(at))),
        fields,
        this.constant(someValue(part), part),
      );
    });
  }
}
