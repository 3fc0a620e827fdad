import type { Span } from "../base/source";
import type { Activation, Block, Expression, Name, Operator, Statement } from "./tree";

/** Makers of the parts of a syntax tree that have a fixed layout. */

export const NONE: readonly never[] = [];

export function blockOf(statements: readonly Statement[]): Block {
  return { locals: NONE, statements };
}

export function nameExpression({ text, span }: Name): Expression {
  return { kind: "name", name: text, span, operands: NONE };
}

export function namedOperator(name: Name): Operator {
  return { kind: "named", name, types: NONE, statics: NONE, span: name.span };
}

export function listOf(operands: readonly Expression[], span: Span): Expression {
  return operands.length === 1 ? operands[0] : { kind: "list", span, operands };
}

/** All of a call but its arguments. `leading` are those that an iterator has in its head. */
export interface CallHead {
  readonly callee: Operator;
  readonly leading?: readonly Expression[];
  readonly activation?: Activation;
  readonly restart?: Expression;
  readonly condition?: Expression;
  readonly defaults?: readonly Expression[];
}

export function callOf(head: CallHead, args: readonly Expression[], span: Span): Expression {
  const { callee, leading, activation = "always", restart, condition, defaults = NONE } = head;
  const groups = [
    leading ? [...leading, ...args] : args,
    restart ? [restart] : NONE,
    condition ? [condition] : NONE,
    defaults,
  ];
  const operands = groups.map((group): Expression => ({ kind: "list", span, operands: group }));
  return { kind: "call", callee, activation, span, operands };
}

/** The name that a plain call applies, which in a pattern or a guard is a constructor or a signal. */
export function appliedName(expression: Expression): Name | undefined {
  if (expression.kind !== "call" || expression.callee.kind !== "named") return undefined;
  const plain = expression.activation === "always" && expression.operands[1].operands.length === 0;
  return plain && expression.callee.statics.length === 0 ? expression.callee.name : undefined;
}
