import { compare, type Rational } from "./rational";

/** The data types of streams, shared by the analyses and the kernel. */
export type Type = ScalarType | RecordType | TupleType | ArrayType;
export type ScalarType = { readonly kind: "bool" } | { readonly kind: "real" } | IntegerType | EnumType;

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
  if (isScalar(type)) return 0;
  return 1 + (type.kind === "array" ? [type.element] : type.parts).reduce((a, b) => Math.max(a, typeDepth(b)), 0);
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

export function withoutRanges(type: Type): Type {
  if (isScalar(type)) return type.kind === "int" && !type.bits && !type.abstract ? INT : type;
  if (type.kind === "array") return { ...type, element: withoutRanges(type.element) };
  return { ...type, parts: type.parts.map(withoutRanges) };
}

export function formatRange({ low, high }: Range): string {
  return `[${low ?? "*"}, ${high ?? "*"}]`;
}

/** The type as it is compared, so without ranges. */
export function formatType(type: Type): string {
  switch (type.kind) {
    case "enum":
    case "record":
      return type.name;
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
