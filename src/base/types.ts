import { compare, type Rational } from "./rational";

/** The data types of streams, shared by the analyses and the kernel. */
export type Type = (ScalarType | RecordType | TupleType | ArrayType) & {
  /** The predicates of a refinement type, which only the type checker can read. */
  readonly refinements?: readonly object[];
};
/** A type that is not split into a fixed number of parts. */
export type ScalarType = { readonly kind: "bool" } | { readonly kind: "real" } | IntegerType | EnumType | UnboundedType;

export type UnboundedType = TableType | RecursiveType;

/** A value for every key. That of a set is a Boolean, and that of a map a pair: whether the key is there, and its value. */
export interface TableType {
  readonly kind: "table";
  readonly of: "set" | "map" | "array";
  readonly key: Type;
  readonly value: Type;
  /** The size of an array, which is not known before the model runs. Sizes are equal if their keys are. */
  readonly size?: { readonly key: string; readonly text: string; readonly expression: object };
}

/** A sum type that has itself as a field. */
export interface RecursiveType {
  readonly kind: "recursive";
  readonly name: string;
  readonly arguments: readonly Type[];
  /** One level of it. */
  readonly unfolded: RecordType;
}

/** Bounds on an integer; a missing one is infinite. */
export interface Range {
  readonly low?: Rational;
  readonly high?: Rational;
}

export interface IntegerType extends Range {
  readonly kind: "int";
  /** The width of a machine integer, whose range is then that of its values. */
  readonly bits?: number;
  /** Set for a type variable or a type without a definition. Its values are integers that only its class can tell apart. */
  readonly abstract?: { readonly name: string; readonly class?: TypeClass };
  /** Set for what is made of literals alone, where those may stand for machine integers or for any `number`. */
  readonly literal?: "integer" | "number";
}

export const TYPE_CLASSES = ["numeric", "integer", "signed", "unsigned", "float"] as const;
export type TypeClass = (typeof TYPE_CLASSES)[number];

export interface EnumType {
  readonly kind: "enum";
  readonly name: string;
  readonly constructors: readonly string[];
}

export interface RecordType {
  readonly kind: "record";
  readonly name: string;
  readonly fields: readonly string[];
  readonly parts: readonly Type[];
  /**
   * Set for a sum type. Part 0, whose field has no name, is the constructor; this gives the positions of each
   * constructor's fields. The other parts of a value mean nothing.
   */
  readonly variants?: readonly (readonly number[])[];
  /** Set for a signal: part 0 tells whether it is present, and part 1, if there is one, is its value. */
  readonly signal?: true;
  /** What its declaration's type parameters stand for. */
  readonly arguments?: readonly Type[];
}

export interface TupleType {
  readonly kind: "tuple";
  readonly parts: readonly Type[];
}

export interface ArrayType {
  readonly kind: "array";
  readonly element: Type;
  readonly size: number;
  /** In a node that is checked for all its static arguments at once, the text of a size that is not known. */
  readonly unknownSize?: string;
}

export const BOOL: ScalarType = { kind: "bool" };
export const INT: IntegerType = { kind: "int" };
export const REAL: ScalarType = { kind: "real" };

export function signalType(value: Type | undefined): RecordType {
  const name = value ? `${formatType(value)} sig` : "sig";
  const [fields, parts] = value
    ? [
        ["", "value"],
        [BOOL, value],
      ]
    : [[""], [BOOL]];
  return { kind: "record", name, fields, parts, signal: true };
}

export function isSignal(type: Type): type is RecordType & { readonly signal: true } {
  return type.kind === "record" && type.signal === true;
}

export function isScalar(type: Type): type is ScalarType {
  return type.kind !== "record" && type.kind !== "tuple" && type.kind !== "array";
}

export function isUnbounded(type: Type): type is UnboundedType {
  return type.kind === "table" || type.kind === "recursive";
}

/** The types directly inside a type, each once. A recursive one is not opened. */
export function innerTypes(type: Type): readonly Type[] {
  if (type.kind === "table") return [type.key, type.value];
  return type.kind === "array" ? [type.element] : "parts" in type ? type.parts : [];
}

