import { foldTree } from "../../base/graph";
import type { Span } from "../../base/source";
import { BOOL } from "../../base/types";
import type * as syntax from "../../syntax/tree";
import { type Expression, readVariable } from "../checked";
import type { Draft } from "./draft";
import { agree, allChecked, checkAs, choice, constant, expectTypes, listOf } from "./rules";
import { innerScope, type Scope } from "./scope";

export type Branch = (scope: Scope) => Expression | undefined;

function isTimeless(root: Expression): boolean {
  return foldTree<Expression, boolean>(
    root,
    ({ kind }, parts) => !/^(call|pre|->|fby|current)$/.test(kind) && !parts.includes(false),
  );
}

/**
 * The branch that goes with the first true condition, or else the last. The others sleep, which takes a clock only if
 * one has a delay or a call.
 */
export function lazyChoice(
  scope: Scope,
  conditions: readonly Expression[],
  branches: readonly Branch[],
  what: string,
  span: Span,
): Expression | undefined {
  const { draft } = scope;
  const scopes = branches.map(() => (draft ? innerScope({ ...scope, draft }) : scope));
  const values = branches.map((branch, i) => branch(scopes[i]));
  const types = allChecked(values) && agree(scope, values, what, span);
  if (!allChecked(values) || !types) return undefined;
  const drafts = scopes.flatMap((inner) => inner.draft ?? []);
  const isPlain = ({ statements }: Draft): boolean =>
    statements.every((statement) => statement.kind === "equation" && isTimeless(statement.value));
  if (!draft || (values.every(isTimeless) && drafts.every(isPlain))) {
    for (const { locals, statements } of drafts) {
      for (const local of locals) draft?.locals.push(local);
      for (const statement of statements) draft?.statements.push(statement);
    }
    return values.reduceRight((rest, value, i) => choice(conditions[i], value, rest, span));
  }
  const versions = drafts.map((inner, i) => {
    const own = types.map((type) => inner.fresh(type, span));
    inner.equate(own, values[i]);
    return own;
  });
  const joins = types.map((type, j) => ({
    target: draft.fresh(type, span),
    versions: new Map(versions.map((own, i) => [i, own[j]])),
    otherwise: undefined,
  }));
  const tests = conditions.slice(0, Math.max(1, branches.length - 1));
  draft.statements.push({
    kind: "cases",
    strict: false,
    conditions: tests,
    branches: drafts.map((inner) => inner.block()),
    joins,
    span,
  });
  const results = joins.map(({ target }) => readVariable(target, span));
  return results.length === 1 ? results[0] : listOf(results, span);
}

/** `when c then a else b`, `and then`, `or else` and `==>`. */
export function checkLazy(
  scope: Scope,
  { operator, branches, span }: syntax.Of<"lazy">,
  condition: Expression,
): Expression | undefined {
  const what = `\`${operator}\``;
  if (!expectTypes(scope, condition, [BOOL], `the condition of ${what}`)) return undefined;
  if (operator === "when") {
    return lazyChoice(
      scope,
      [condition],
      branches.map((branch) => (inner: Scope) => inner.rules.expression(inner, branch)),
      `the branches of ${what}`,
      span,
    );
  }
  const right: Branch = (inner) => checkAs(inner, branches[0], BOOL, `an operand of ${what}`);
  const settled: Branch = () => constant(operator !== "and then", BOOL, span);
  return lazyChoice(scope, [condition], operator === "or else" ? [settled, right] : [right, settled], what, span);
}
