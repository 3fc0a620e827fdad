import { foldTree, reachable } from "../base/graph";
import { cached } from "../base/maps";
import { conditionsOf, type Expression, forEachStatement, joinsOf, type Node, type Variable } from "./checked";

/** The declared variables that an output, a condition, a clock or a callee can depend on, at any distance in time. */
export function liveVariables({ outputs, body }: Node): Set<Variable> {
  const roots = [...outputs];
  const sources = new Map<Variable, Variable[]>();
  const sourcesOf = (variable: Variable): Variable[] => cached(sources, variable.owner ?? variable, () => []);
  const collect = (root: Expression, into: Variable[]): void => {
    const read: Variable[] = [];
    let observed = false;
    foldTree(root, (part) => {
      if (part.kind === "variable") read.push(part.variable.owner ?? part.variable);
      else if (part.kind === "when") roots.push(part.sampler.variable);
      else if (part.kind === "merge") roots.push(part.selector);
      else observed ||= part.kind === "call";
    });
    for (const variable of read) (observed ? roots : into).push(variable);
  };
  forEachStatement(body, (statement) => {
    for (const condition of conditionsOf(statement)) collect(condition, roots);
    for (const { target, versions } of joinsOf(statement))
      for (const version of versions.values()) sourcesOf(target).push(version.owner ?? version);
    if (statement.kind !== "equation") return;
    const [first, ...others] = statement.targets;
    collect(statement.value, first ? sourcesOf(first) : roots);
    for (const other of others) sourcesOf(other).push(first.owner ?? first);
  });
  return reachable(roots, (variable) => sources.get(variable) ?? []);
}
