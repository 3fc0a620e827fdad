import type { About, Marks } from "../base/conditions";
import type { Rational } from "../base/rational";
import type { Span } from "../base/source";
import type { TypeClass } from "../base/types";

/** A name in another package is written `P::x`, whatever the dialect's spelling. */
export interface Name {
  readonly text: string;
  readonly span: Span;
}

export type UnaryOperator = "not" | "negate" | "pre" | "current" | "real" | "floor" | "reverse" | "lnot";
export type BinaryOperator =
  | ("->" | "fby" | "times" | "=>" | "or" | "xor" | "and")
  | ("=" | "<>" | "<" | "<=" | ">" | ">=")
  | ("+" | "-" | "*" | "/" | "div" | "mod" | "^" | "@")
  | ("land" | "lor" | "lxor" | "lsl" | "lsr" | "++" | "in")
  /** `&` joins guards, and is `and` elsewhere. `|` joins patterns, and is `@` elsewhere. */
  | ("&" | "|");

export type LazyOperator = "and then" | "or else" | "==>";

/** `when c`, `when not c` or `when Constructor(c)`; the label of the first two is `true` or `false`. */
export interface Sampler {
  readonly variable: Name;
  readonly label: Name;
}

/** The last sampling of a declared clock. */
export type ClockAnnotation = Sampler | "base";

/**
 * When a called node runs: at every tick, or only while a condition holds. Otherwise its results are absent
 * (`sampled`), the defaults (`default`), or the previous results and at first the defaults (`hold`).
 */
export type Activation = "always" | "sampled" | "default" | "hold";

/** A pattern is read as an expression, since in a guard only the type of `s` tells `s(x)` from a call. */
export type Pattern = Expression;

export type Expression = { readonly span: Span; readonly operands: readonly Expression[] } & (
  | { readonly kind: "boolean"; readonly value: boolean }
  | { readonly kind: "int" | "real"; readonly value: Rational }
  | { readonly kind: "name"; readonly name: string; readonly types?: readonly TypeExpression[] }
  | { readonly kind: "unary"; readonly operator: UnaryOperator }
  | { readonly kind: "binary"; readonly operator: BinaryOperator }
  /** A `list` is several streams side by side, as in `(a, b)`; a `tuple` is one stream of tuples. */
  | { readonly kind: "if" | "list" | "tuple" | "array" | "atMostOne" }
  /** Operands: the whole, and the position; for a slice the first, the last and perhaps the step. */
  | { readonly kind: "index" | "clampedIndex" | "slice" }
  /** Operands: the whole, the new part or the default, and an index for each step of the path that is not a field. */
  | { readonly kind: "update" | "project"; readonly path: readonly (Name | undefined)[] }
  /** In `x[name := v]`, only the type of `x` tells whether `name` is a field or an index. */
  | { readonly kind: "field" | "updateNamed"; readonly field: Name }
  /** Without a type, it is the record that has these fields. */
  | {
      readonly kind: "record";
      readonly type: Name | undefined;
      readonly types?: readonly TypeExpression[];
      readonly fields: readonly Name[];
    }
  /** `transpose(a; 1; 2)` and `fby(e; n; a)`. */
  | { readonly kind: "transpose" | "delay" }
  | { readonly kind: "last" | "presence"; readonly variable: Name }
  | { readonly kind: "active"; readonly path: readonly Name[] }
  | { readonly kind: "cast"; readonly type: TypeExpression }
  /** The operands of a `map` are keys and values in turn, and those of `bits` the number, the high bit and the low one. */
  | { readonly kind: "set" | "map" | "bits" }
  | { readonly kind: "empty"; readonly type: TypeExpression }
  | { readonly kind: "any"; readonly type: TypeExpression; readonly functional: boolean }
  | { readonly kind: "tester"; readonly constructor: Name }
  | { readonly kind: "mode"; readonly path: string }
  | {
      readonly kind: "forall" | "exists";
      readonly variables: readonly VariableDeclaration[];
      readonly body: Expression;
    }
  /** The operand is the condition. Only the branch that it selects is computed. */
  | { readonly kind: "lazy"; readonly operator: LazyOperator | "when"; readonly branches: readonly Expression[] }
  | { readonly kind: "annotated"; readonly clock: ClockAnnotation }
  /** These three check their other parts only later, or in a scope of their own, so those are not operands. */
  | { readonly kind: "with"; readonly branches: readonly [Expression, Expression] }
  | {
      readonly kind: "match";
      readonly patterns: readonly Pattern[];
      readonly results: readonly Expression[];
    }
  | { readonly kind: "await"; readonly guard: Expression; readonly value: Expression }
  | { readonly kind: "when"; readonly sampler: Sampler }
  | { readonly kind: "merge"; readonly selector: Name; readonly labels: readonly Name[] | undefined }
  /** Operands: four lists, of the arguments, the restart condition, the activation condition and the defaults. */
  | { readonly kind: "call"; readonly callee: Operator; readonly activation: Activation }
);

