import type { ConditionSource } from "../../base/conditions";
import { errorAt } from "../../base/diagnostics";
import { foldTree } from "../../base/graph";
import { LIMITS, LimitExceeded } from "../../base/limits";
import { applyOperator, type Binder, type Operator } from "../../base/operators";
import type { Span } from "../../base/source";
import { BOOL, INT, partsOf, scalarCount, type Type, typeDepth, withoutRanges } from "../../base/types";
import type { Value } from "../../base/values";
import type * as syntax from "../../syntax/tree";
import type { Expression, Node } from "../checked";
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
      type,
      span,
    );
    if (value !== undefined) return { kind: "constant", value, types: [type], span, operands: [] };
  }
  return { kind: "operation", operator, types: [type], span, operands };
}

function fold(operator: Operator, values: readonly Value[], type: Type, span: Span): Value | undefined {
  try {
    return applyOperator(operator, values, type);
  } catch (error) {
    throw error instanceof LimitExceeded ? errorAt(span, "limit", error.message) : error;
  }
}

export function checkAs(scope: Scope, source: syntax.Expression, type: Type, what: string): Expression | undefined {
  const value = scope.rules.expression(scope, source);
  return value && expectTypes(scope, value, [type], what) ? value : undefined;
}

export function allChecked<T>(items: readonly (T | undefined)[]): items is T[] {
  return !items.includes(undefined);
}

export function isSingle(scope: Scope, { types, span }: Expression): boolean {
  if (types.length === 1) return true;
  const hint = "name the streams in an equation, and use them one by one";
  scope.diagnostics.error("type", `one stream is needed here, not ${formatTypes(types)}`, span, { hint });
  return false;
}

export function withinLimits<T extends Type>(scope: Scope, type: T, span: Span): T | undefined {
  if (scalarCount(type) > LIMITS.scalarsInType) {
    return scope.diagnostics.error("limit", `a type may hold at most ${LIMITS.scalarsInType} scalars`, span);
  }
  if (typeDepth(type) <= LIMITS.structureNesting) return type;
  return scope.diagnostics.error("limit", `a type may nest at most ${LIMITS.structureNesting} levels deep`, span);
}

/** The value of an integer that must be known before the model runs; `unknown` if it rests on an open parameter. */
export function staticInteger(scope: Scope, value: Expression, what: string): number | "unknown" | undefined {
  if (!expectTypes(scope, value, [INT], what)) return undefined;
  if (value.kind === "constant") return Number(String(value.value));
  if (scope.generic && isStatic(value)) return "unknown";
  const hint = "use a literal, a constant that has a value, or a static parameter";
  return scope.diagnostics.error(
    isStatic(value) ? "unsupported" : "type",
    `${what} must be a known constant`,
    value.span,
    { hint },
  );
}

export function isStatic(root: Expression): boolean {
  return foldTree<Expression, boolean>(
    root,
    ({ kind }, parts) => /^(constant|freeConstant|operation|if)$/.test(kind) && !parts.includes(false),
  );
}

/** The enclosing node, if it may hold the memory that `what` needs. */
export function statefulNode(scope: Scope, what: string, span: Span): Node | undefined {
  const { draft, diagnostics } = scope;
  if (!isOutsideChoose(scope, what, span)) return undefined;
  if (!draft) return diagnostics.error("type", `${what} is not constant`, span, { hint: "move it into a node" });
  const { node } = draft;
  node.hasMemory = true;
  if (!node.stateless) return node;
  return diagnostics.error("type", `${what} needs memory, which the function \`${node.name}\` cannot have`, span, {
    hint: `declare \`${node.name}\` with \`node\``,
  });
}

export function isOutsideChoose({ chooses, diagnostics }: Scope, what: string, span: Span): boolean {
  if (chooses)
    diagnostics.error("type", `the predicate of \`choose\` cannot have ${what}`, span, {
      hint: "give that a name outside, or use `any`",
    });
  return !chooses;
}

/** Tells whether the place is outside all mode automata, which do not allow `what`. */
export function outsideModes({ draft, diagnostics }: Scope, what: string, span: Span): boolean {
  if (draft?.mode)
    diagnostics.error("type", `a mode automaton cannot have ${what}`, span, { hint: "use a plain `automaton`" });
  return !draft?.mode;
}

export function constant(value: Value, type: Type, span: Span): Expression {
  return { kind: "constant", value, types: [type], span, operands: [] };
}

/** Marks an operation as the model's own. */
export function written(value: Expression, type: Type): Expression {
  return value.kind === "operation" ? { ...value, written: type } : value;
}

export function unspecified(type: Type, span: Span): Expression {
  return { kind: "unspecified", types: [withoutRanges(type)], span, operands: [] };
}

/** `value`, with a condition to prove wherever it is used. */
export function obliged(
  value: Expression,
  condition: Expression,
  source: ConditionSource,
  name: string,
  span: Span,
): Expression {
  if (condition.kind === "constant" && condition.value) return value;
  return { kind: "obliged", source, name, types: value.types, span, operands: [value, condition] };
}

export function boundVariable(type: Type, span: Span): Expression {
  return { kind: "bound", variable: {}, types: [withoutRanges(type)], span, operands: [] };
}

export function binderOf(binder: Binder, operands: readonly Expression[], type: Type, span: Span): Expression {
  return { kind: "binder", binder, types: [type], span, operands };
}

export function hasCall(root: Expression): boolean {
  return foldTree<Expression, boolean>(root, ({ kind }, parts) => kind === "call" || parts.includes(true));
}

export function listOf(operands: readonly Expression[], span: Span): Expression {
  return { kind: "list", types: operands.flatMap(({ types }) => types), span, operands };
}

export function logical(operator: Operator, operands: readonly Expression[], span: Span): Expression {
  return operation(operator, operands, BOOL, span);
}

/** The conjunction or the disjunction of any number of conditions. */
export function combined(operator: "and" | "or", all: readonly Expression[], span: Span): Expression {
  return all.length === 0
    ? constant(operator === "and", BOOL, span)
    : all.reduce((a, b) => logical(operator, [a, b], span));
}

/** `if`, on branches of compatible types. */
export function choice(condition: Expression, a: Expression, b: Expression, span: Span): Expression {
  const operands = [condition, a, b];
  const types = a.types.map((type, i) => join(type, b.types[i]));
  return operands.every(({ kind }) => kind === "constant")
    ? operation("if", operands, types[0], span)
    : { kind: "if", types, span, operands };
}

export function temporal(kind: "pre" | "->" | "fby", operands: readonly Expression[], span: Span): Expression {
  return {
    kind,
    types: operands[0].types.map((type, i) => join(type, operands[operands.length - 1].types[i])),
    span,
    operands,
  };
}

/** A field or an element at a known position. */
export function partOf(whole: Expression, index: number, span: Span): Expression {
  if (whole.kind === "operation" && whole.plain) return { ...whole.operands[index], span };
  const [type] = whole.types;
  return operation(
    "select",
    [whole, constant(index, INT, span)],
    type.kind === "array" ? type.element : partsOf(type)[index],
    span,
  );
}

/** A call with no restart, which runs always or while `condition` holds. */
export function callOf(
  callee: Node,
  args: readonly Expression[],
  span: Span,
  condition?: Expression,
  defaults: readonly Expression[] = [],
): Expression {
  const operands = [args, [], condition ? [condition] : [], defaults].map((group) => listOf(group, span));
  return {
    kind: "call",
    callee,
    activation: condition ? "default" : "always",
    types: callee.outputs.map(({ type }) => withoutRanges(type)),
    span,
    operands,
  };
}
