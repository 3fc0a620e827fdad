import type { Operator } from "../base/operators";
import { isScalar, partsOf, type Type } from "../base/types";
import { type Expression, typeOf } from "../kernel/kernel";

/** In some dialects an integer literal may stand for a real. The kernel has no such thing, so these find where it does. */

export function standsForReals(actual: Type, expected: Type): boolean {
  if (isScalar(actual) || isScalar(expected)) return actual.kind === "int" && expected.kind === "real";
  if (actual.kind === "array" && expected.kind === "array") return standsForReals(actual.element, expected.element);
  return partsOf(actual).some((part, i) => standsForReals(part, partsOf(expected)[i]));
}

/** The types that an operation of type `result` needs its operands to have, for those that may differ. */
export function operandTypes(
  operator: Operator,
  operands: readonly Expression[],
  result: Type,
): readonly (Type | undefined)[] {
  const [first, second] = operands;
  switch (operator) {
    case "if":
      return [undefined, result, result];
    case "compose":
      return partsOf(result);
    case "update":
      return [
        result,
        undefined,
        partsOf(result)[second.kind === "constant" && result.kind !== "array" ? (second.value as number) : 0],
      ];
    case "+":
    case "-":
    case "*":
    case "/":
      return [result, result];
    default: {
      const common = /^[=<>]+$/.test(operator) && operator !== "=>" ? widest(typeOf(first), typeOf(second)) : undefined;
      return [common, common];
    }
  }
}

function widest(a: Type, b: Type): Type {
  if (isScalar(a) || isScalar(b)) return b.kind === "real" ? b : a;
  if (a.kind === "array" && b.kind === "array") return { ...a, element: widest(a.element, b.element) };
  return "parts" in a && "parts" in b ? { ...a, parts: a.parts.map((part, i) => widest(part, b.parts[i])) } : a;
}
