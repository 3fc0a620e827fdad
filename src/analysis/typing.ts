import { errorAt } from "../base/diagnostics";
import { LimitExceeded } from "../base/limits";
import { applyOperator, type Operator, type Value } from "../base/operators";
import type { Span } from "../base/source";
import type { Type } from "../base/types";
import type { Expression } from "./checked";
import type { Scope } from "./scope";
import { allCompatible, conversionHint, formatTypes, join } from "./type-relations";

/** The steps that the typing rules have in common. */

export function expectTypes(scope: Scope, actual: Expression, expected: readonly Type[], what: string): boolean {
  if (allCompatible(actual.types, expected)) return true;
  const message = `${what} must be ${formatTypes(expected)}, not ${formatTypes(actual.types)}`;
  scope.diagnostics.error("type", message, actual.span, { hint: conversionHint(actual.types, expected) });
  return false;
}

/** The common types of expressions that must agree. */
export function agree(scope: Scope, all: readonly Expression[], what: string, span: Span): readonly Type[] | undefined {
  let { types } = all[0];
  for (let i = 1; i < all.length; i++) {
    const other = all[i].types;
    if (!allCompatible(types, other)) {
      const message = `${what} differ in type: ${formatTypes(types)} and ${formatTypes(other)}`;
      return scope.diagnostics.error("type", message, span, { hint: conversionHint(types, other) });
    }
    types = types.map((type, j) => join(type, other[j]));
  }
  return types;
}

/** Applies an operator, at once if the operands are constants and the result is specified. */
export function operation(operator: Operator, operands: readonly Expression[], type: Type, span: Span): Expression {
  if (operands.every((operand) => operand.kind === "constant")) {
    const value = fold(
      operator,
      operands.map((operand) => operand.value),
      span,
    );
    if (value !== undefined) return { kind: "constant", value, types: [type], span, operands: [] };
  }
  return { kind: "operation", operator, types: [type], span, operands };
}

function fold(operator: Operator, values: readonly Value[], span: Span): Value | undefined {
  try {
    return applyOperator(operator, values);
  } catch (error) {
    throw error instanceof LimitExceeded ? errorAt(span, "limit", error.message) : error;
  }
}