export function mapInnerTypes(type: Type, change: (inner: Type) => Type): Type {
  if (type.kind === "table") return { ...type, key: change(type.key), value: change(type.value) };
  if (type.kind === "array") return { ...type, element: change(type.element) };
  return "parts" in type ? { ...type, parts: type.parts.map(change) } : type;
}

/** Whether a type or one inside it passes a test. */
export function someType(type: Type, test: (inner: Type) => boolean): boolean {
  return test(type) || innerTypes(type).some((inner) => someType(inner, test));
}

/** The type of what a map or an array holds. */
export function contentOf({ of, value }: TableType): Type {
  return of === "map" ? innerTypes(value)[1] : value;
}

/** The types of the fields or elements, in order; none for a scalar. */
export function partsOf(type: Type): readonly Type[] {
  if (isScalar(type)) return [];
  return type.kind === "array" ? new Array<Type>(type.size).fill(type.element) : type.parts;
}

export function scalarCount(type: Type): number {
  if (isScalar(type)) return 1;
  if (type.kind === "array") return Math.max(1, type.size * scalarCount(type.element));
  return type.parts.reduce((sum, part) => sum + scalarCount(part), 0);
}

export function typeDepth(type: Type): number {
  return innerTypes(type).reduce((deepest, inner) => Math.max(deepest, 1 + typeDepth(inner)), 0);
}

export type Tree<T> = T | readonly Tree<T>[];

/** Builds a tree of the type's shape from its scalars, which are named as in Lustre: `p.x`, `a[0]`. */
export function mapScalars<T>(type: Type, name: string, make: (type: ScalarType, name: string) => T): Tree<T> {
  if (isScalar(type)) return make(type, name);
  return partsOf(type).map((part, i) => mapScalars(part, partName(type, name, i), make));
}

export function partName(type: Type, name: string, index: number): string {
  if (type.kind !== "record") return `${name}[${index}]`;
  return type.fields[index] ? `${name}.${type.fields[index]}` : name;
}

export function leavesOf<T>(tree: Tree<T>): T[] {
  return Array.isArray(tree) ? tree.flatMap((part) => leavesOf<T>(part)) : [tree as T];
}

export interface NamedScalar {
  readonly name: string;
  readonly type: ScalarType;
}

export function scalarsOf(type: Type, name: string): NamedScalar[] {
  return leavesOf(mapScalars(type, name, (scalar, path): NamedScalar => ({ name: path, type: scalar })));
}

/** The integers that stand for a scalar type's values, if they are restricted. */
export function rangeOf(type: ScalarType): Range | undefined {
  if (type.kind === "enum") return { low: 0, high: type.constructors.length - 1 };
  return type.kind === "int" && (type.low !== undefined || type.high !== undefined) ? type : undefined;
}

export function inRange(value: Rational, { low, high }: Range): boolean {
  return (low === undefined || compare(low, value) <= 0) && (high === undefined || compare(value, high) <= 0);
}

/** Whether a type is a subrange, whose bounds are a claim about its values rather than their nature. */
export function isSubrange(type: Type): type is IntegerType {
  return type.kind === "int" && !type.bits && (type.low ?? type.high) !== undefined;
}

/** Without subranges and refinements. */
export function withoutRanges(type: Type): Type {
  if (type.kind === "int" && !type.bits && !type.abstract) return INT;
  return mapInnerTypes(type.refinements ? { ...type, refinements: undefined } : type, withoutRanges);
}

export function formatRange({ low, high }: Range): string {
  return `[${low ?? "*"}, ${high ?? "*"}]`;
}

/** The type as it is compared, so without ranges. */
export function formatType(type: Type): string {
  switch (type.kind) {
    case "enum":
    case "record":
    case "recursive":
      return type.name;
    case "table":
      if (type.of === "array") return `${formatType(type.value)}^${type.size?.text}`;
      return `${type.of}<${formatType(type.key)}${type.of === "map" ? `, ${formatType(contentOf(type))}` : ""}>`;
    case "tuple":
      return `[${type.parts.map(formatType).join(", ")}]`;
    case "array":
      return `${formatType(type.element)}^${type.unknownSize ?? type.size}`;
    case "int":
      return type.abstract?.name ?? (type.bits ? `${type.low === 0 ? "u" : ""}int${type.bits}` : "int");
    default:
      return type.kind;
  }
}