export type Of<Kind> = Expression & { readonly kind: Kind };

/** What a call applies. */
export type Operator = { readonly span: Span } & (
  | {
      readonly kind: "named";
      readonly name: Name;
      readonly types: readonly TypeExpression[];
      readonly statics: readonly StaticArgument[];
    }
  | { readonly kind: "primitive"; readonly operator: UnaryOperator | BinaryOperator | "if" }
  | {
      readonly kind: "iterator";
      readonly iteration: Iteration;
      readonly step: Operator;
      readonly sizes: readonly Expression[];
    }
  /** The least and the most elements that may be true, and their number. */
  | { readonly kind: "boolred"; readonly bounds: readonly Expression[] }
);

/** The arguments of an iterator are its condition if it is partial, its defaults, the shared ones, and then the rest. */
export interface Iteration {
  readonly name: string;
  readonly accumulators: number;
  readonly maps: boolean;
  readonly indexed: boolean;
  /** Whether a step can stop the iteration. */
  readonly partial: boolean;
  readonly defaults: number;
  /** Arguments that every step gets whole. */
  readonly shared: number;
  /** Heptagon's order is elements, index, accumulator, and it returns the accumulator last. */
  readonly accumulatorLast: boolean;
}

/** A bare name reads as an expression; the parameter that it is for tells whether it names a type or a node. */
export type StaticArgument =
  | { readonly kind: "constant"; readonly value: Expression }
  | { readonly kind: "type"; readonly value: TypeExpression }
  | { readonly kind: "node"; readonly value: Operator };

export type TypeExpression = { readonly span: Span } & (
  | { readonly kind: "bool" | "int" | "real" | "abstract" }
  | { readonly kind: "named"; readonly name: string; readonly types?: readonly TypeExpression[] }
  | { readonly kind: "machine"; readonly signed: boolean; readonly width: Expression }
  | { readonly kind: "set"; readonly key: TypeExpression }
  | { readonly kind: "map"; readonly key: TypeExpression; readonly value: TypeExpression }
  | { readonly kind: "subtype"; readonly name: Name; readonly base: TypeExpression; readonly predicate: Expression }
  | { readonly kind: "history"; readonly stream: Name }
  | { readonly kind: "subrange"; readonly low: Expression | undefined; readonly high: Expression | undefined }
  | { readonly kind: "array"; readonly element: TypeExpression; readonly size: Expression }
  | { readonly kind: "tuple"; readonly parts: readonly TypeExpression[] }
  | { readonly kind: "signal"; readonly value: TypeExpression | undefined }
  | { readonly kind: "record"; readonly fields: readonly Field[] }
  /** An enumeration, unless a constructor has fields. */
  | {
      readonly kind: "sum";
      /** Set if it is declared with Kind 2's word for that. */
      readonly datatype?: boolean;
      readonly constructors: readonly { readonly name: Name; readonly fields: readonly Field[] }[];
    }
);

export interface Field {
  readonly name: Name;
  readonly type: TypeExpression;
  /** For a record expression that leaves the field out. */
  readonly fallback?: Expression;
}

export interface VariableDeclaration {
  readonly name: Name;
  readonly type: TypeExpression;
  readonly clock?: ClockAnnotation;
  /** Declared `const`: an input that keeps its first value. */
  readonly constant?: boolean;
  /** The value of `last x` at the first tick. */
  readonly initial?: Expression;
  /** The value in a branch that does not define the variable. */
  readonly fallback?: Expression;
}

export interface Claim {
  readonly name: string;
  readonly condition: Expression;
  readonly about: About;
}

export type ContractItem =
  | ConstantDeclaration
  | (Claim & { readonly kind: "assume" | "guarantee" })
  | { readonly kind: "ghost"; readonly variables: readonly VariableDeclaration[]; readonly value: Expression }
  | {
      readonly kind: "mode";
      readonly name: Name;
      readonly span: Span;
      readonly requires: readonly Claim[];
      readonly ensures: readonly Claim[];
    }
  | {
      readonly kind: "import";
      readonly name: Name;
      readonly span: Span;
      readonly types: readonly TypeExpression[];
      readonly args: readonly Expression[];
      readonly results: readonly Name[];
    }
  | { readonly kind: "decreases"; readonly measures: readonly Expression[] }
  | { readonly kind: "assumption_vars"; readonly names: readonly Name[] };

export interface Block {
  readonly locals: readonly VariableDeclaration[];
  readonly statements: readonly Statement[];
}

/** The variables that a block says it defines, if it lists them all. */
export type Returns = readonly Name[] | undefined;

