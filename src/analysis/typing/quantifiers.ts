import { foldTree } from "../../base/graph";
import { LIMITS } from "../../base/limits";
import { applyOperator, type Operator } from "../../base/operators";
import { compare } from "../../base/rational";
import type { Span } from "../../base/source";
import {
  BOOL,
  formatType,
  isScalar,
  rangeOf,
  someType,
  type TableType,
  type Type,
  withoutRanges,
} from "../../base/types";
import { type Value, valuesOf } from "../../base/values";
import { nameExpression } from "../../syntax/build";
import { namesIn } from "../../syntax/mentions";
import type * as syntax from "../../syntax/tree";
import { type Expression, readVariable } from "../checked";
import { checkLiteral, checkMembership, checkSetOperator, emptyCollection, tableOf } from "./collections";
import { constraintOf, refinementsOf } from "./refinements";
import {
  allChecked,
  binderOf,
  boundVariable,
  checkAs,
  combined,
  constant,
  logical,
  statefulNode,
  temporal,
} from "./rules";
import { type Scope, withValues } from "./scope";

/** A quantifier over few values is spelled out, which keeps the model within reach of every engine. */

export function checkQuantifier(
  scope: Scope,
  source: syntax.Of<"forall" | "exists">,
  from = 0,
): Expression | undefined {
  const { variables, body, span } = source as syntax.Expression & { kind: "forall" };
  if (from === variables.length) return checkAs(scope, body, BOOL, `the body of \`${source.kind}\``);
  const universal = source.kind === "forall";
  const { name, type: written } = variables[from];
  const history = written.kind === "history" ? checkHistory(scope, written) : undefined;
  const type =
    written.kind === "history"
      ? history && tableOf(history)?.key
      : scope.rules.type({ ...scope, draft: undefined }, written);
  if (!type || !isQuantifiable(scope, type, written.span)) return undefined;
  const domainOf = (inner: Scope, value: Expression): Expression | undefined =>
    history ? checkMembership(inner, [value, history], span) : constraintOf(inner, value, type, true);
  const rest = (inner: Scope, value: Expression): Expression | undefined =>
    checkQuantifier(withValues(inner, [name], [value]), source, from + 1);

  const later = variables.slice(from + 1).map((variable) => variable.name.text);
  const bounds = leadingBounds(premisesOf(body, universal)).filter(
    (bound) => !later.some((other) => namesIn(bound).has(other)),
  );
  const values = fewValues(scope, type, bounds, name.text, later);
  if (values) {
    scope.registry.countSteps(values.length, span);
    const inner = { ...scope, copies: (scope.copies ?? 1) * values.length };
    const cases: Expression[] = [];
    for (const value of values.map((one) => constant(one, withoutRanges(type), name.span))) {
      const domain = domainOf(inner, value);
      if (domain?.kind === "constant" && !domain.value) continue;
      const holds = domain && rest(inner, value);
      if (!domain || !holds) return undefined;
      cases.push(domain.kind === "constant" ? holds : logical(universal ? "=>" : "and", [domain, holds], span));
    }
    if (cases.length > 0) return combined(universal ? "and" : "or", cases, span);
  }

  const variable = boundVariable(type, name.span);
  const inner = { ...scope, bound: [...(scope.bound ?? []), variable] };
  const own = [
    domainOf(inner, variable),
    ...bounds.map((bound) => checkAs(withValues(inner, [name], [variable]), bound, BOOL, "a bound")),
  ];
  const [domain, holds] = [allChecked(own) ? combined("and", own, span) : undefined, rest(inner, variable)];
  const signed = (condition: Expression): Expression => (universal ? condition : logical("not", [condition], span));
  return domain && holds && signed(binderOf("forall", [variable, domain, signed(holds)], BOOL, span));
}

function isQuantifiable(scope: Scope, type: Type, span: Span): boolean {
  // A solver's datatype would have values that such a type has not.
  const isBounded = (part: Type): boolean => isScalar(part) && rangeOf(part) !== undefined;
  const unfit = someType(
    type,
    (part) =>
      part.kind === "table" ||
      (part.kind === "recursive" &&
        part.unfolded.parts
          .slice(1)
          .some((field) =>
            someType(field, (inner) => isBounded(inner) || (inner.kind === "recursive" && inner.name !== part.name)),
          )),
  );
  if (unfit)
    scope.diagnostics.error("unsupported", `a quantifier cannot range over \`${formatType(type)}\``, span, {
      hint: "quantify over its keys or its fields",
    });
  return !unfit;
}

