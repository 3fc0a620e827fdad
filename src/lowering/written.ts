import type * as checked from "../analysis/checked";
import type { Written } from "../kernel/kernel";

/** Tells the equations and calls that the model states from those that the front end makes. */

function isStated({ origin }: checked.Node): boolean {
  return origin === "declared" || origin === "instance";
}

export function writtenEquation(
  node: checked.Node,
  { span, value }: checked.Equation,
  target: checked.Variable,
): Written | undefined {
  if (!isStated(node) || span === node.span || target.global || target.name.startsWith("::")) return undefined;
  // An equation that typing adds has no text but that of its value.
  const stated = target.role !== "internal" || (target.is === "version" && span !== value.span);
  return stated ? { name: target.name, span } : undefined;
}

export function writtenCall(node: checked.Node, { callee, span }: checked.Call): Written | undefined {
  const stated = isStated(node) && span !== node.span && (isStated(callee) || callee.origin === "library");
  return stated ? { name: callee.name, span } : undefined;
}
