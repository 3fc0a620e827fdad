import type { Diagnostics } from "../../base/diagnostics";
import type { Dialect } from "../../base/dialect";
import type { Span } from "../../base/source";
import type { Type } from "../../base/types";
import type * as syntax from "../../syntax/tree";
import type { Expression, Node, Variable } from "../checked";
import type { Draft } from "./draft";
import type { Namespace } from "./namespace";
import type { Registry } from "./registry";

/** What a name in an expression stands for. */
export type Meaning =
  | { readonly kind: "variable"; readonly variable: Variable }
  /** A constant, a constructor of an enumeration, or what a pattern has bound. */
  | { readonly kind: "value"; readonly value: Expression; readonly bound?: true }
  | { readonly kind: "constructor"; readonly type: Type; readonly index: number }
  | GlobalClock;

export interface GlobalClock {
  readonly kind: "clock";
  readonly declaration: syntax.ClockDeclaration;
  readonly scope: Scope;
  /** Whether its expression is being checked. */
  inProgress?: boolean;
}

/** A use of a node's name. `args` are the types of the arguments, where there are arguments. */
export interface Request {
  readonly scope: Scope;
  readonly operator: syntax.Operator & { kind: "named" };
  readonly args: readonly Type[] | undefined;
  /** The arguments themselves, as far as each is one stream. */
  readonly values?: readonly (Expression | undefined)[];
}

/** Gives the instance of a node that a use of its name asks for. */
export type Callable = (request: Request) => Node | undefined;

/** The rules that all others recur to. The scope carries them, so that no two files import each other. */
export interface Rules {
  expression(scope: Scope, source: syntax.Expression): Expression | undefined;
  type(scope: Scope, source: syntax.TypeExpression): Type | undefined;
  operator(
    scope: Scope,
    source: syntax.Operator,
    args: readonly Type[] | undefined,
    values?: Request["values"],
  ): Node | undefined;
  statement(scope: Scope & { readonly draft: Draft }, source: syntax.Statement): void;
}

/** What an expression can see. */
export interface Scope {
  readonly diagnostics: Diagnostics;
  readonly dialect: Dialect;
  readonly rules: Rules;
  readonly registry: Registry;
  readonly types: Namespace<Type>;
  readonly values: Namespace<Meaning>;
  readonly nodes: Namespace<Callable>;
  readonly contracts: Namespace<{ readonly source: syntax.NodeDeclaration; readonly scope: Scope }>;
  /** In a contract, its modes by their paths. */
  readonly modes?: ReadonlyMap<string, Variable>;
  /** The variables of the binders around the expression. */
  readonly bound?: readonly Expression[];
  /** Set in the predicate of a `choose`, which may read only what can be an argument of its function. */
  readonly chooses?: boolean;
  /** Where the text is checked once for each of several indices, how often in all. */
  readonly copies?: number;
  /** What the names declared here start with, such as `P::`. */
  readonly prefix: string;
  readonly library: boolean;
  /** Whether the static parameters are left open, so that sizes may be unknown. */
  readonly generic: boolean;
  /** The block around the expression; absent in a constant or a type. */
  readonly draft: Draft | undefined;
}

export type BlockScope = Scope & { readonly draft: Draft };

/** A scope in which names stand for these values. */
export function withValues<S extends Scope>(scope: S, names: readonly syntax.Name[], values: readonly Expression[]): S {
  const inner = { ...scope, values: scope.values.inner() };
  for (const [i, name] of names.entries())
    inner.values.declare(name, () => ({ kind: "value", value: values[i], bound: true }));
  return inner;
}

/** The scope of a block inside this one. */
export function innerScope(scope: BlockScope): BlockScope {
  return { ...scope, values: scope.values.inner(), draft: scope.draft.inner() };
}

/** The variable that a name stands for, where nothing else will do. */
export function lookUpVariable(
  scope: Scope,
  { text, span }: syntax.Name,
  use: string,
  at: Span = span,
): Variable | undefined {
  const meaning = scope.values.lookUp(text, span);
  if (!meaning || meaning.kind === "variable") return meaning?.variable;
  const noun =
    meaning.kind === "clock"
      ? "a global clock"
      : meaning.kind === "value" && meaning.bound
        ? "bound by a pattern"
        : "a constant";
  return scope.diagnostics.error("definition", `\`${text}\` is ${noun}, so it cannot ${use}`, at, {
    hint: "only a variable can",
  });
}
