import type { Operator, Value } from "../base/operators";
import type { Span } from "../base/source";
import type { Type } from "../base/types";
import type { Activation } from "../syntax/tree";

/** The syntax tree after name resolution and typing: what the other analyses and the lowering read. */

export interface Variable {
  readonly name: string;
  readonly type: Type;
  readonly role: "input" | "output" | "local" | "internal";
  readonly span: Span;
  readonly constant?: boolean;
  /** The clock annotation, if any. */
  sampler?: Sampler;
}

/** Holds where `variable` has `value`: a Boolean or a constructor's index. */
export interface Sampler {
  readonly variable: Variable;
  readonly value: boolean | number;
}

/** An expression denotes one stream for each of its `types`. */
export type Expression = {
  readonly span: Span;
  readonly types: readonly Type[];
  readonly operands: readonly Expression[];
} & (
  | { readonly kind: "constant"; readonly value: Value }
  | { readonly kind: "freeConstant"; readonly name: string }
  | { readonly kind: "variable"; readonly variable: Variable }
  | { readonly kind: "operation"; readonly operator: Operator }
  /** These apply to each stream of a list. */
  | { readonly kind: "list" | "if" | "pre" | "->" | "fby" | "current" }
  | { readonly kind: "when"; readonly sampler: Sampler }
  /** Operands are in the order of `casesOf(selector.type)`. */
  | { readonly kind: "merge"; readonly selector: Variable }
  /** Operands: four lists, of the arguments, the restart condition, the activation condition and the defaults. */
  | { readonly kind: "call"; readonly callee: Node; readonly activation: Activation }
);

export type Call = Extract<Expression, { kind: "call" }>;
export type Merge = Extract<Expression, { kind: "merge" }>;

export type Statement = { readonly span: Span } & (
  | { readonly kind: "equation"; readonly targets: readonly Variable[]; readonly value: Expression }
  | { readonly kind: "assert"; readonly condition: Expression }
  | { readonly kind: "property"; readonly name: string; readonly condition: Expression }
  | { readonly kind: "if"; readonly conditions: readonly Expression[]; readonly branches: readonly Statement[][] }
);

export type Equation = Extract<Statement, { kind: "equation" }>;

export interface Node {
  readonly name: string;
  readonly span: Span;
  readonly stateless: boolean;
  readonly markedMain: boolean;
  readonly inputs: readonly Variable[];
  readonly outputs: readonly Variable[];
  readonly locals: readonly Variable[];
  /** Absent for an imported node or an uninterpreted function. */
  body: readonly Statement[] | undefined;
  /** The nodes that the body calls, each with its first call. */
  readonly callees: Map<Node, Span>;
  /** Whether the node itself declares, samples or merges a clock. */
  usesClocks: boolean;
}

/** The values that a clock variable of this type can have. */
export function casesOf(type: Type): readonly (boolean | number)[] {
  return type.kind === "enum" ? type.constructors.map((_, index) => index) : [true, false];
}

export function caseName(type: Type, value: boolean | number): string {
  return type.kind === "enum" ? type.constructors[value as number] : String(value);
}

export function readVariable(variable: Variable, span: Span): Expression {
  return { kind: "variable", variable, types: [variable.type], span, operands: [] };
}

/** The conditions of one `if` block. */
export type Guard = readonly Expression[];

/** Visits the statements that are not blocks, each with the guards of the blocks around it. */
export function forEachStatement(
  statements: readonly Statement[],
  visit: (statement: Exclude<Statement, { kind: "if" }>, guards: readonly Guard[]) => void,
  guards: readonly Guard[] = [],
): void {
  for (const statement of statements) {
    if (statement.kind !== "if") visit(statement, guards);
    else {
      const inner = [...guards, statement.conditions];
      for (const branch of statement.branches) forEachStatement(branch, visit, inner);
    }
  }
}
