import { type Span, spanText } from "../../base/source";
import { BOOL, isSignal, type Type } from "../../base/types";
import { nameExpression } from "../../syntax/build";
import type * as syntax from "../../syntax/tree";
import { type Expression, readVariable, type Variable } from "../checked";
import { checkIndexed } from "./indexed";
import { rootOf } from "./outline";
import { definePieces, piecesOf } from "./pieces";
import { allChecked, checkAs, choice, constant, expectTypes, operation } from "./rules";
import { type BlockScope, lookUpVariable } from "./scope";
import { define, isDefinable, memoryOf, readLast } from "./variables";

/** Equations and emissions. */

/** The left side of an equation: a variable to define, or something to do with the stream. */
type Target = { readonly type: Type | undefined } & (
  | { readonly variable: Variable }
  | { readonly take: (stream: Expression) => void }
);

export function checkEquation(scope: BlockScope, source: syntax.Statement & { kind: "equation" }): void {
  const { draft } = scope;
  const indices = source.targets.length === 1 ? draft.indexed.get(source.targets[0]) : undefined;
  const array = indices && lookUpVariable(scope, rootOf(source.targets[0]), "be defined");
  const whole = (target: syntax.Expression): syntax.Expression => (indices ? nameExpression(rootOf(target)) : target);
  const targets = source.targets.map((target) => checkTarget(scope, whole(target), array?.type.kind === "array"));
  const inBranch = array && draft.nearest(({ targets: own }) => own.has(array))?.targets.get(array) !== array;
  const value = indices
    ? array && checkIndexed(scope, array, indices, source.value, inBranch === true)
    : scope.rules.expression(scope, source.value);
  if (!value || !allChecked(targets)) return;
  const types = targets.map(({ type }, i) => type ?? value.types[i] ?? BOOL);
  if (
    !expectTypes(
      scope,
      value,
      types,
      `the value of \`${source.targets.map(({ span }) => spanText(span)).join(", ") || "()"}\``,
    )
  )
    return;
  if (targets.length === 1 && "take" in targets[0] && value.kind !== "call") {
    targets[0].take(value);
    return;
  }
  const variables = targets.map((target, i) =>
    "variable" in target ? target.variable : draft.fresh(types[i], source.targets[i].span),
  );
  draft.statements.push({ kind: "equation", targets: variables, value, span: source.span });
  for (const [i, target] of targets.entries())
    if ("take" in target) target.take(readVariable(variables[i], source.targets[i].span));
}

function checkTarget(scope: BlockScope, source: syntax.Expression, inPieces: boolean): Target | undefined {
  const { span } = source;
  const { draft } = scope;
  const name = rootOf(source);
  if (name.text === "_" && !scope.values.has("_"))
    return { type: undefined, take: (stream) => void draft.hoist(stream) };
  if (draft.indexed.has(source))
    return scope.diagnostics.error("unsupported", "an equation with an index defines one array only", span, {
      hint: "give it an equation of its own",
    });
  if (source.kind !== "name" || inPieces) {
    const pieces = piecesOf(scope, source);
    return pieces && { type: pieces.types[0], take: (stream) => definePieces(scope, pieces, stream, span) };
  }
  const declared = lookUpVariable(scope, name, "be defined");
  const variable = declared && define(scope, declared, span);
  if (!declared || !variable) return undefined;
  const { type } = declared;
  if (isSignal(type)) return { type, take: (value) => emit(scope, declared, value, span) };
  const { mode } = draft;
  if (!mode) return { type, variable };
  if (!memoryOf(draft, declared).initial) {
    const hint = `declare it as \`${name.text}: … last = …\``;
    return scope.diagnostics.error(
      "definition",
      `\`${name.text}\` needs a first value, since a mode automaton defines it`,
      span,
      { hint },
    );
  }
  const initial = readLast(scope, declared, span);
  return initial && { type, take: (value) => draft.equate([variable], choice(mode.first, initial, value, span)) };
}

export function checkEmit(scope: BlockScope, source: syntax.Statement & { kind: "emit" }): void {
  const { span } = source;
  const signal = lookUpVariable(scope, source.signal, "be emitted");
  const present = source.condition
    ? checkAs(scope, source.condition, BOOL, "the condition of `emit`")
    : constant(true, BOOL, span);
  const carried = signal && carriedValue(scope, signal, source.value, span);
  if (!signal || !present || !carried) return;
  // Emissions of a pure signal may coincide, so they do not count as its definition.
  if ((carried.length > 0 || !isDefinable(scope.draft, signal)) && !define(scope, signal, source.signal.span)) return;
  emit(scope, signal, operation("compose", [present, ...carried], signal.type, span), span);
}

/** All branches of an `if` block run, so an emission in one would ignore the condition. */
function emit({ draft, diagnostics }: BlockScope, signal: Variable, value: Expression, span: Span): void {
  const boundary = draft.nearest(({ strict, declared }) => strict || declared.has(signal));
  if (boundary?.declared.has(signal)) draft.statements.push({ kind: "emit", signal, value, span });
  else
    diagnostics.error("unsupported", "an emission inside an `if` block is not supported", span, {
      hint: "use `when … end`, or `emit s if c`",
    });
}

function carriedValue(
  scope: BlockScope,
  { name, type }: Variable,
  source: syntax.Expression | undefined,
  span: Span,
): Expression[] | undefined {
  if (!isSignal(type))
    return scope.diagnostics.error("type", `\`${name}\` is not a signal`, span, {
      hint: `declare it with \`sig\`, or write \`${name} = …\``,
    });
  const [, valueType] = type.parts;
  if (valueType && source) {
    const value = checkAs(scope, source, valueType, `the value of \`${name}\``);
    return value && [value];
  }
  if (!valueType && !source) return [];
  return scope.diagnostics.error("type", `the signal \`${name}\` ${source ? "has no" : "needs a"} value`, span, {
    hint: `write \`emit ${name}${source ? "" : " = …"}\``,
  });
}
