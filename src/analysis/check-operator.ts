import { negate } from "../base/rational";
import type { Span } from "../base/source";
import { BOOL, INT, type IntegerType, REAL, type Type } from "../base/types";
import type * as syntax from "../syntax/tree";
import { checkRepeat } from "./check-aggregate";
import type { Expression } from "./checked";
import type { Scope } from "./scope";
import { formatTypes } from "./type-relations";
import { agree, expectTypes, operation } from "./typing";

type Combinational = Exclude<syntax.UnaryOperator | syntax.BinaryOperator, "pre" | "->" | "fby" | "current">;

export function checkOperator(
  scope: Scope,
  operator: Combinational | "atMostOne",
  operands: readonly Expression[],
  span: Span,
): Expression | undefined {
  const symbol = `\`${operator === "negate" ? "-" : operator === "atMostOne" ? "#" : operator}\``;
  const allOf = (type: Type): boolean =>
    !operands.map((operand) => expectTypes(scope, operand, [type], `an operand of ${symbol}`)).includes(false);
  switch (operator) {
    case "^":
      return checkRepeat(scope, operands, span);
    case "not":
    case "and":
    case "or":
    case "xor":
    case "=>":
    case "atMostOne":
      return allOf(BOOL) ? operation(operator, operands, BOOL, span) : undefined;
    case "div":
    case "mod":
      return allOf(INT) ? operation(operator, operands, INT, span) : undefined;
    case "=":
    case "<>":
      return agree(scope, operands, `the two sides of ${symbol}`, span) && operation(operator, operands, BOOL, span);
  }
  const types = agree(scope, operands, `the two sides of ${symbol}`, span);
  if (!types) return undefined;
  if (types.length !== 1 || (types[0].kind !== "int" && types[0].kind !== "real")) {
    const hint = "it applies to `int` and `real` only";
    return scope.diagnostics.error("type", `${symbol} needs numbers, not ${formatTypes(types)}`, span, { hint });
  }
  const [type] = types;
  const plain = type.kind === "int" ? INT : REAL;
  switch (operator) {
    case "negate":
      return operation(operator, operands, type.kind === "int" ? mirrored(type) : REAL, span);
    case "real":
    case "floor":
      return operation(operator, operands, operator === "real" ? REAL : INT, span);
    case "/":
      return operation(plain === INT ? "div" : "/", operands, plain, span);
    default:
      return operation(operator, operands, /[<>]/.test(operator) ? BOOL : plain, span);
  }
}

function mirrored({ low, high }: IntegerType): IntegerType {
  return { kind: "int", low: high === undefined ? high : negate(high), high: low === undefined ? low : negate(low) };
}
