import { machineInteger } from "../../base/machine-integers";
import type { Operator } from "../../base/operators";
import { negate, type Rational } from "../../base/rational";
import type { Span } from "../../base/source";
import { BOOL, formatType, INT, type IntegerType, REAL, type Type, withoutRanges } from "../../base/types";
import type * as syntax from "../../syntax/tree";
import type { Expression } from "../checked";
import { canonical } from "./canonical";
import { checkConcatenation, checkRepeat, checkReverse } from "./check-array";
import { checkMembership, checkSetOperator, tableOf } from "./collections";
import { hoisted } from "./draft";
import { checkJoinedBits, machineOperation, wrapped } from "./machine-integers";
import { checkAscription } from "./refinements";
import { agree, choice, constant, expectTypes, isSingle, logical, operation, written } from "./rules";
import type { Scope } from "./scope";
import { compatible, formatTypes, isOfClass } from "./type-relations";

type Combinational = Exclude<syntax.UnaryOperator | syntax.BinaryOperator, "pre" | "->" | "fby" | "times" | "current">;

export function checkOperator(
  scope: Scope,
  operator: Combinational | "atMostOne",
  given: readonly Expression[],
  span: Span,
): Expression | undefined {
  const operands = scope.dialect.name === "velus" && operator !== "^" ? promoted(operator, given) : given;
  const symbol = `\`${operator === "negate" ? "-" : operator === "atMostOne" ? "#" : operator}\``;
  switch (operator) {
    case "in":
      return checkMembership(scope, operands, span);
    case "++":
      return checkJoinedBits(scope, operands, span);
    case "^":
      return checkRepeat(scope, operands, span);
    case "@":
    case "|":
      return checkConcatenation(scope, operands, span);
    case "reverse":
      return checkReverse(scope, operands[0], span);
    case "not":
    case "&":
    case "and":
    case "or":
    case "xor":
    case "=>":
    case "atMostOne": {
      const fit = operands.map((operand) => expectTypes(scope, operand, [BOOL], `an operand of ${symbol}`));
      return fit.includes(false) ? undefined : logical(operator === "&" ? "and" : operator, operands, span);
    }
    case "=":
    case "<>":
      return (
        agree(scope, operands, `the two sides of ${symbol}`, span) &&
        logical(
          operator,
          operands.map((operand) => canonical(scope, operand)),
          span,
        )
      );
  }
  if ((operator === "+" || operator === "-" || operator === "*") && tableOf(operands[0]))
    return checkSetOperator(scope, operator, operands, span);
  const shifts = operator === "lsl" || operator === "lsr";
  const types = agree(scope, shifts ? operands.slice(0, 1) : operands, `the two sides of ${symbol}`, span);
  if (!types) return undefined;
  const [type] = types;
  const bitwise = operator[0] === "l";
  const needed = bitwise || operator === "div" || operator === "mod" ? "integer" : "numeric";
  if (
    types.length !== 1 ||
    !isOfClass(type, needed) ||
    (shifts && !operands[1].types.every((count) => isOfClass(count, needed)))
  ) {
    const hint =
      type?.kind === "int" && type.abstract
        ? `declare \`where ${type.abstract.name} ${needed}\``
        : `it applies to \`int\`${needed === "numeric" ? " and `real`" : ""} only`;
    return scope.diagnostics.error(
      "type",
      `${symbol} needs ${needed === "numeric" ? "numbers" : "integers"}, not ${formatTypes(types)}`,
      span,
      { hint },
    );
  }
  if (/[<>]/.test(operator)) return logical(operator as Operator, operands, span);
  if (operator === "real" || operator === "floor")
    return operation(operator, operands, operator === "real" ? REAL : INT, span);
  const name = operator === "/" && type.kind === "int" ? "div" : operator;
  if (type.kind === "int" && type.bits) return machineOperation(name, operands, type, span);
  if (!bitwise) return written(arithmetic(name as Operator, operands, type, span), withoutRanges(type));
  const hint = "give an operand a type of fixed width, such as `uint32`";
  return scope.diagnostics.error("type", `${symbol} needs machine integers, not ${formatTypes(types)}`, span, { hint });
}

/** Vélus has C's conversions: of two machine integers the wider wins, and then the unsigned one. Its `int` has 32 bits. */
function promoted(operator: string, given: readonly Expression[]): readonly Expression[] {
  const isUnbounded = ({ types: [type] }: Expression): boolean => type?.kind === "int" && !type.bits;
  const widened = (operand: Expression): Expression =>
    isUnbounded(operand) ? wrapped(operand, machineInteger(true, 32), operand.span) : operand;
  if (operator === "lsl" || operator === "lsr") return [widened(given[0]), given[1]];
  const operands = operator[0] === "l" && given.every(isUnbounded) ? given.map(widened) : given;
  const types = operands.flatMap(({ types }) =>
    types.length === 1 && types[0].kind === "int" && types[0].bits ? [types[0]] : [],
  );
  if (types.length !== 2) return operands;
  const rank = ({ bits = 0, low }: IntegerType): number => 2 * bits + Number(low === 0);
  const widest = rank(types[0]) >= rank(types[1]) ? types[0] : types[1];
  return operands.map((operand, i) =>
    rank(types[i]) === rank(widest) ? operand : wrapped(operand, widest, operand.span),
  );
}

function arithmetic(operator: Operator, operands: readonly Expression[], type: Type, span: Span): Expression {
  if (type.kind !== "int" || type.abstract) return operation(operator, operands, type, span);
  const result = operation(operator, operands, operator === "negate" ? mirrored(type) : INT, span);
  if (!type.literal || result.kind !== "constant") return result;
  // As a real, `1 / 2` would not be what it is as an integer.
  const literal = operator === "div" || operator === "mod" ? "integer" : type.literal;
  return constant(
    result.value,
    { kind: "int", low: result.value as Rational, high: result.value as Rational, literal },
    span,
  );
}

function mirrored({ low, high, literal }: IntegerType): IntegerType {
  return {
    kind: "int",
    low: high === undefined ? high : negate(high),
    high: low === undefined ? low : negate(low),
    literal,
  };
}

/** `(e : T)`, which converts as C does, and claims that the result is of the type. */
export function checkCast(
  scope: Scope,
  operand: Expression,
  source: syntax.TypeExpression,
  span: Span,
): Expression | undefined {
  const type = scope.rules.type({ ...scope, draft: undefined }, source);
  if (!type || !isSingle(scope, operand)) return undefined;
  const [from] = operand.types;
  if (compatible(from, type) && !(from.kind === "int" && from.literal))
    return checkAscription(scope, operand, type, span);
  if (!isOfClass(type, "numeric") || !(from.kind === "bool" || isOfClass(from, "numeric"))) {
    const message = `\`${formatType(from)}\` cannot be converted to \`${formatType(type)}\``;
    return scope.diagnostics.error("type", message, span, { hint: "only numbers and Booleans convert to numbers" });
  }
  let value = from.kind === "bool" ? choice(operand, constant(1, INT, span), constant(0, INT, span), span) : operand;
  if (type.kind !== "int") return operation("real", [value], REAL, span);
  if (from.kind === "real") {
    const x = hoisted(scope, value);
    const minus = (number: Expression): Expression => operation("negate", [number], number.types[0], span);
    const floor = (number: Expression): Expression => operation("floor", [number], INT, span);
    value = choice(logical("<", [x, constant(0, REAL, span)], span), minus(floor(minus(x))), floor(x), span);
  }
  return checkAscription(
    scope,
    type.bits ? wrapped(value, type, span) : operation("floor", [value], withoutRanges(type), span),
    type,
    span,
  );
}
