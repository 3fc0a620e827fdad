import { type Span, spanText } from "../../base/source";
import { BOOL, contentOf, formatType, someType, type TableType, type Type, withoutRanges } from "../../base/types";
import type { Expression } from "../checked";
import { canonical } from "./canonical";
import { hoisted } from "./draft";
import { choice, constant, expectTypes, logical, obliged, operation, partOf, unspecified } from "./rules";
import type { Scope } from "./scope";
import { isInside } from "./sizes";
import { lookUpIn, pointwise } from "./tables";
import { compatible, formatTypes, isOfClass } from "./type-relations";

/** Sets, maps, and arrays whose size is not known. The kernel has one kind of table for them all. */

export function collectionOf(scope: Scope, key: Type, content: Type | undefined, span: Span): TableType | undefined {
  if (someType(key, ({ kind }) => kind === "table")) {
    return scope.diagnostics.error(
      "unsupported",
      `\`${formatType(key)}\` cannot be a key or an element of a set`,
      span,
      { hint: "keys hold no sets, maps or arrays of unknown size" },
    );
  }
  return {
    kind: "table",
    of: content ? "map" : "set",
    key,
    value: content ? { kind: "tuple", parts: [BOOL, content] } : BOOL,
  };
}

export function tableOf({ types }: Expression): TableType | undefined {
  return types.length === 1 && types[0].kind === "table" ? types[0] : undefined;
}

function keyFor(scope: Scope, type: TableType, key: Expression): Expression | undefined {
  if (type.of === "array" && key.types.length === 1 && isOfClass(key.types[0], "integer")) return key;
  return expectTypes(scope, key, [type.key], type.of === "array" ? "an index" : "the key")
    ? canonical(scope, key)
    : undefined;
}

function entry(present: Expression, content: Expression, type: TableType, span: Span): Expression {
  return operation("compose", [present, content], type.value, span);
}

/** What a map gives for the keys that it lacks: anything, but one thing for each key. */
function leftovers(scope: Scope, type: TableType, span: Span): Expression {
  return hoisted(scope, unspecified(type, span));
}

export function emptyCollection(scope: Scope, declared: TableType, span: Span): Expression {
  const type = withoutRanges(declared) as TableType;
  const no = constant(false, BOOL, span);
  if (type.of === "set") return operation("everywhere", [no], type, span);
  return pointwise(type, [leftovers(scope, type, span)], ([any]) => entry(no, partOf(any, 1, span), type, span), span);
}

/** `{a, b}` or `map[k := v]`. Braces around values of different types can only be a tuple. */
export function checkLiteral(
  scope: Scope,
  kind: "set" | "map",
  operands: readonly Expression[],
  span: Span,
): Expression | undefined {
  const parts = operands.map(({ types }) => types[0]);
  if (kind === "set" && !parts.every((part) => compatible(part, parts[0])))
    return operation("compose", operands, { kind: "tuple", parts }, span);
  const type = collectionOf(scope, withoutRanges(parts[0]), kind === "map" ? withoutRanges(parts[1]) : undefined, span);
  let table = type && emptyCollection(scope, type, span);
  for (let i = 0; table && i < operands.length; i += kind === "map" ? 2 : 1) {
    table = stored(scope, table, operands[i], kind === "map" ? operands[i + 1] : constant(true, BOOL, span), span);
  }
  return table;
}

function stored(
  scope: Scope,
  table: Expression,
  written: Expression,
  content: Expression,
  span: Span,
): Expression | undefined {
  const type = withoutRanges(table.types[0]) as TableType;
  const key = keyFor(scope, type, written);
  if (!key || !expectTypes(scope, content, [contentOf(type)], "the new value")) return undefined;
  return operation(
    "store",
    [table, key, type.of === "map" ? entry(constant(true, BOOL, span), content, type, span) : content],
    type,
    span,
  );
}

function refuseSet(scope: Scope, { types, span }: Expression): undefined {
  return scope.diagnostics.error("type", `expected a map or an array, not ${formatTypes(types)}`, span, {
    hint: "test a set with `in`, and change it with `+` and `-`",
  });
}

/** `t[key := content]`. */
export function checkStore(
  scope: Scope,
  table: Expression,
  key: Expression,
  content: Expression,
  span: Span,
): Expression | undefined {
  const type = tableOf(table) as TableType;
  if (type.of === "set") return refuseSet(scope, table);
  if (type.of === "map") return stored(scope, table, key, content, span);
  const index = hoisted(scope, key);
  const result = stored(scope, table, index, content, span);
  return result && obliged(result, isInside(index, type, span), "run-time", `${spanText(span)} is in bounds`, span);
}

/** `t[key]`. */
export function checkLookup(scope: Scope, table: Expression, written: Expression, span: Span): Expression | undefined {
  const type = tableOf(table) as TableType;
  const key = type.of === "set" ? refuseSet(scope, table) : keyFor(scope, type, written);
  if (!key) return undefined;
  if (type.of === "map") {
    const found = hoisted(scope, lookUpIn(table, key, span));
    return obliged(partOf(found, 1, span), partOf(found, 0, span), "run-time", `${spanText(span)} has its key`, span);
  }
  const index = hoisted(scope, key);
  const inside = hoisted(scope, isInside(index, type, span));
  return obliged(
    choice(inside, lookUpIn(table, index, span), unspecified(type.value, span), span),
    inside,
    "run-time",
    `${spanText(span)} is in bounds`,
    span,
  );
}

export function checkMembership(
  scope: Scope,
  [element, table]: readonly Expression[],
  span: Span,
): Expression | undefined {
  const type = tableOf(table);
  if (!type || type.of === "array") {
    return scope.diagnostics.error("type", `\`in\` needs a set or a map, not ${formatTypes(table.types)}`, table.span, {
      hint: "for an array, use `exists`",
    });
  }
  const key = keyFor(scope, type, element);
  const found = key && lookUpIn(table, key, span);
  return found && (type.of === "map" ? partOf(found, 0, span) : found);
}

/** Union, intersection and difference of sets, and a map without the keys in a set. */
export function checkSetOperator(
  scope: Scope,
  operator: "+" | "-" | "*",
  operands: readonly Expression[],
  span: Span,
): Expression | undefined {
  const type = withoutRanges(operands[0].types[0]) as TableType;
  if (type.of === "array" || (type.of === "map" && operator !== "-")) {
    return scope.diagnostics.error("type", `\`${operator}\` does not apply to \`${formatType(type)}\``, span, {
      hint: "work on the elements",
    });
  }
  if (!expectTypes(scope, operands[1], [{ ...type, of: "set", value: BOOL }], `the right side of \`${operator}\``))
    return undefined;
  const tables = operands.map((operand) => hoisted(scope, operand));
  if (type.of === "set") {
    return pointwise(
      type,
      tables,
      ([a, b]) => logical(operator === "+" ? "or" : "and", [a, operator === "-" ? logical("not", [b], span) : b], span),
      span,
    );
  }
  const removed = (any: Expression): Expression => entry(constant(false, BOOL, span), partOf(any, 1, span), type, span);
  return pointwise(
    type,
    [...tables, leftovers(scope, type, span)],
    ([old, goes, any]) => choice(goes, removed(any), old, span),
    span,
  );
}
