import { LIMITS } from "../base/limits";
import type { Span } from "../base/source";
import { formatType, INT, partsOf, type RecordType, scalarCount, type Type, typeDepth } from "../base/types";
import { didYouMean, quotedList } from "../base/wording";
import type * as syntax from "../syntax/tree";
import type { Expression } from "./checked";
import type { Scope } from "./scope";
import { formatTypes, join } from "./type-relations";
import { agree, expectTypes, operation } from "./typing";

/** The typing of records, tuples and arrays. */
export function checkAggregate(
  scope: Scope,
  source: syntax.Expression,
  operands: readonly Expression[],
): Expression | undefined {
  const { span } = source;
  if (!operands.every((operand) => isSingle(scope, operand))) return undefined;
  const [whole, second] = operands;
  switch (source.kind) {
    case "record":
      return checkRecord(scope, source, operands);
    case "field":
    case "updateField":
      return accessField(scope, whole, source.field, second, span);
    case "index":
    case "update":
      return accessElement(scope, whole, second, operands[2], span);
    case "updateNamed": {
      const { text, span: nameSpan } = source.field;
      if (whole.types[0].kind === "record") return accessField(scope, whole, source.field, second, span);
      const position = scope.values.lookUp(text, nameSpan);
      return position && accessElement(scope, whole, { ...position, span: nameSpan }, second, span);
    }
    case "array": {
      const types = agree(scope, operands, "the elements of an array", span);
      const type = types && withinLimits(scope, { kind: "array", element: types[0], size: operands.length }, span);
      return type && operation("compose", operands, type, span);
    }
    default: {
      const type = withinLimits(scope, { kind: "tuple", parts: operands.map(({ types }) => types[0]) }, span);
      return type && operation("compose", operands, type, span);
    }
  }
}

function isSingle(scope: Scope, { types, span }: Expression): boolean {
  if (types.length === 1) return true;
  const hint = "name the streams in an equation, and use them one by one";
  scope.diagnostics.error("type", `one stream is needed here, not ${formatTypes(types)}`, span, { hint });
  return false;
}

export function withinLimits(scope: Scope, type: Type, span: Span): Type | undefined {
  if (scalarCount(type) > LIMITS.scalarsInType) {
    return scope.diagnostics.error("limit", `a type may hold at most ${LIMITS.scalarsInType} scalars`, span);
  }
  if (typeDepth(type) <= LIMITS.structureNesting) return type;
  return scope.diagnostics.error("limit", `a type may nest at most ${LIMITS.structureNesting} levels deep`, span);
}

/** The array type of `size` elements, for a constant size. */
export function arrayType(scope: Scope, element: Type, size: Expression, span: Span): Type | undefined {
  if (!expectTypes(scope, size, [INT], "the size of an array")) return undefined;
  if (size.kind !== "constant") {
    const hint = "use a literal, or a constant that has a value";
    return scope.diagnostics.error("unsupported", "arrays of unknown size are not supported", size.span, { hint });
  }
  const count = Number(String(size.value));
  if (count >= 1) return withinLimits(scope, { kind: "array", element, size: count }, span);
  return scope.diagnostics.error("type", `an array cannot have ${count} elements`, size.span, {
    hint: "the size must be at least 1",
  });
}

/** `element ^ size`. */
export function checkRepeat(scope: Scope, operands: readonly Expression[], span: Span): Expression | undefined {
  const [element, size] = operands;
  const type = isSingle(scope, element) ? arrayType(scope, element.types[0], size, span) : undefined;
  return type && operation("repeat", operands, type, span);
}

function fieldIndex(scope: Scope, record: RecordType, { text, span }: syntax.Name): number | undefined {
  const index = record.fields.indexOf(text);
  if (index >= 0) return index;
  const hint = didYouMean(text, record.fields) ?? `its fields are ${quotedList(record.fields)}`;
  return scope.diagnostics.error("name", `\`${record.name}\` has no field \`${text}\``, span, { hint });
}

function checkRecord(
  scope: Scope,
  { type: typeName, fields, span }: syntax.Expression & { kind: "record" },
  values: readonly Expression[],
): Expression | undefined {
  const record = scope.types.lookUp(typeName.text, typeName.span);
  if (record?.kind !== "record") return record && notA(scope, "record", record, typeName.span);
  const indices = fields.map((field) => fieldIndex(scope, record, field));
  if (indices.includes(undefined)) return undefined;
  if (new Set(indices).size !== record.fields.length || indices.length !== record.fields.length) {
    const hint = `its fields are ${quotedList(record.fields)}`;
    return scope.diagnostics.error("type", `each field of \`${record.name}\` needs exactly one value`, span, { hint });
  }
  const operands = record.fields.map((_, i) => values[indices.indexOf(i)]);
  const fit = operands.map((value, i) => expectTypes(scope, value, [record.parts[i]], `\`${record.fields[i]}\``));
  if (fit.includes(false)) return undefined;
  return operation("compose", operands, { ...record, parts: operands.map(({ types }) => types[0]) }, span);
}

function notA(scope: Scope, expected: string, type: Type, span: Span): undefined {
  const hint = "fields belong to records, and positions to arrays and tuples";
  return scope.diagnostics.error("type", `expected a ${expected}, not \`${formatType(type)}\``, span, { hint });
}

function accessField(
  scope: Scope,
  whole: Expression,
  field: syntax.Name,
  replacement: Expression | undefined,
  span: Span,
): Expression | undefined {
  const [type] = whole.types;
  if (type.kind !== "record") return notA(scope, "record", type, whole.span);
  const value = fieldIndex(scope, type, field);
  if (value === undefined) return undefined;
  const position: Expression = { kind: "constant", value, types: [INT], span: field.span, operands: [] };
  return access(scope, whole, position, value, replacement, span);
}

function accessElement(
  scope: Scope,
  whole: Expression,
  position: Expression,
  replacement: Expression | undefined,
  span: Span,
): Expression | undefined {
  const [type] = whole.types;
  if (type.kind !== "array" && type.kind !== "tuple") return notA(scope, "tuple or an array", type, whole.span);
  if (!expectTypes(scope, position, [INT], "an index")) return undefined;
  const size = type.kind === "array" ? type.size : type.parts.length;
  const hint = `positions run from 0 to ${size - 1}`;
  if (position.kind !== "constant") {
    if (type.kind === "array") return access(scope, whole, position, 0, replacement, span);
    return scope.diagnostics.error("type", "the index of a tuple must be constant", position.span, { hint });
  }
  const index = position.value;
  if (typeof index === "number" && index >= 0 && index < size) {
    return access(scope, whole, position, index, replacement, span);
  }
  return scope.diagnostics.error("type", `index ${index} is outside \`${formatType(type)}\``, position.span, { hint });
}

/** Reads or replaces a part, which has the type of the part at `index`. */
function access(
  scope: Scope,
  whole: Expression,
  position: Expression,
  index: number,
  replacement: Expression | undefined,
  span: Span,
): Expression | undefined {
  const [type] = whole.types;
  const part = type.kind === "array" ? type.element : partsOf(type)[index];
  if (!replacement) {
    const operator = position.kind !== "constant" && scope.dialect.lastElementOutside ? "selectOrLast" : "select";
    return operation(operator, [whole, position], part, span);
  }
  if (!expectTypes(scope, replacement, [part], "the new value")) return undefined;
  const widened = join(part, replacement.types[0]);
  const result = "parts" in type ? { ...type, parts: type.parts.with(index, widened) } : { ...type, element: widened };
  return operation("update", [whole, position, replacement], result, span);
}
