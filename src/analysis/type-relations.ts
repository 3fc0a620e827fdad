import { compare } from "../base/rational";
import { formatType, type IntegerType, inRange, isScalar, type Type } from "../base/types";

/** Equality of types, ranges aside. */
export function compatible(a: Type, b: Type): boolean {
  if (a === b) return true;
  switch (a.kind) {
    case "enum":
      return b.kind === "enum" && a.constructors === b.constructors;
    case "array":
      return b.kind === "array" && a.size === b.size && compatible(a.element, b.element);
    case "record":
      return b.kind === "record" && a.name === b.name && allCompatible(a.parts, b.parts);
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
  if (a === b) return a;
  if (a.kind === "int" && b.kind === "int") {
    const pick = (side: "low" | "high", direction: number): IntegerType["low"] => {
      const [x, y] = [a[side], b[side]];
      return x === undefined || y === undefined ? undefined : compare(x, y) * direction > 0 ? x : y;
    };
    return { kind: "int", low: pick("low", -1), high: pick("high", 1) };
  }
  if (a.kind === "array" && b.kind === "array") return { ...a, element: join(a.element, b.element) };
  return "parts" in a && "parts" in b ? { ...a, parts: a.parts.map((part, i) => join(part, b.parts[i])) } : a;
}

/** Whether every value of `actual` is within the ranges of the compatible type `declared`. */
export function fits(actual: Type, declared: Type): boolean {
  if (actual.kind === "int" && declared.kind === "int") {
    const within = (side: "low" | "high"): boolean =>
      actual[side] === undefined ? declared[side] === undefined : inRange(actual[side], declared);
    return within("low") && within("high");
  }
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
  if (kinds.includes("int") && kinds.includes("bool")) return "convert with `x <> 0` or `if b then 1 else 0`";
  return "change one side so that the types agree";
}
