import type { Span } from "../../base/source";
import { INT, partsOf, someType, type TableType, type Type, withoutRanges } from "../../base/types";
import { someValue } from "../../base/values";
import type { Expression } from "../checked";
import { hoisted } from "./draft";
import { boundVariable, choice, constant, logical, operation, partOf } from "./rules";
import type { Scope } from "./scope";
import { lookUpIn, pointwise, tabulate } from "./tables";

function hasIdleParts(type: Type): boolean {
  return someType(type, (part) =>
    part.kind === "table" ? part.of !== "set" : part.kind === "record" && (part.variants ?? part.signal) !== undefined,
  );
}

/** A part of a sum or a signal. While it does not count it has a fixed value, since a delay could still observe it. */
export function activePart(whole: Expression, at: number, span: Span): Expression {
  const [type] = whole.types;
  const part = partOf(whole, at, span);
  if (at === 0 || type.kind !== "record" || !(type.variants ?? type.signal)) return part;
  const index = type.variants?.findIndex((positions) => positions.includes(at));
  const counts = index === undefined ? partOf(whole, 0, span) : hasConstructor(whole, index, span);
  return choice(counts, part, constant(someValue(type.parts[at]), type.parts[at], span), span);
}

export function hasConstructor(whole: Expression, index: number, span: Span): Expression {
  const tag = partOf(whole, 0, span);
  return logical("=", [tag, constant(index, tag.types[0], span)], span);
}

/** The same streams with fixed values in the parts that do not count, so that they can be compared part by part. */
export function canonical(scope: Scope, value: Expression): Expression {
  const { span, types } = value;
  if (!types.some(hasIdleParts)) return value;
  if (types.length > 1) {
    const streams = value.kind === "list" ? value.operands : (scope.draft?.hoist(value) ?? []);
    return { kind: "list", types, span, operands: streams.map((stream) => canonical(scope, stream)) };
  }
  const [type] = types;
  const whole = hoisted(scope, value);
  if (type.kind === "table") return canonicalTable(scope, whole, withoutRanges(type) as TableType);
  return operation(
    "compose",
    partsOf(type).map((_, at) => canonical(scope, activePart(whole, at, span))),
    type,
    span,
  );
}

function canonicalTable(scope: Scope, table: Expression, type: TableType): Expression {
  const { span } = table;
  if (type.of === "set") return table;
  if (type.of === "array") {
    const index = boundVariable(INT, span);
    return tabulate(type, index, canonical(scope, lookUpIn(table, index, span)), span);
  }
  const absent = constant(someValue(type.value), type.value, span);
  return pointwise(
    type,
    [table],
    ([entry]) => choice(partOf(entry, 0, span), canonical(scope, entry), absent, span),
    span,
  );
}
