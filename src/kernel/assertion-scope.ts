import type { Diagnostics } from "../base/diagnostics";
import { reachable } from "../base/graph";
import { cached } from "../base/maps";
import { type FlatExpression, type FlatNode, reads, type Stream } from "./flat";

/** A stream, or the name of an unspecified function. */
type Item = Stream | string;

function dependencies(item: Item): Item[] {
  if (typeof item === "string") return [];
  // Every arrow reads the same flag, which relates nothing.
  const found: Item[] = reads(item).filter(({ definition }) => definition.kind !== "first");
  const collect = (expression: FlatExpression): void => {
    if (expression.kind === "choice" && expression.choice.function) found.push(expression.choice.function);
    if ("operands" in expression) expression.operands.forEach(collect);
  };
  if (item.definition.kind === "define") collect(item.definition.value);
  return found;
}

/**
 * Keeps the assertions that JKind honours: those of the main node that share a stream with what the properties read,
 * directly or through other assertions, and those that read no stream.
 */
export function keepLocalAssertions(node: FlatNode, diagnostics: Diagnostics): FlatNode {
  const local = node.assertions.filter(({ inCallee }) => !inCallee).map(({ stream }) => stream);
  const readers = new Map<Item, Item[]>();
  for (const item of reachable<Item>(local, dependencies)) {
    for (const dependency of dependencies(item)) cached(readers, dependency, () => []).push(item);
  }
  const related = reachable<Item>(
    node.properties.map(({ stream }) => stream),
    (item) => [...dependencies(item), ...(readers.get(item) ?? [])],
  );
  const warned = new Set<unknown>();
  const assertions = node.assertions.filter(({ stream, inCallee, span }) => {
    const closed = !stream.declared && dependencies(stream).length === 0;
    if (!inCallee && (related.has(stream) || closed || node.properties.length === 0)) return true;
    const cause = inCallee ? "it is in a called node" : "no property depends on what it reads";
    const hint = "that is what JKind does; the default dialect assumes every assertion";
    if (!warned.has(span)) diagnostics.warn("ignored-assertion", `this assertion is ignored: ${cause}`, span, { hint });
    warned.add(span);
    return false;
  });
  return { ...node, assertions };
}
