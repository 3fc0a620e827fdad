import { applyMachineOperator, type MachineOperator } from "./machine-integers";
import * as Q from "./rational";
import { inRange, mapScalars, rangeOf, type Tree, type Type } from "./types";
import { spend } from "./work";

/** An enumeration's value is its constructor's index, and `null` is nil: a value that nothing has determined. */
export type Scalar = boolean | Q.Rational | null;

/** Records, tuples and arrays are lists of their parts. */
export type Value = Tree<Scalar>;

/**
 * The combinational operators. `/` is real division. `compose` builds a record, tuple or array from its parts;
 * `select` and `update` take a position, which is a constant for records and tuples. `repeat` takes a count.
 */
export type Operator =
  | ("not" | "and" | "or" | "xor" | "=>" | "atMostOne" | "if")
  | ("=" | "<>" | "<" | "<=" | ">" | ">=")
  | ("negate" | "+" | "-" | "*" | "/" | "div" | "mod" | "real" | "floor")
  | ("compose" | "repeat" | "select" | "selectOrLast" | "update")
  | MachineOperator;

/**
 * The meaning of an operator, for constant folding and the interpreter alike. The result is `undefined` where the
 * language leaves it unspecified: a division by zero, or a read outside an array.
 */
export function applyOperator(operator: Operator, operands: readonly Value[]): Value | undefined {
  const [a, b, c] = operands;
  switch (operator) {
    case "and":
      return a === false || b === false ? false : a && b;
    case "or":
      return a === true || b === true ? true : a === null ? null : b;
    case "=>":
      return a === false || b === true ? true : a === null ? null : b;
    case "if":
      return a === null ? null : a ? b : c;
    case "compose":
      return operands;
    case "repeat":
      return new Array<Value>(b as number).fill(a);
    default:
      return operands.includes(null) ? null : applyStrict(operator, operands);
  }
}

function applyStrict(operator: Operator, operands: readonly Value[]): Value | undefined {
  const [a, b] = operands as readonly Q.Rational[];
  const parts = operands[0] as readonly Value[];
  switch (operator) {
    case "not":
      return !operands[0];
    case "xor":
      return a !== b;
    case "atMostOne":
      return operands.filter(Boolean).length <= 1;
    case "=":
      return sameValue(a, b);
    case "<>":
      return applyOperator("not", [sameValue(a, b)]);
    case "<":
      return Q.compare(a, b) < 0;
    case "<=":
      return Q.compare(a, b) <= 0;
    case ">":
      return Q.compare(a, b) > 0;
    case ">=":
      return Q.compare(a, b) >= 0;
    case "negate":
      return Q.negate(a);
    case "+":
      return Q.add(a, b);
    case "-":
      return Q.subtract(a, b);
    case "*":
      return Q.multiply(a, b);
    case "/":
      return b === 0 ? undefined : Q.divide(a, b);
    case "div":
      return b === 0 ? undefined : Q.quotient(a, b);
    case "mod":
      return b === 0 ? undefined : Q.remainder(a, b);
    case "real":
      return a;
    case "floor":
      return Q.floor(a);
    case "select":
      return typeof b === "number" ? parts[b] : undefined;
    case "selectOrLast":
      return parts[typeof b === "number" && b >= 0 && b < parts.length ? b : parts.length - 1];
    case "update":
      spend(parts.length);
      return parts.map((part, i) => (i === b ? operands[2] : part));
    default:
      return applyMachineOperator(operator as MachineOperator, operands as readonly Q.Rational[]);
  }
}

/** A value of the type, for where any will do. */
export function someValue(type: Type): Value {
  return mapScalars(type, "", (scalar): Scalar => {
    const range = rangeOf(scalar);
    if (scalar.kind === "bool") return false;
    return !range || inRange(0, range) ? 0 : ((range.low ?? range.high) as Q.Rational);
  });
}

/** Whether two values of one type are equal; nil if that depends on a nil part. */
export function sameValue(a: Value, b: Value): boolean | null {
  if (a === null || b === null) return null;
  if (typeof a === "boolean") return a === b;
  if (!Array.isArray(a)) return Q.equal(a as Q.Rational, b as Q.Rational);
  spend(a.length);
  const parts = a.map((part, i) => sameValue(part, (b as readonly Value[])[i]));
  return parts.includes(false) ? false : parts.includes(null) ? null : true;
}