/** The set of the values that a stream has had. */
function checkHistory(
  scope: Scope,
  { stream, span }: syntax.TypeExpression & { kind: "history" },
): Expression | undefined {
  const value = scope.rules.expression(scope, nameExpression(stream));
  const now = value && statefulNode(scope, "`history`", span) && checkLiteral(scope, "set", [value], span);
  if (!now || !scope.draft) return undefined;
  const seen = readVariable(scope.draft.fresh(now.types[0], span), span);
  const before = temporal("fby", [emptyCollection(scope, now.types[0] as TableType, span), seen], span);
  scope.draft.equate([seen.variable], checkSetOperator(scope, "+", [before, now], span) as Expression);
  return seen;
}

/** Conditions without which a value makes no difference to the quantifier, from left to right. */
function premisesOf(body: syntax.Expression, universal: boolean): syntax.Expression[] {
  const sides = (part: syntax.Expression, ...operators: string[]): readonly syntax.Expression[] =>
    (part.kind === "binary" || part.kind === "lazy") && operators.includes(part.operator)
      ? [...part.operands, ...(part.kind === "lazy" ? part.branches : [])]
      : [];
  const pending = universal ? sides(body, "=>", "==>").slice(0, 1) : [body];
  const found: syntax.Expression[] = [];
  for (let part = pending.pop(); part; part = pending.pop()) {
    const both = sides(part, "and", "and then");
    if (both.length === 0) found.push(part);
    pending.push(...both.toReversed());
  }
  return found;
}

/** The comparisons that come before anything that could owe a proof. They say for which values the rest is computed at all. */
function leadingBounds(premises: readonly syntax.Expression[]): syntax.Expression[] {
  const isPlain = (root: syntax.Expression): boolean =>
    foldTree<syntax.Expression, boolean>(
      root,
      (part, operands) =>
        /^(name|int|real|boolean|binary|unary)$/.test(part.kind) &&
        !("operator" in part && /^(\/|div|mod)$/.test(part.operator)) &&
        !operands.includes(false),
    );
  const end = premises.findIndex((premise) => !isPlain(premise));
  return premises
    .slice(0, end < 0 ? undefined : end)
    .filter((part) => part.kind === "binary" && MIRRORED[part.operator]);
}

const MIRRORED: Partial<Record<string, string>> = { "<": ">", "<=": ">=", ">": "<", ">=": "<=" };

/** The values that can matter, if there are few. `hidden` are names that mean something else in the premises. */
function fewValues(
  scope: Scope,
  type: Type,
  premises: readonly syntax.Expression[],
  name: string,
  hidden: readonly string[],
): Value[] | undefined {
  const most = LIMITS.quantifierCopies / (scope.copies ?? 1);
  if (type.kind !== "int" || type.bits || type.abstract) return valuesOf(type, Math.min(most, MOST_OF_A_TYPE));
  let { low, high } = type;
  const narrow = (home: Scope, part: syntax.Expression, own: string, others: readonly string[]): void => {
    if (part.kind !== "binary" || !MIRRORED[part.operator]) return;
    const side = part.operands.findIndex((operand) => operand.kind === "name" && operand.name === own);
    const bound = side < 0 ? undefined : knownInteger(home, part.operands[1 - side], [own, ...others]);
    const relation = side === 0 ? part.operator : MIRRORED[part.operator];
    if (bound === undefined) return;
    const limit = bound + (relation === "<" ? -1 : relation === ">" ? 1 : 0);
    if (relation?.[0] === "<") high = high === undefined || compare(limit, high) < 0 ? limit : high;
    else low = low === undefined || compare(limit, low) > 0 ? limit : low;
  };
  for (const premise of premises) narrow(scope, premise, name, hidden);
  for (const refinement of refinementsOf(type))
    for (const part of premisesOf(refinement.predicate, false))
      narrow(refinement.scope, part, refinement.name.text, []);
  const values = valuesOf({ kind: "int", low, high }, most);
  return values?.length ? values : undefined;
}

const MOST_OF_A_TYPE = 256;

/** The value of plain arithmetic on constants. It reports nothing, since the text is checked later in any case. */
function knownInteger(scope: Scope, root: syntax.Expression, hidden: readonly string[]): number | undefined {
  return foldTree<syntax.Expression, number | undefined>(root, (part, operands) => {
    const meaning = part.kind === "name" && !hidden.includes(part.name) ? scope.values.find(part.name) : undefined;
    const named = meaning?.kind === "value" && meaning.value.kind === "constant" ? meaning.value.value : undefined;
    const computed =
      (part.kind === "binary" || part.kind === "unary") &&
      /^([-+*]|negate)$/.test(part.operator) &&
      allChecked(operands)
        ? applyOperator(part.operator as Operator, operands)
        : undefined;
    const value = part.kind === "int" ? part.value : (named ?? computed);
    return typeof value === "number" && Math.abs(value) < 2 ** 50 ? value : undefined;
  });
}
