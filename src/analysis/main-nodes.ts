import { errorAt, fileError } from "../base/diagnostics";
import type { Dialect } from "../base/dialect";
import { components } from "../base/graph";
import { didYouMean, quotedList } from "../base/wording";
import { calleesOf, type Node } from "./checked";

/** The nodes to check or run: the one requested, else those marked `--%MAIN`, else the dialect's choice. */
export function mainNodes(
  nodes: readonly Node[],
  requested: string | undefined,
  dialect: Dialect,
  file: string,
): Node[] {
  const defined = nodes.filter(
    ({ body, origin, generic, marks }) => body && !marks?.imported && origin === "declared" && !generic,
  );
  if (requested !== undefined) {
    const node = nodes.find(
      ({ name, origin }) => name === requested && !/^(contract|type|constants|operator)$/.test(origin),
    );
    if (node?.body && !node.generic) return [node];
    if (node?.generic) {
      const hint = `name an instance, as in \`node top = ${requested}<<…>>;\``;
      throw errorAt(
        node.span,
        "main",
        `\`${requested}\` has parameters that are not known, so it cannot be the main node`,
        { hint },
      );
    }
    if (node) throw errorAt(node.span, "main", `\`${requested}\` has no body, so it cannot be the main node`);
    const names = defined.map(({ name }) => name);
    const hint = didYouMean(requested, names) ?? (names.length ? `the nodes are ${quotedList(names)}` : undefined);
    throw fileError(file, "main", `there is no node named \`${requested}\``, { hint });
  }
  const marked = defined.filter(({ markedMain }) => markedMain);
  if (marked.length > 0) return marked;
  if (dialect.lastNodeIsMain) return defined.slice(-1);
  // The functions of one recursion call each other without any of them being below another.
  const groups = new Map(components(nodes, calleesOf).flatMap((group) => group.map((node) => [node, group] as const)));
  const callsFrom = (caller: Node): Node[] =>
    calleesOf(caller).filter((callee) => !callee.marks?.recursive || groups.get(callee) !== groups.get(caller));
  const called = new Set(nodes.flatMap(callsFrom).map((node) => node.template ?? node));
  return defined.filter((node) => !called.has(node.template ?? node));
}
