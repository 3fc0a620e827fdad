import { type Span, spanText } from "../../base/source";
import { type ArrayType, formatType, INT, type Type } from "../../base/types";
import type { Expression } from "../checked";
import { anyArrayType } from "./check-type";
import { hoisted } from "./draft";
import { agree, allChecked, boundVariable, isSingle, operation, partOf, staticInteger, withinLimits } from "./rules";
import type { Scope } from "./scope";
import { tabulate } from "./tables";
import { hasUnknownSize } from "./type-relations";

/** The operators on whole arrays. But for `^`, each is spelled out as an array of the elements that it picks. */

export function expectArray(scope: Scope, value: Expression): ArrayType | undefined {
  if (!isSingle(scope, value)) return undefined;
  const [type] = value.types;
  if (type.kind === "array") return type;
  if (type.kind === "table" && type.of === "array")
    return scope.diagnostics.error(
      "unsupported",
      `this needs an array of known size, not \`${formatType(type)}\``,
      value.span,
      { hint: "define the result element by element, as in `b[i] = a[i + 1]`" },
    );
  return scope.diagnostics.error("type", `expected an array, not \`${formatType(type)}\``, value.span, {
    hint: "make one with `[a, b]` or `a^n`",
  });
}

function arrayOf(
  scope: Scope,
  elements: readonly Expression[],
  element: Type,
  span: Span,
  sizeIsUnknown: boolean,
): Expression | undefined {
  const type = withinLimits(
    scope,
    {
      kind: "array",
      element,
      size: elements.length,
      ...(sizeIsUnknown && { unknownSize: `(${spanText(span).slice(0, 40)})` }),
    },
    span,
  );
  return type && operation("compose", elements, type, span);
}

function elementsOf(scope: Scope, value: Expression, { size }: ArrayType): Expression[] {
  const whole = hoisted(scope, value);
  return Array.from({ length: size }, (_, i) => partOf(whole, i, value.span));
}

/** `element ^ size`. */
export function checkRepeat(scope: Scope, operands: readonly Expression[], span: Span): Expression | undefined {
  const [element, size] = operands;
  const type = isSingle(scope, element) ? anyArrayType(scope, element.types[0], size, span) : undefined;
  if (type?.kind === "table") return tabulate(type, boundVariable(INT, span), hoisted(scope, element), span);
  return type && operation("repeat", operands, type, span);
}

export function checkConcatenation(scope: Scope, operands: readonly Expression[], span: Span): Expression | undefined {
  const types = operands.map((operand) => expectArray(scope, operand));
  if (!allChecked(types)) return undefined;
  // A chain of concatenations is one array, not one for each link.
  const groups = operands.map((operand, i) =>
    operand.kind === "operation" && operand.operator === "compose"
      ? operand.operands
      : elementsOf(scope, operand, types[i]),
  );
  const samples = operands.map((operand, i) => ({ ...operand, types: [types[i].element] }));
  const common = agree(scope, samples, "the elements of the two arrays", span);
  return common && arrayOf(scope, groups.flat(), common[0], span, types.some(hasUnknownSize));
}

export function checkReverse(scope: Scope, operand: Expression, span: Span): Expression | undefined {
  const type = expectArray(scope, operand);
  return type && arrayOf(scope, elementsOf(scope, operand, type).reverse(), type.element, span, hasUnknownSize(type));
}

/** The positions that `[first .. last step by]` picks, or `unknown` if static parameters decide. */
export function slicePositions(
  scope: Scope,
  type: ArrayType,
  bounds: readonly Expression[],
  span: Span,
): number[] | "unknown" | undefined {
  const numbers = bounds.map((bound) => staticInteger(scope, bound, "the bound of a slice"));
  if (!allChecked(numbers)) return undefined;
  if (numbers.includes("unknown") || hasUnknownSize(type)) return "unknown";
  const [first, last, step = 1] = numbers as number[];
  const hint = `positions run from 0 to ${type.size - 1}, and a slice has both its ends`;
  if ([first, last].some((end) => end < 0 || end >= type.size)) {
    return scope.diagnostics.error(
      "type",
      `the slice from ${first} to ${last} is outside \`${formatType(type)}\``,
      span,
      { hint },
    );
  }
  const length = step === 0 ? 0 : Math.floor((last - first) / step) + 1;
  if (length > 0) return Array.from({ length }, (_, i) => first + i * step);
  return scope.diagnostics.error("type", `the slice from ${first} to ${last} is empty`, span, {
    hint: "to go backwards, add `step -1`",
  });
}

export function checkSlice(
  scope: Scope,
  [operand, ...bounds]: readonly Expression[],
  span: Span,
): Expression | undefined {
  const type = expectArray(scope, operand);
  const positions = type && slicePositions(scope, type, bounds, span);
  if (!type || !positions) return undefined;
  const whole = hoisted(scope, operand);
  const elements = (positions === "unknown" ? [0] : positions).map((position) => partOf(whole, position, span));
  return arrayOf(scope, elements, type.element, span, positions === "unknown");
}

/** Swaps two dimensions, which count from 1, the outermost first. */
export function checkTranspose(
  scope: Scope,
  [operand, ...numbers]: readonly Expression[],
  span: Span,
): Expression | undefined {
  const outermost = expectArray(scope, operand);
  const swapped = numbers.map((number) => staticInteger(scope, number, "a dimension"));
  if (!outermost || !allChecked(swapped)) return undefined;
  const dimensions: ArrayType[] = [];
  for (let type: Type = outermost; type.kind === "array"; type = type.element) dimensions.push(type);
  const [a, b] = swapped.map((number) => Number(number) - 1);
  if (!dimensions[a] || !dimensions[b]) {
    const message = `\`${formatType(outermost)}\` has no dimensions ${swapped.join(" and ")}`;
    return scope.diagnostics.error("type", message, span, { hint: `they run from 1 to ${dimensions.length}` });
  }
  const whole = hoisted(scope, operand);
  const other = (level: number): number => (level === a ? b : level === b ? a : level);
  const build = (indices: readonly number[]): Expression => {
    if (indices.length > Math.max(a, b))
      return indices.reduce((part, _, level) => partOf(part, indices[other(level)], span), whole);
    const dimension = dimensions[other(indices.length)];
    const elements = Array.from({ length: dimension.size }, (_, i) => build([...indices, i]));
    return operation("compose", elements, { ...dimension, element: elements[0].types[0] }, span);
  };
  return build([]);
}
