import { foldTree } from "../../base/graph";
import type { Span } from "../../base/source";
import { isScalar, partName, partsOf, type Type } from "../../base/types";
import { quotedList } from "../../base/wording";
import type * as syntax from "../../syntax/tree";
import { type Expression, readVariable, type Variable } from "../checked";
import { positionOf } from "./check-aggregate";
import { expectArray, slicePositions } from "./check-array";
import { indicesOf } from "./indexed";
import { rootOf } from "./outline";
import { allChecked, outsideModes, partOf } from "./rules";
import { type BlockScope, lookUpVariable } from "./scope";
import { define } from "./variables";

/**
 * Records and arrays that are defined part by part, as in `a[0] = …; a[1..3] = …`. Each scalar gets a variable of its
 * own, so that one element may depend on another within a step.
 */

export function openPieces(scope: BlockScope, statements: readonly syntax.Statement[]): void {
  const { draft } = scope;
  for (const target of statements.flatMap((statement) => (statement.kind === "equation" ? statement.targets : []))) {
    const { span } = target;
    const meaning = scope.values.find(rootOf(target).text);
    const indices = indicesOf(scope, target, statements);
    if (indices) draft.indexed.set(target, indices);
    if (indices && meaning?.kind === "variable" && meaning.variable.type.kind !== "array") continue;
    const owner =
      target.kind !== "name" &&
      outsideModes(scope, "equations for parts of a variable", span) &&
      lookUpVariable(scope, rootOf(target), "be defined");
    const version = owner && !draft.pieces.has(owner) && define(scope, owner, span);
    if (!owner || !version) continue;
    const split = (type: Type, name: string): Expression => {
      if (isScalar(type)) return readVariable(draft.fresh(type, span, { name, owner, is: "part" }), span);
      const operands = partsOf(type).map((part, i) => split(part, partName(type, name, i)));
      return { kind: "operation", operator: "compose", plain: true, types: [type], span, operands };
    };
    const whole = split(owner.type, owner.name);
    draft.pieces.set(owner, { whole, done: new Set() });
    draft.equate([version], whole);
    if (!draft.nearest(({ targets }) => targets.has(owner))?.strict)
      draft.reads.set(owner, (_, at) => ({ ...whole, span: at }));
  }
}

function scalarsIn(pieces: Expression): Variable[] {
  const found: Variable[] = [];
  foldTree(pieces, (part) => part.kind === "variable" && found.push(part.variable));
  return found;
}

/** The pieces that a target such as `a[1..3].x` stands for, as a record or an array of variables. */
export function piecesOf(scope: BlockScope, target: syntax.Expression): Expression | undefined {
  const { span, operands } = target;
  if (target.kind === "name") {
    const meaning = scope.values.find(target.name);
    return meaning?.kind === "variable" ? scope.draft.pieces.get(meaning.variable)?.whole : undefined;
  }
  const whole = piecesOf(scope, operands[0]);
  const bounds = operands.slice(1).map((operand) => scope.rules.expression(scope, operand));
  if (!whole || !allChecked(bounds)) return undefined;
  if (target.kind === "slice") {
    const type = expectArray(scope, whole);
    const positions = type && slicePositions(scope, type, bounds, span);
    if (!type || !positions) return undefined;
    if (positions === "unknown") return whole;
    return {
      kind: "operation",
      operator: "compose",
      plain: true,
      types: [{ ...type, size: positions.length }],
      span,
      operands: positions.map((at) => whole.operands[at]),
    };
  }
  const position =
    target.kind === "field"
      ? positionOf(scope, whole, target.field)
      : target.kind === "index"
        ? positionOf(scope, whole, bounds[0])
        : "dynamic";
  if (position !== "dynamic" || scope.generic)
    return position === undefined ? undefined : whole.operands[typeof position === "number" ? position : 0];
  return scope.diagnostics.error(
    "unsupported",
    "only a field, a constant index or a slice can be defined on its own",
    span,
    { hint: "define the whole array, as with `a[i := v]` or `map`" },
  );
}

export function definePieces(scope: BlockScope, pieces: Expression, value: Expression, span: Span): void {
  const { draft } = scope;
  if (pieces.kind !== "variable") {
    const [whole] =
      value.kind === "operation" && value.operator === "compose"
        ? [{ ...value, plain: true as const }]
        : draft.hoist(value);
    const parts = whole.kind === "operation" ? whole.operands.length : pieces.operands.length;
    for (const [i, part] of pieces.operands.entries())
      definePieces(scope, part, partOf(whole, Math.min(i, parts - 1), span), span);
    return;
  }
  const { variable } = pieces;
  const { done } = draft.pieces.get(variable.owner as Variable) as { done: Set<Variable> };
  // Where sizes are unknown, one piece stands for many.
  if (scope.generic) draft.node.undecided = true;
  else if (done.has(variable))
    scope.diagnostics.error("definition", `\`${variable.name}\` is defined twice`, span, {
      hint: "each part has one equation",
    });
  done.add(variable);
  draft.equate([variable], value);
}

export function closePieces({ draft, diagnostics, generic }: BlockScope): void {
  for (const { whole, done } of generic ? [] : draft.pieces.values()) {
    const missing = scalarsIn(whole).filter((variable) => !done.has(variable));
    if (missing.length === 0) continue;
    const message = `${quotedList(missing.map(({ name }) => name))} ${missing.length === 1 ? "has" : "have"} no equation`;
    diagnostics.error("definition", message, whole.span, {
      hint: "what is defined part by part needs all its parts in one block",
    });
  }
}
