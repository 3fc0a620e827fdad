import { compare, type Rational } from "../base/rational";
import { INT, inRange, leavesOf, rangeOf, scalarsOf, type Type } from "../base/types";
import type * as syntax from "../syntax/tree";
import { arrayType, withinLimits } from "./check-aggregate";
import { checkExpression } from "./check-expression";
import type { Expression } from "./checked";
import type { Scope } from "./scope";
import { fits } from "./type-relations";
import { expectTypes } from "./typing";

/** Types and constants. */

/** `name` is given where the type is the whole of a declaration, which a record or an enumeration must be. */
export function checkType(scope: Scope, source: syntax.TypeExpression, name?: string): Type | undefined {
  const { span } = source;
  const unnamed = (): undefined =>
    scope.diagnostics.error("type", "a record or an enumeration needs a name", span, {
      hint: "declare it on its own with `type`",
    });
  switch (source.kind) {
    case "named":
      return scope.types.lookUp(source.name, span);
    case "subrange":
      return checkSubrange(scope, source);
    case "enum":
      return name ? { kind: "enum", name, constructors: source.constructors.map(({ text }) => text) } : unnamed();
    case "array": {
      const element = checkType(scope, source.element);
      const size = checkExpression(scope, source.size);
      return element && size && arrayType(scope, element, size, span);
    }
    case "tuple":
    case "record": {
      const parts = source.parts.map((part) => checkType(scope, part));
      if (!parts.every((part) => part !== undefined)) return undefined;
      if (source.kind === "tuple") return withinLimits(scope, { kind: "tuple", parts }, span);
      const names = scope.types.inner();
      for (const field of source.fields) names.declare(field, () => undefined);
      const fields = source.fields.map(({ text }) => text);
      return name ? withinLimits(scope, { kind: "record", name, fields, parts }, span) : unnamed();
    }
    default:
      return { kind: source.kind };
  }
}

function checkSubrange(scope: Scope, source: syntax.TypeExpression & { kind: "subrange" }): Type | undefined {
  const bounds: (Rational | undefined)[] = [];
  for (const written of [source.low, source.high]) {
    const bound = written && checkExpression(scope, written);
    if (written && !(bound && expectTypes(scope, bound, [INT], "the bound of a subrange"))) return undefined;
    if (bound && bound.kind !== "constant") {
      const hint = "use a literal, or a constant that has a value";
      return scope.diagnostics.error("unsupported", "subranges with unknown bounds are not supported", bound.span, {
        hint,
      });
    }
    bounds.push(bound?.value as Rational | undefined);
  }
  const [low, high] = bounds;
  if (low === undefined || high === undefined || compare(low, high) <= 0) return { kind: "int", low, high };
  return scope.diagnostics.error("type", `the subrange from ${low} to ${high} is empty`, source.span, {
    hint: "write the lower bound first",
  });
}

export function declareType(scope: Scope, { name, definition }: syntax.TypeDeclaration): void {
  scope.types.declare(name, () => checkType(scope, definition, name.text));
  if (definition.kind !== "enum") return;
  definition.constructors.forEach((label, value) => {
    scope.values.declare(label, () => {
      const type = scope.types.lookUp(name.text, name.span);
      return type && { kind: "constant", value, types: [type], span: label.span, operands: [] };
    });
  });
}

export function declareConstant(scope: Scope, declaration: syntax.ConstantDeclaration): void {
  const owner = scope.node ? `${scope.node.name}.` : "";
  scope.values.declare(declaration.name, () => checkConstant({ ...scope, node: undefined }, declaration, owner));
}

/** A constant that reads a free one is copied to each use, so its size is capped. */
const LARGEST_SYMBOLIC_CONSTANT = 1000;

function checkConstant(scope: Scope, source: syntax.ConstantDeclaration, owner: string): Expression | undefined {
  const { text, span } = source.name;
  const type = source.type && checkType(scope, source.type);
  if (!source.value) return type && { kind: "freeConstant", name: owner + text, types: [type], span, operands: [] };
  const value = checkExpression(scope, source.value);
  if (!value || (source.type && !type)) return undefined;
  if (!expectTypes(scope, value, [type ?? value.types[0] ?? INT], `the value of \`${text}\``)) return undefined;

  const parts = [value];
  for (const part of parts) {
    if (part.kind === "variable" || parts.length > LARGEST_SYMBOLIC_CONSTANT) {
      const cause = part.kind === "variable" ? `reads the variable \`${part.variable.name}\`` : "is too large";
      return scope.diagnostics.error("type", `the constant \`${text}\` ${cause}`, span, { hint: "make it a variable" });
    }
    for (const operand of part.operands) parts.push(operand);
  }
  if (type && !withinRanges(value, type)) {
    const hint = "widen the type, or change the value";
    return scope.diagnostics.error("type", `the value of \`${text}\` may be outside its subrange`, value.span, {
      hint,
    });
  }
  return value;
}

function withinRanges(value: Expression, type: Type): boolean {
  if (value.kind !== "constant") return fits(value.types[0], type);
  const scalars = leavesOf(value.value);
  return scalarsOf(type, "").every((scalar, i) => inRange(scalars[i] as Rational, rangeOf(scalar.type) ?? {}));
}
