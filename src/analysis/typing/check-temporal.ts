import type { Span } from "../../base/source";
import { BOOL, INT, signalType } from "../../base/types";
import type * as syntax from "../../syntax/tree";
import { type Expression, readVariable } from "../checked";
import { bind, checkGuard } from "./patterns";
import {
  agree,
  choice,
  constant,
  expectTypes,
  isSingle,
  listOf,
  logical,
  operation,
  outsideModes,
  statefulNode,
  staticInteger,
  temporal,
} from "./rules";
import { type BlockScope, innerScope, lookUpVariable, type Scope } from "./scope";
import { isOfClass } from "./type-relations";
import { readLast } from "./variables";

/** The operators that have memory. Those beyond `pre`, `->`, `fby` and `current` are spelled out in them. */

function mayRemember(scope: Scope, what: string, span: Span): scope is BlockScope {
  return outsideModes(scope, what, span) && statefulNode(scope, what, span) !== undefined;
}

export function checkTemporal(
  scope: Scope,
  kind: "pre" | "->" | "fby" | "current",
  source: syntax.Expression,
  operands: readonly Expression[],
): Expression | undefined {
  const { span } = source;
  if (kind === "pre" && scope.draft?.mode) return checkModePre(scope as BlockScope, source);
  if (!mayRemember(scope, `\`${kind}\``, span)) return undefined;
  if (kind === "current") scope.draft.node.usesClocks = true;
  const types = agree(scope, operands, `the two sides of \`${kind}\``, span);
  return types && { kind, types, span, operands };
}

/** In a mode automaton `pre x` is `last x`. No equation there counts at the first tick, so it is never nil. */
function checkModePre(scope: BlockScope, { operands: [operand], span }: syntax.Expression): Expression | undefined {
  const { mode } = scope.draft;
  if (mode?.inGuard || operand.kind !== "name") {
    outsideModes(scope, mode?.inGuard ? "`pre` in a guard" : "`pre` of anything but a variable", span);
    return undefined;
  }
  const variable = lookUpVariable(scope, { text: operand.name, span: operand.span }, "have a last value");
  return variable && readLast(scope, variable, span, mode?.outermost);
}

export function checkLast(scope: Scope, name: syntax.Name, span: Span): Expression | undefined {
  const variable = lookUpVariable(scope, name, "have a last value");
  return variable && statefulNode(scope, "`last`", span) && readLast(scope as BlockScope, variable, span);
}

/** `fby(e; n; a)`. */
export function checkDelay(
  scope: Scope,
  [value, length, initial]: readonly Expression[],
  span: Span,
): Expression | undefined {
  const known = staticInteger(scope, length, "the length of a delay");
  if (
    known === undefined ||
    !mayRemember(scope, "`fby`", span) ||
    !agree(scope, [value, initial], "the two sides of `fby`", span)
  )
    return undefined;
  const count = known === "unknown" ? 1 : known;
  if (count < 1)
    return scope.diagnostics.error("type", `a delay cannot have ${count} steps`, length.span, {
      hint: "the length must be at least 1",
    });
  scope.registry.countSteps(count * value.types.length, span);
  const first = count === 1 ? initial : listOf(scope.draft.hoist(initial), initial.span);
  let delayed = value;
  for (let i = 0; i < count; i++) delayed = temporal("fby", [first, delayed], span);
  return delayed;
}

/** `n times c`, which counts down from the first value of `n`. */
export function checkTimes(scope: Scope, [count, event]: readonly Expression[], span: Span): Expression | undefined {
  const isInteger =
    isSingle(scope, count) &&
    (isOfClass(count.types[0], "integer") || expectTypes(scope, count, [INT], "the count of `times`"));
  if (
    !isInteger ||
    !expectTypes(scope, event, [BOOL], "the condition of `times`") ||
    !mayRemember(scope, "`times`", span)
  )
    return undefined;
  const { draft } = scope;
  const [occurs] = draft.hoist(event);
  const left = readVariable(draft.fresh(INT, span), span);
  const [zero, one] = [0, 1].map((n) => constant(n, INT, span));
  const counts = logical("and", [occurs, logical(">", [left, zero], span)], span);
  draft.equate(
    [left.variable],
    temporal(
      "fby",
      [{ ...count, types: [INT] }, choice(counts, operation("-", [left, one], INT, span), left, span)],
      span,
    ),
  );
  return logical("and", [occurs, logical("=", [left, one], span)], span);
}

/** `await g do e`: a branch that runs for ever once the guard has held, with the guard's bindings as they were then. */
export function checkAwait(scope: Scope, { guard: written, value, span }: syntax.Of<"await">): Expression | undefined {
  if (!mayRemember(scope, "`await`", span)) return undefined;
  const { draft } = scope;
  const guard = checkGuard(scope, written);
  if (!guard) return undefined;
  const started = readVariable(draft.fresh(BOOL, span), span);
  const [before] = draft.hoist(temporal("fby", [constant(false, BOOL, span), started], span));
  draft.equate([started.variable], logical("or", [before, guard.condition], span));
  const frozen = guard.bindings.map(({ name, value: bound }) => {
    const [now] = draft.hoist(bound);
    const kept = readVariable(draft.fresh(now.types[0], name.span), name.span);
    draft.equate(
      [kept.variable],
      temporal("->", [now, choice(before, temporal("pre", [kept], span), now, span)], span),
    );
    return { name, value: kept };
  });
  const running = innerScope(scope);
  bind(running, frozen);
  const emitted = scope.rules.expression(running, value);
  if (!emitted || !isSingle(scope, emitted)) return undefined;
  const signal = draft.fresh(signalType(emitted.types[0]), span);
  running.draft.statements.push({
    kind: "emit",
    signal,
    value: operation("compose", [constant(true, BOOL, span), emitted], signal.type, span),
    span,
  });
  draft.statements.push({
    kind: "cases",
    strict: false,
    conditions: [started],
    branches: [running.draft.block(), draft.inner().block()],
    joins: [],
    span,
  });
  return readVariable(signal, span);
}
