import type { Span } from "../../base/source";
import { BOOL, type TableType, withoutRanges } from "../../base/types";
import type { Expression } from "../checked";
import { binderOf, boundVariable, constant, operation } from "./rules";
import { isInside, sizeOf } from "./sizes";

/** The kernel's ways to read and make tables. */

export function lookUpIn(table: Expression, key: Expression, span: Span): Expression {
  return operation("lookup", [table, key], (table.types[0] as TableType).value, span);
}

/** The table that has, for each key, what `combine` makes of the values that `tables` have for it. */
export function pointwise(
  type: TableType,
  tables: readonly Expression[],
  combine: (values: readonly Expression[]) => Expression,
  span: Span,
): Expression {
  const key = boundVariable(type.key, span);
  const body = combine(tables.map((table) => lookUpIn(table, key, span)));
  return binderOf("pointwise", [key, constant(true, BOOL, span), body, ...tables], type, span);
}

/** The array that has `element` at `index`. In it, `unfinished` stands for the elements before. */
export function tabulate(
  type: TableType,
  index: Expression,
  element: Expression,
  span: Span,
  unfinished?: Expression,
): Expression {
  const operands = [index, isInside(index, type, span), element, sizeOf(type), ...(unfinished ? [unfinished] : [])];
  return binderOf("tabulate", operands, withoutRanges(type), span);
}
