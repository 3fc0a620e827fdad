import { compare } from "../../base/rational";
import {
  formatType,
  type IntegerType,
  innerTypes,
  inRange,
  isScalar,
  isSignal,
  type Type,
  type TypeClass,
} from "../../base/types";

export function hasUnknownSize(type: Type): boolean {
  return type.kind === "array" && type.unknownSize !== undefined;
}

/** Whether what is made of integer literals can have another type than `int`. */
function standsFor(literal: Type, other: Type): boolean {
  if (literal.kind !== "int" || !literal.literal) return false;
  if (other.kind === "real") return literal.literal === "number";
  if (other.kind !== "int") return false;
  return other.bits ? withinBounds(literal, other) : other.abstract?.class !== undefined;
}

function withinBounds(actual: IntegerType, declared: IntegerType): boolean {
  const within = (side: "low" | "high"): boolean =>
    actual[side] === undefined ? declared[side] === undefined : inRange(actual[side], declared);
  return within("low") && within("high");
}

export function isOfClass(type: Type, typeClass: TypeClass): boolean {
  if (type.kind !== "int") return type.kind === "real" && (typeClass === "numeric" || typeClass === "float");
  const own = type.abstract ? type.abstract.class : type.bits && type.low === 0 ? "unsigned" : "signed";
  if (own === undefined) return false;
  return own === typeClass || typeClass === "numeric" || (typeClass === "integer" && own.endsWith("signed"));
}

/** Equality of types, ranges aside. */
export function compatible(a: Type, b: Type): boolean {
  if (a === b) return true;
  if (standsFor(a, b) || standsFor(b, a)) return true;
  switch (a.kind) {
    case "int":
      return (
        b.kind === "int" &&
        a.abstract === b.abstract &&
        a.bits === b.bits &&
        (!a.bits || (a.low === 0) === (b.low === 0))
      );
    case "enum":
      return b.kind === "enum" && a.constructors === b.constructors;
    case "array":
      return (
        b.kind === "array" &&
        (a.size === b.size || hasUnknownSize(a) || hasUnknownSize(b)) &&
        compatible(a.element, b.element)
      );
    case "record":
      return (
        b.kind === "record" && (a.name === b.name || (isSignal(a) && isSignal(b))) && allCompatible(a.parts, b.parts)
      );
    case "table":
      return (
        b.kind === "table" &&
        a.of === b.of &&
        a.size?.key === b.size?.key &&
        allCompatible(innerTypes(a), innerTypes(b))
      );
    case "recursive":
      return b.kind === "recursive" && a.name === b.name && allCompatible(a.arguments, b.arguments);
    case "tuple":
      return b.kind === "tuple" && allCompatible(a.parts, b.parts);
    default:
      return a.kind === b.kind;
  }
}

export function allCompatible(a: readonly Type[], b: readonly Type[]): boolean {
  return a.length === b.length && a.every((type, i) => compatible(type, b[i]));
}

/** The narrowest type that holds the values of two compatible types. */
export function join(a: Type, b: Type): Type {
  if (a === b || standsFor(b, a)) return a;
  if (standsFor(a, b)) return b;
  if (a.kind === "int" && b.kind === "int" && !a.bits && !a.abstract) {
    const literal = a.literal && b.literal && (a.literal === b.literal ? a.literal : "integer");
    const pick = (side: "low" | "high", direction: number): IntegerType["low"] => {
      const [x, y] = [a[side], b[side]];
      return x === undefined || y === undefined ? undefined : compare(x, y) * direction > 0 ? x : y;
    };
    return { kind: "int", low: pick("low", -1), high: pick("high", 1), literal };
  }
  if (a.kind === "array" && b.kind === "array") return { ...a, element: join(a.element, b.element) };
  return "parts" in a && "parts" in b ? { ...a, parts: a.parts.map((part, i) => join(part, b.parts[i])) } : a;
}

/** Notes in `found`, whose keys are type parameters, what they must be for `formal` to be `actual`. */
export function inferParameters(formal: Type, actual: Type | undefined, found: Map<Type, Type | undefined>): void {
  if (!actual) return;
  const parameter =
    formal.kind === "int" && formal.abstract && [...found.keys()].find((one) => compatible(one, formal));
  if (parameter) {
    const earlier = found.get(parameter) ?? actual;
    found.set(parameter, compatible(earlier, actual) ? join(earlier, actual) : earlier);
    return;
  }
  const inner = (type: Type): readonly Type[] => {
    if (type.kind === "table" && type.of === "array") return [type.value];
    return (type.kind === "record" || type.kind === "recursive" ? type.arguments : undefined) ?? innerTypes(type);
  };
  for (const [i, part] of inner(formal).entries()) inferParameters(part, inner(actual)[i], found);
}

/** Whether every value of `actual` is within the ranges of the compatible type `declared`. */
export function fits(actual: Type, declared: Type): boolean {
  if (actual.kind === "int" && declared.kind === "int") return withinBounds(actual, declared);
  if (isScalar(actual) || isScalar(declared)) return true;
  const parts = (type: typeof actual): readonly Type[] => (type.kind === "array" ? [type.element] : type.parts);
  return parts(actual).every((part, i) => fits(part, parts(declared)[i]));
}

export function formatTypes(types: readonly Type[]): string {
  return types.length === 1 ? `\`${formatType(types[0])}\`` : `\`(${types.map(formatType).join(", ")})\``;
}

/** Advice for the commonest mismatch. */
export function conversionHint(a: readonly Type[], b: readonly Type[]): string {
  const kinds = [a[0]?.kind, b[0]?.kind];
  if (a.length !== b.length) return "the two must have the same number of streams";
  if (kinds.includes("int") && kinds.includes("real")) {
    return "integers and reals do not mix: write `1.0` for `1`, or convert with `real(x)` or `floor(x)`";
  }
  if ([a[0], b[0]].some((type) => type && isSignal(type)))
    return "test a signal with `?s`, and read its value in a guard `s(v)`";
  if (kinds.includes("int") && kinds.includes("bool")) return "convert with `x <> 0` or `if b then 1 else 0`";
  return "change one side so that the types agree";
}
