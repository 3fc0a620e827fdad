import { spend } from "../base/work";
import type { Expression, TypeExpression } from "./tree";

/** Visits every expression and every type in a part of the tree. */
export function forEachPart(root: object, visit: (part: Expression | TypeExpression) => void): void {
  const pending = [root];
  for (let part = pending.pop(); part; part = pending.pop()) {
    spend(5);
    if ("kind" in part) visit(part as Expression | TypeExpression);
    for (const [key, value] of Object.entries(part)) {
      if (typeof value === "object" && value !== null && key !== "span" && key !== "about") pending.push(value);
    }
  }
}

/** The names that the expressions in a part of the tree read, bound there or not. */
export function namesIn(root: object): Set<string> {
  const names = new Set<string>();
  forEachPart(root, (part) => {
    if (part.kind === "name") names.add(part.name);
    else if (part.kind === "updateNamed") names.add(part.field.text);
    else if (part.kind === "last" || part.kind === "presence") names.add(part.variable.text);
  });
  return names;
}
