import type { Diagnostics } from "../../base/diagnostics";
import { components, isCyclic, shortestCycle } from "../../base/graph";
import { required } from "../../base/maps";
import { type Span, spanText } from "../../base/source";
import { BOOL, INT } from "../../base/types";
import type * as syntax from "../../syntax/tree";
import { calleesOf, type Expression, type Node, readVariable } from "../checked";
import type { Registry } from "./registry";
import { allChecked, callOf, checkAs, constant, logical, unspecified } from "./rules";
import { type BlockScope, type Scope, withValues } from "./scope";

/** Recursive functions. A call within a recursion is made only if its measure falls, so each has a well-defined result. */

export function declareMeasure(scope: Scope, node: Node, items: readonly syntax.ContractItem[]): void {
  const written = items.flatMap((item) => (item.kind === "decreases" ? item.measures : []));
  const names = node.inputs.map(({ name, span }) => ({ text: name, span }));
  if (written.length === 0) return;
  let busy = false;
  scope.registry.measures.set(node, (draft, args) => {
    if (busy)
      return scope.diagnostics.error("recursion", "a measure cannot call a recursive function", written[0].span, {
        hint: "compute it without one",
      });
    busy = true;
    const inner = withValues({ ...scope, draft }, names, args);
    const measures = written.map((measure) => checkAs(inner, measure, INT, "a measure"));
    busy = false;
    return allChecked(measures) ? measures.map((measure) => draft.hoist(measure)[0]) : undefined;
  });
}

/** In the lexicographic order, with the part that decides starting from a natural number. */
function falls(before: readonly Expression[], after: readonly Expression[], span: Span): Expression {
  return before.reduceRight(
    (rest, old, i) => {
      const lower = logical(
        "and",
        [logical("<", [after[i], old], span), logical("<=", [constant(0, INT, span), old], span)],
        span,
      );
      return logical("or", [lower, logical("and", [logical("=", [after[i], old], span), rest], span)], span);
    },
    constant(false, BOOL, span),
  );
}

/** A call from one recursive function to another. */
export function checkDescent(
  { draft, registry, diagnostics }: BlockScope,
  callee: Node,
  given: Expression,
  span: Span,
): Expression {
  const caller = draft.node;
  const args = given.operands.flatMap((arg) => draft.hoist(arg));
  const before = registry.measures.get(caller)?.(
    draft,
    caller.inputs.map((input) => readVariable(input, span)),
  );
  const after = registry.measures.get(callee)?.(draft, args);
  const allowed = readVariable(draft.fresh(BOOL, span), span);
  const settle = (recurs: boolean): void => {
    const comparable = before && after && before.length === after.length;
    draft.equate([allowed.variable], recurs && comparable ? falls(before, after, span) : constant(true, BOOL, span));
    if (!recurs) return;
    if (comparable)
      draft.statements.push({
        kind: "property",
        name: `${spanText(span)} decreases`,
        condition: allowed,
        span,
        about: { source: "decreases", statement: span },
      });
    else if (before && after)
      diagnostics.error(
        "recursion",
        `the measures of \`${caller.name}\` and \`${callee.name}\` differ in length`,
        span,
        { hint: "give each function of a recursion as many" },
      );
    else if (!registry.measures.has(callee))
      diagnostics.error("recursion", `\`${callee.name}\` needs a measure that its recursion lowers`, span, {
        hint: "add `decreases …;` to its contract",
      });
  };
  registry.descents.push({ caller, callee, settle });
  return callOf(
    callee,
    args,
    span,
    allowed,
    callee.outputs.map(({ type }) => unspecified(type, span)),
  );
}

/** Completes the calls within recursions, and refuses every other cycle of calls. */
export function settleRecursions({ nodes, descents }: Registry, diagnostics: Diagnostics): void {
  const groups = components(nodes, calleesOf);
  const groupOf = new Map(groups.flatMap((group) => group.map((node) => [node, group] as const)));
  for (const { caller, callee, settle } of descents) settle(groupOf.get(caller) === groupOf.get(callee));
  for (const group of groups) {
    const first = group.find(({ marks }) => !marks?.recursive);
    // With open parameters, a recursion that will end looks like one that will not.
    if (!first || !isCyclic(group, calleesOf) || group.every(({ generic }) => generic)) continue;
    const cycle = [...shortestCycle(first, calleesOf), first];
    diagnostics.error("recursion", `\`${first.name}\` calls itself`, required(first.callees, cycle[1]), {
      note: cycle.map(({ name }) => name).join(" -> "),
      hint: "refer to earlier steps with `pre`; only a `function rec`, or a recursion on static parameters that `with` ends, may call itself",
    });
  }
}
