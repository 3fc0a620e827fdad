import type { About } from "../../base/conditions";
import { foldTree } from "../../base/graph";
import type { Rational } from "../../base/rational";
import { type Span, spanText } from "../../base/source";
import {
  BOOL,
  INT,
  innerTypes,
  isSignal,
  isSubrange,
  isUnbounded,
  partsOf,
  type Range,
  someType,
  type TableType,
  type Type,
  withoutRanges,
} from "../../base/types";
import { namesIn } from "../../syntax/mentions";
import type * as syntax from "../../syntax/tree";
import type { Expression } from "../checked";
import { canonical, hasConstructor } from "./canonical";
import { hoisted } from "./draft";
import { binderOf, boundVariable, checkAs, combined, constant, logical, obliged, partOf } from "./rules";
import { type BlockScope, type Meaning, type Scope, withValues } from "./scope";
import { isInside } from "./sizes";
import { lookUpIn } from "./tables";

/** The predicate of a refinement type. It may have delays and calls, so it is checked anew at each use. */
export interface Refinement {
  readonly name: syntax.Name;
  readonly predicate: syntax.Expression;
  readonly scope: Scope;
}

export function refinementsOf(type: Type): readonly Refinement[] {
  return (type.refinements ?? []) as readonly Refinement[];
}

export function refined(scope: Scope, base: Type, name: syntax.Name, predicate: syntax.Expression): Type {
  return { ...base, refinements: [...refinementsOf(base), { name, predicate, scope }] };
}

function hasVariable(root: Expression): boolean {
  return foldTree<Expression, boolean>(root, ({ kind }, parts) => kind === "variable" || parts.includes(true));
}

/** The streams that the refinements in a type read, besides the value that they are about, and on request the known constants. */
export function streamsRead(type: Type, withConstants = false): Set<Meaning> {
  const found = new Set<Meaning>();
  someType(type, (part) => {
    for (const { name, predicate, scope } of refinementsOf(part)) {
      for (const text of namesIn(predicate)) {
        const meaning = text === name.text ? undefined : scope.values.find(text);
        if (!meaning || meaning.kind === "constructor") continue;
        const value = meaning.kind === "value" ? meaning.value : undefined;
        const isKnown =
          withConstants && value !== undefined && value.operands.length === 0 && !someType(value.types[0], isUnbounded);
        if (meaning.kind !== "value" || meaning.bound || isKnown || hasVariable(meaning.value)) found.add(meaning);
      }
    }
    return false;
  });
  return found;
}

/** Whether a type says more of its values than the kernel's own range checks do, or with `ranges` anything at all. */
export function isConstrained(type: Type, ranges = false): boolean {
  if (type.refinements || (ranges && isSubrange(type))) return true;
  return innerTypes(type).some((inner) => isConstrained(inner, ranges || type.kind === "table"));
}

/** That `value` is of `type`. Without `ranges`, the subranges that the kernel checks itself are left out. */
export function constraintOf(scope: Scope, written: Expression, type: Type, ranges = false): Expression {
  const { span } = written;
  if (!isConstrained(type, ranges)) return constant(true, BOOL, span);
  const value = hoisted(scope, written);
  const number = (bound: Rational): Expression => constant(bound, INT, span);
  const { low, high }: Range = ranges && isSubrange(type) ? type : {};
  const own = refinementsOf(type).flatMap(({ name, predicate, scope: home }) => {
    const inner = withValues(
      { ...home, draft: scope.draft, bound: scope.bound, copies: scope.copies, chooses: scope.chooses },
      [name],
      [{ ...value, types: [withoutRanges(type)] }],
    );
    return checkAs(inner, predicate, BOOL, "the predicate of a type") ?? [];
  });
  const all = [
    ...(low === undefined ? [] : [logical("<=", [number(low), value], span)]),
    ...(high === undefined ? [] : [logical("<=", [value, number(high)], span)]),
    ...(type.kind === "table" ? ofEntries(scope, value, type) : ofParts(scope, value, type, ranges)),
    ...own,
  ];
  return combined("and", all, span);
}

function ofParts(scope: Scope, value: Expression, type: Type, ranges: boolean): Expression[] {
  const { span } = value;
  return partsOf(type).flatMap((part, at) => {
    if (!isConstrained(part, ranges)) return [];
    const holds = constraintOf(scope, partOf(value, at, span), part, ranges);
    if (isSignal(type)) return [logical("=>", [partOf(value, 0, span), holds], span)];
    const index = type.kind === "record" ? type.variants?.findIndex((positions) => positions.includes(at)) : undefined;
    return [index === undefined ? holds : logical("=>", [hasConstructor(value, index, span), holds], span)];
  });
}

function ofEntries(outer: Scope, table: Expression, type: TableType): Expression[] {
  const { span } = table;
  if (!innerTypes(type).some((inner) => isConstrained(inner, true))) return [];
  const key = boundVariable(type.key, span);
  const scope = { ...outer, bound: [...(outer.bound ?? []), key] };
  const entry = hoisted(scope, lookUpIn(table, canonical(scope, key), span));
  const present = type.of === "array" ? isInside(key, type, span) : type.of === "map" ? partOf(entry, 0, span) : entry;
  const holds = logical(
    "and",
    [constraintOf(scope, key, type.key, true), constraintOf(scope, entry, type.value, true)],
    span,
  );
  return [binderOf("forall", [key, present, holds], BOOL, span)];
}

/** States that a value is of its declared type, if that says anything. */
export function claimType(
  scope: BlockScope,
  kind: "assert" | "assume" | "guarantee" | "property",
  name: string,
  value: Expression,
  type: Type,
  more: Partial<About> = {},
  ranges = false,
): void {
  const condition = constraintOf(scope, value, type, ranges);
  if (condition.kind === "constant" && condition.value) return;
  const { span } = value;
  scope.draft.statements.push({
    kind,
    name: `${name} is of its type`,
    condition,
    span,
    about: { source: "type", statement: span, ...more },
  });
}

/** `(e : T)`, where `e` needs no conversion. */
export function checkAscription(scope: Scope, operand: Expression, type: Type, span: Span): Expression {
  const value = isConstrained(type, true) ? hoisted(scope, operand) : operand;
  return obliged(
    value,
    constraintOf(scope, value, type, true),
    "type",
    `${spanText(operand.span)} is of its type`,
    span,
  );
}
