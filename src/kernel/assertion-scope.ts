import type { Diagnostics } from "../base/diagnostics";
import { reachable } from "../base/graph";
import { cached } from "../base/maps";
import { type Dependency, dependencies, type FlatNode } from "./flat";

/** Every arrow reads the same flag, which relates nothing. */
function related(item: Dependency): Dependency[] {
  return dependencies(item).filter((other) => typeof other === "string" || other.definition.kind !== "first");
}

/**
 * Keeps the assertions that JKind honours: those of the main node that share a stream with what the properties read,
 * directly or through other assertions, and those that read no stream.
 */
export function keepLocalAssertions(node: FlatNode, diagnostics: Diagnostics, unsliced = false): FlatNode {
  const local = node.assertions.filter(({ calls }) => calls.length === 0).map(({ stream }) => stream);
  const readers = new Map<Dependency, Dependency[]>();
  for (const item of reachable<Dependency>(local, related)) {
    for (const dependency of related(item)) cached(readers, dependency, () => []).push(item);
  }
  const relevant = reachable<Dependency>(
    node.properties.map(({ stream }) => stream),
    (item) => [...related(item), ...(readers.get(item) ?? [])],
  );
  const warned = new Set<unknown>();
  const assertions = node.assertions.filter(({ stream, calls, about, span }) => {
    if (about.source !== "assertion") return true;
    const inCallee = calls.length > 0;
    const closed = !stream.declared && related(stream).length === 0;
    if (!inCallee && (unsliced || relevant.has(stream) || closed || node.properties.length === 0)) return true;
    const cause = inCallee ? "it is in a called node" : "no property depends on what it reads";
    const hint = "that is what JKind does; the default dialect assumes every assertion";
    if (!warned.has(span)) diagnostics.warn("ignored-assertion", `this assertion is ignored: ${cause}`, span, { hint });
    warned.add(span);
    return false;
  });
  return { ...node, assertions };
}
