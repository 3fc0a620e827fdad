import { reachable } from "../../base/graph";
import { placeOf, type Span, spanText } from "../../base/source";
import { formatRange, formatType, innerTypes, isSubrange, type Type, withoutRanges } from "../../base/types";
import type * as syntax from "../../syntax/tree";
import type { Expression, Node, Variable } from "../checked";
import { canonical } from "./canonical";
import { claimType, refinementsOf, streamsRead } from "./refinements";
import { allChecked, callOf } from "./rules";
import type { BlockScope, Scope } from "./scope";
import { readMeaning } from "./variables";

/** Values that come from outside the model: the results of imported nodes, `any` and `choose`. */

/** A call of a new node without a body. If that is `functional`, equal arguments give equal results. */
export function callExternal(
  scope: BlockScope,
  name: string,
  functional: boolean,
  args: readonly Expression[],
  results: readonly Pick<Variable, "name" | "type">[],
  span: Span,
): Expression {
  const inputs = args.map(
    ({ types }, i): Variable => ({ name: `argument ${i + 1}`, type: withoutRanges(types[0]), role: "input", span }),
  );
  const outputs = results.map((result): Variable => ({ name: result.name, type: result.type, role: "output", span }));
  const callee = scope.registry.add({
    name,
    span,
    origin: "operator",
    stateless: functional,
    markedMain: false,
    inputs,
    outputs,
    external: true,
  });
  scope.draft.node.callees.set(callee, span);
  return callOf(callee, functional ? args.map((arg) => canonical(scope, arg)) : args, span);
}

/** One text is several functions where it is used with different types, or with different predicates in them. */
function functionName(node: Node, types: readonly Type[], span: Span): string {
  const at = (part: Span): string => {
    const { file, line, column } = placeOf(part);
    return `${part.source === node.span.source ? "" : `${file}:`}${line}:${column}`;
  };
  const result = types[types.length - 1];
  const parts = [...reachable([result], innerTypes)];
  const marks = parts.flatMap((part) => [
    ...refinementsOf(part).map(({ predicate }) => at(predicate.span)),
    ...(isSubrange(part) ? [formatRange(part)] : []),
  ]);
  return [`choose in ${node.name} at ${at(span)} of`, ...types.map(formatType), ...marks].join(" ");
}

/** `any` is a new value at each step. `choose` is a function of what its predicate reads. */
export function checkAny(outer: Scope, { type: written, functional, span }: syntax.Of<"any">): Expression | undefined {
  const word = functional ? "choose" : "any";
  const type = outer.rules.type({ ...outer, draft: undefined }, written);
  const { draft } = outer;
  if (!draft || (draft.node.stateless && !functional)) {
    const hint = draft ? "use `choose`, or declare it with `node`" : "declare a constant without a value instead";
    return outer.diagnostics.error(
      "type",
      `\`${word}\` cannot stand in ${draft ? `the function \`${draft.node.name}\`` : "a constant"}`,
      span,
      { hint },
    );
  }
  const scope = { ...outer, draft };
  const args = !type
    ? []
    : functional
      ? [...streamsRead(type, true)].map((meaning) => readMeaning(scope, meaning, span))
      : [...(scope.bound ?? [])];
  if (!type || !allChecked(args)) return undefined;
  const name = functional ? functionName(draft.node, [...args.map(({ types }) => types[0]), type], span) : word;
  const [value] = draft.hoist(callExternal(scope, name, functional, args, [{ name: word, type }], span));
  claimType({ ...scope, chooses: functional }, "assert", spanText(span), value, type);
  return value;
}
