import type { Rational } from "../base/rational";
import type { Span } from "../base/source";

export interface Name {
  readonly text: string;
  readonly span: Span;
}

export type UnaryOperator = "not" | "negate" | "pre" | "current" | "real" | "floor";
export type BinaryOperator =
  | ("->" | "fby" | "=>" | "or" | "xor" | "and")
  | ("=" | "<>" | "<" | "<=" | ">" | ">=")
  | ("+" | "-" | "*" | "/" | "div" | "mod" | "^");

/** `when c`, `when not c` or `when Constructor(c)`; the label of the first two is `true` or `false`. */
export interface Sampler {
  readonly variable: Name;
  readonly label: Name;
}

/**
 * When a called node runs: at every tick, or only while a condition holds. Otherwise its results are absent
 * (`sampled`), the defaults (`default`), or the previous results and at first the defaults (`hold`).
 */
export type Activation = "always" | "sampled" | "default" | "hold";

export type Expression = { readonly span: Span; readonly operands: readonly Expression[] } & (
  | { readonly kind: "boolean"; readonly value: boolean }
  | { readonly kind: "int" | "real"; readonly value: Rational }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "unary"; readonly operator: UnaryOperator }
  | { readonly kind: "binary"; readonly operator: BinaryOperator }
  /** A `list` is several streams side by side, as in `(a, b)`; a `tuple` is one stream of tuples. */
  | { readonly kind: "if" | "list" | "tuple" | "array" | "atMostOne" }
  /** Operands: the whole, the position, and for an update the new part. */
  | { readonly kind: "index" | "update" }
  /** In `x[name := v]`, only the type of `x` tells whether `name` is a field or an index. */
  | { readonly kind: "field" | "updateField" | "updateNamed"; readonly field: Name }
  | { readonly kind: "record"; readonly type: Name; readonly fields: readonly Name[] }
  | { readonly kind: "when"; readonly sampler: Sampler }
  | { readonly kind: "merge"; readonly selector: Name; readonly labels: readonly Name[] | undefined }
  /** Operands: four lists, of the arguments, the restart condition, the activation condition and the defaults. */
  | { readonly kind: "call"; readonly callee: Name; readonly activation: Activation }
);

export type TypeExpression = { readonly span: Span } & (
  | { readonly kind: "bool" | "int" | "real" }
  | { readonly kind: "named"; readonly name: string }
  | { readonly kind: "subrange"; readonly low: Expression | undefined; readonly high: Expression | undefined }
  | { readonly kind: "array"; readonly element: TypeExpression; readonly size: Expression }
  | { readonly kind: "tuple"; readonly parts: readonly TypeExpression[] }
  | { readonly kind: "record"; readonly fields: readonly Name[]; readonly parts: readonly TypeExpression[] }
  | { readonly kind: "enum"; readonly constructors: readonly Name[] }
);

export interface VariableDeclaration {
  readonly name: Name;
  readonly type: TypeExpression;
  readonly sampler: Sampler | undefined;
  /** Declared `const`: an input that keeps its first value. */
  readonly constant: boolean;
}

export type Statement = { readonly span: Span } & (
  | { readonly kind: "equation"; readonly targets: readonly Name[]; readonly value: Expression }
  | { readonly kind: "assert"; readonly condition: Expression }
  | { readonly kind: "property"; readonly name: string; readonly condition: Expression }
  /** `branches` has one more entry than `conditions`, for `else`. */
  | { readonly kind: "if"; readonly conditions: readonly Expression[]; readonly branches: readonly Statement[][] }
);

export interface ConstantDeclaration {
  readonly kind: "constant";
  readonly name: Name;
  readonly type: TypeExpression | undefined;
  /** Absent for a free constant, which has some fixed value of its type. */
  readonly value: Expression | undefined;
}

export interface TypeDeclaration {
  readonly kind: "type";
  readonly name: Name;
  readonly definition: TypeExpression;
}

export interface NodeDeclaration {
  readonly kind: "node";
  readonly name: Name;
  readonly stateless: boolean;
  readonly markedMain: boolean;
  readonly inputs: readonly VariableDeclaration[];
  readonly outputs: readonly VariableDeclaration[];
  readonly locals: readonly VariableDeclaration[];
  readonly constants: readonly ConstantDeclaration[];
  /** Absent for an imported node or an uninterpreted function. */
  readonly body: readonly Statement[] | undefined;
}

export type Declaration = ConstantDeclaration | TypeDeclaration | NodeDeclaration;

export interface Include {
  readonly kind: "include";
  readonly path: string;
  readonly span: Span;
}
