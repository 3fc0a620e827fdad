import type { Operator, Value } from "../base/operators";
import type { Span } from "../base/source";
import type { Type } from "../base/types";

/**
 * The kernel language: first-order nodes with one equation a variable and a clock on each equation. Every input
 * format is lowered to it, and the checker and the interpreter read nothing else.
 */

export interface Variable {
  readonly name: string;
  readonly type: Type;
  readonly role: "input" | "output" | "local" | "internal";
  readonly span: Span;
  readonly clock: Clock;
}

/** Holds where `variable` is present and has `value`. */
export interface Sampler {
  readonly variable: Variable;
  readonly value: boolean | number;
}

/** The samplers that lead from the node's base clock to this one. */
export type Clock = readonly Sampler[];

/** The lowering names subexpressions to keep every expression this shallow, so that consumers may recurse. */
export const DEEPEST_EXPRESSION = 40;

export type Expression =
  | { readonly kind: "constant"; readonly value: Value; readonly type: Type }
  | { readonly kind: "variable"; readonly variable: Variable }
  | {
      readonly kind: "operation";
      readonly operator: Operator;
      readonly operands: readonly Expression[];
      readonly type: Type;
      readonly span: Span;
    }
  | { readonly kind: "when"; readonly operand: Expression; readonly sampler: Sampler }
  | {
      readonly kind: "merge";
      readonly selector: Variable;
      readonly branches: readonly { readonly value: boolean | number; readonly result: Expression }[];
    };

/**
 * A memory is reinitialised before it is read whenever one of its `resets`, which may be on any clock, is present
 * and true. It is written only when its own clock ticks, so a reset while it sleeps is remembered.
 */
export type Equation =
  | { readonly kind: "define"; readonly target: Variable; readonly value: Expression }
  /** The previous value of `source`; at first nil, which is any value of the target's type. */
  | { readonly kind: "pre"; readonly target: Variable; readonly source: Variable; readonly resets: readonly Variable[] }
  /** True at the first tick, then false. */
  | { readonly kind: "first"; readonly target: Variable; readonly resets: readonly Variable[] }
  | Call;

export interface Call {
  readonly kind: "call";
  readonly targets: readonly Variable[];
  readonly callee: Node;
  readonly args: readonly Expression[];
  /** The callee's base clock. */
  readonly clock: Clock;
  readonly resets: readonly Variable[];
  readonly span: Span;
}

/** An assertion or a property: `variable` is true whenever it is present. */
export interface Condition {
  readonly name: string;
  readonly variable: Variable;
  readonly span: Span;
  /** Set if a declaration implies it, rather than the model stating it. */
  readonly generated?: true;
}

export interface Body {
  readonly locals: readonly Variable[];
  readonly equations: readonly Equation[];
  readonly assertions: readonly Condition[];
  readonly properties: readonly Condition[];
  /** That the inputs are within their subranges: properties of a call, and given for the main node. */
  readonly inputRanges: readonly Condition[];
  /** That the `const` inputs keep their values: properties of a call, and assertions of the main node. */
  readonly constantInputs: readonly Condition[];
}

export interface Node {
  readonly name: string;
  readonly span: Span;
  readonly inputs: readonly Variable[];
  readonly outputs: readonly Variable[];
  /** Without equations, the outputs are some `function` of the inputs, or `arbitrary` at every tick. */
  readonly body: Body | "function" | "arbitrary";
}

export function typeOf(expression: Expression): Type {
  if (expression.kind === "variable") return expression.variable.type;
  if (expression.kind === "when") return typeOf(expression.operand);
  return expression.kind === "merge" ? typeOf(expression.branches[0].result) : expression.type;
}
