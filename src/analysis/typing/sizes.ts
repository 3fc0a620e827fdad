import { foldTree } from "../../base/graph";
import { type Span, spanText } from "../../base/source";
import { INT, mapInnerTypes, someType, type TableType, type Type } from "../../base/types";
import type { Expression, Variable } from "../checked";
import { constant, logical, operation } from "./rules";
import type { Scope } from "./scope";

/** Arrays whose size rests on free constants or `const` inputs. Two sizes are equal if they are spelled alike. */

function keyOf({ registry }: Scope, size: Expression): string | undefined {
  return foldTree<Expression, string | undefined>(size, (part, keys) => {
    if (part.kind === "constant") return String(part.value);
    if (part.kind === "freeConstant") return part.name;
    if (part.kind === "variable") return part.variable.constant ? registry.idOf(part.variable) : undefined;
    if ((part.kind !== "operation" && part.kind !== "if") || keys.includes(undefined)) return undefined;
    const operator = part.kind === "operation" ? part.operator : "if";
    return `(${operator} ${operator === "+" || operator === "*" ? keys.toSorted() : keys})`;
  });
}

/** The array type for a size that is fixed throughout a run, or nothing if it is not. */
export function symbolicArray(scope: Scope, element: Type, size: Expression): TableType | undefined {
  const key = keyOf(scope, size);
  if (key === undefined) return undefined;
  return {
    kind: "table",
    of: "array",
    key: INT,
    value: element,
    size: { key, text: spanText(size.span), expression: size },
  };
}

/** A copy of an expression, with other expressions for some of its variables. */
function substituted(root: Expression, values: ReadonlyMap<Variable, Expression | undefined>): Expression {
  return foldTree<Expression, Expression>(root, (part, operands) => {
    if (part.kind === "operation") return operation(part.operator, operands, part.types[0], part.span);
    return (part.kind === "variable" && values.get(part.variable)) || { ...part, operands };
  });
}

export function sizeOf({ size }: TableType): Expression {
  return substituted(size?.expression as Expression, new Map());
}

export function isInside(index: Expression, type: TableType, span: Span): Expression {
  return logical(
    "and",
    [logical("<=", [constant(0, INT, span), index], span), logical("<", [index, sizeOf(type)], span)],
    span,
  );
}

/** A type from a callee's signature, with the arguments of a call for the `const` inputs in its sizes. */
export function typeAtCall(scope: Scope, type: Type, args: ReadonlyMap<Variable, Expression | undefined>): Type {
  if (!someType(type, ({ kind }) => kind === "table")) return type;
  const inner = mapInnerTypes(type, (part) => typeAtCall(scope, part, args));
  if (inner.kind !== "table" || !inner.size) return inner;
  const size = substituted(sizeOf(inner), args);
  const fixed = symbolicArray(scope, inner.value, size);
  if (!fixed)
    scope.diagnostics.error("type", "this gives the size of an array, so it must be constant", size.span, {
      hint: "pass a constant, or a `const` input",
    });
  return fixed ?? inner;
}

export function hasLocalSize(type: Type): boolean {
  return someType(type, (part) => part.kind === "table" && part.size?.key.includes("#") === true);
}