export type Statement = {
  readonly span: Span;
} /** A target is a name, `_`, or a field, an element or a slice of a target. */ & (
  | { readonly kind: "equation"; readonly targets: readonly Expression[]; readonly value: Expression }
  /** An assumption is given for the main node, and is a property of a call. A query asks whether it can be true. */
  | (Claim & {
      readonly kind: "assert" | "assume" | "property" | "query";
      readonly premise?: Expression;
      /** The first and the last step that a query asks about. */
      readonly from?: Expression;
      readonly within?: Expression;
    })
  | { readonly kind: "last"; readonly variable: Name; readonly value: Expression }
  | { readonly kind: "emit"; readonly signal: Name; readonly value?: Expression; readonly condition?: Expression }
  | { readonly kind: "block"; readonly body: Block; readonly reset?: Expression }
  | {
      readonly kind: "frame";
      readonly variables: readonly Name[];
      readonly initial: readonly Statement[];
      readonly body: Block;
    }
  /**
   * `branches` has one more entry than `conditions`. All branches of a `strict` block run; `when` and `activate` test a
   * condition only if the earlier ones fail; `present` tests all its guards.
   */
  | {
      readonly kind: "if";
      readonly style: "strict" | "when" | "activate" | "present";
      readonly conditions: readonly Expression[];
      readonly branches: readonly Block[];
      readonly returns?: Returns;
    }
  | {
      readonly kind: "switch";
      readonly subject: Expression;
      readonly patterns: readonly Pattern[];
      readonly branches: readonly Block[];
      readonly returns?: Returns;
    }
  | Automaton
);

export interface Automaton {
  readonly kind: "automaton";
  readonly span: Span;
  readonly name: Name | undefined;
  readonly style: "plain" | "single" | "mode";
  /** From `initially`: one more state than conditions. */
  readonly initial: { readonly conditions: readonly Expression[]; readonly states: readonly Name[] } | undefined;
  readonly states: readonly State[];
  readonly returns: Returns;
}

export interface State {
  readonly name: Name;
  readonly initial: boolean;
  readonly final: boolean;
  readonly parameters: readonly VariableDeclaration[];
  readonly strong: readonly Arm[];
  readonly body: Block;
  readonly weak: readonly Arm[];
}

export interface Arm {
  readonly span: Span;
  /** `otherwise` is the `else` of a fork. */
  readonly guard: Expression | "synchro" | "otherwise";
  readonly action: Block | undefined;
  readonly target:
    | { readonly kind: "state"; readonly state: Name; readonly restart: boolean; readonly args: readonly Expression[] }
    | { readonly kind: "fork"; readonly arms: readonly Arm[] };
}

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
  readonly parameters: readonly Name[];
  readonly definition: TypeExpression;
}

export interface ClockDeclaration {
  readonly kind: "clock";
  readonly name: Name;
  readonly value: Expression;
}

export interface Signature {
  readonly stateless: boolean;
  readonly inputs: readonly VariableDeclaration[];
  readonly outputs: readonly VariableDeclaration[];
}

export type StaticParameter = { readonly name: Name } & (
  | { readonly kind: "constant"; readonly type: TypeExpression }
  | { readonly kind: "type" }
  | ({ readonly kind: "node" } & Signature)
);

export interface NodeDeclaration extends Signature {
  readonly kind: "node";
  readonly name: Name;
  readonly markedMain: boolean;
  readonly marks: Marks;
  readonly contract: readonly ContractItem[];
  /** Those that calls need not give, since the arguments tell. */
  readonly typeParameters: readonly { readonly name: Name; readonly class?: TypeClass }[];
  readonly statics: readonly StaticParameter[];
  readonly constants: readonly ConstantDeclaration[];
  /** Absent for an imported node or an uninterpreted function. */
  readonly body: Block | undefined;
}

/** `node h = f<<4>>;`. */
export interface AliasDeclaration {
  readonly kind: "alias";
  readonly name: Name;
  readonly statics: readonly StaticParameter[];
  readonly operator: Operator;
}

export interface PackageDeclaration {
  readonly kind: "package";
  readonly name: Name;
  readonly declarations: readonly Declaration[];
  /** Whether it is only there for the model to use, so that it has no main nodes. */
  readonly library: boolean;
}

export type Declaration =
  | ConstantDeclaration
  | TypeDeclaration
  | ClockDeclaration
  | NodeDeclaration
  | AliasDeclaration
  | PackageDeclaration
  /** A contract on its own is read as a node without a body. */
  | { readonly kind: "contract"; readonly name: Name; readonly node: NodeDeclaration }
  | { readonly kind: "open"; readonly name: Name };

export interface Include {
  readonly kind: "include" | "library";
  readonly path: string;
  readonly span: Span;
}
