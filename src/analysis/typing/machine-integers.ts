import { type MachineOperator, machineInteger, powerOfTwo } from "../../base/machine-integers";
import type { Operator } from "../../base/operators";
import type { Rational } from "../../base/rational";
import type { Span } from "../../base/source";
import { formatType, INT, type IntegerType } from "../../base/types";
import type { Expression } from "../checked";
import { machineType } from "./check-type";
import { allChecked, constant, operation, staticInteger, written } from "./rules";
import type { Scope } from "./scope";
import { formatTypes } from "./type-relations";

/** The operators of machine integers. */

const ON_MACHINE_INTEGERS: Partial<Record<string, MachineOperator>> = {
  div: "quot",
  mod: "rem",
  land: "bitAnd",
  lor: "bitOr",
  lxor: "bitXor",
  lsl: "shiftLeft",
  lsr: "shiftRight",
};

export function wrapped(value: Expression, type: IntegerType, span: Span): Expression {
  const bounds = [type.low as Rational, powerOfTwo(type.bits as number)].map((bound) => constant(bound, INT, span));
  return operation("wrap", [value, ...bounds], type, span);
}

export function machineOperation(
  name: string,
  operands: readonly Expression[],
  type: IntegerType,
  span: Span,
): Expression {
  if (name === "lnot") return wrapped(operation("-", [constant(-1, INT, span), operands[0]], INT, span), type, span);
  const operator = ON_MACHINE_INTEGERS[name] ?? (name as Operator);
  const all = /^(bit|shift)/.test(operator) ? [...operands, constant(type.bits as number, INT, span)] : operands;
  const staysWithin = /^(bit|rem|shiftRight)/.test(operator);
  const result = written(operation(operator, all, staysWithin ? type : INT, span), type);
  return staysWithin ? result : wrapped(result, type, span);
}

function machineTypeOf(scope: Scope, { types, span }: Expression, what: string): IntegerType | undefined {
  const [type] = types;
  if (types.length === 1 && type.kind === "int" && type.bits) return type;
  return scope.diagnostics.error("type", `${what} needs machine integers, not ${formatTypes(types)}`, span, {
    hint: "convert it, as in `uint8 x`",
  });
}

/** `x[high:low]`, an unsigned number. */
export function checkBits(scope: Scope, [value, ...bounds]: readonly Expression[], span: Span): Expression | undefined {
  const type = machineTypeOf(scope, value, "a range of bits");
  const [high, low] = bounds.map((bound) =>
    staticInteger({ ...scope, generic: false }, bound, "the position of a bit"),
  );
  if (!type || typeof high !== "number" || typeof low !== "number") return undefined;
  if (low < 0 || low > high || high >= (type.bits as number)) {
    return scope.diagnostics.error("type", `\`${formatType(type)}\` has no bits from ${high} down to ${low}`, span, {
      hint: "write the higher position first; the lowest is 0",
    });
  }
  return wrapped(machineOperation("lsr", [value, bounds[1]], type, span), machineInteger(false, high - low + 1), span);
}

/** `a ++ b`, an unsigned number. */
export function checkJoinedBits(scope: Scope, operands: readonly Expression[], span: Span): Expression | undefined {
  const widths = operands.map((operand) => machineTypeOf(scope, operand, "`++`")?.bits);
  const type = allChecked(widths) ? machineType(scope, false, widths[0] + widths[1], span) : undefined;
  if (!type || !allChecked(widths)) return undefined;
  const [high, low] = operands.map((operand, i) => wrapped(operand, machineInteger(false, widths[i]), span));
  return operation(
    "+",
    [operation("*", [high, constant(powerOfTwo(widths[1]), INT, span)], INT, span), low],
    type,
    span,
  );
}
