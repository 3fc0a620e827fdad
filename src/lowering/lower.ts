import {
  calleesFirst,
  calleesOf,
  conditionsOf,
  type Expression,
  forEachStatement,
  type Node,
  type Variable,
} from "../analysis/checked";
import type { Clocks } from "../analysis/clocks";
import { join } from "../analysis/typing/type-relations";
import type { Dialect } from "../base/dialect";
import { foldTree } from "../base/graph";
import { required } from "../base/maps";
import type { Type } from "../base/types";
import type * as kernel from "../kernel/kernel";
import { lowerNode } from "./nodes";
import type { CheckName, Context } from "./region";

/** Lowers `roots`, and all that they call, to the kernel. */
export function lower(
  roots: readonly Node[],
  clocks: Clocks,
  dialect: Dialect,
  checks: readonly CheckName[],
): kernel.Node[] {
  const nodes = calleesFirst(roots);
  const called = new Set(nodes.flatMap(calleesOf));
  const plain = new Map<Node, kernel.Node>();
  const guarded = new Map<Node, kernel.Node>();
  const context: Context = {
    clocks,
    dialect,
    checks,
    lookUp: (callee, withGuard) => required(withGuard ? guarded : plain, callee),
    argumentTypes: dialect.staticRanges ? argumentTypes(nodes) : new Map(),
  };
  for (const node of nodes.filter((one) => called.has(one))) {
    plain.set(node, lowerNode(node, "plain", context));
    if (dialect.guardedCondact) guarded.set(node, lowerNode(node, "guarded", context));
  }
  return roots.map((root) => lowerNode(root, "main", context));
}

function argumentTypes(nodes: readonly Node[]): Map<Variable, Type> {
  const types = new Map<Variable, Type>();
  const visit = (expression: Expression): void => {
    if (expression.kind !== "call") return;
    expression.callee.inputs.forEach((input, i) => {
      const type = expression.operands[0].types[i];
      types.set(input, join(type, types.get(input) ?? type));
    });
  };
  for (const { body } of nodes) {
    forEachStatement(body, (statement) => {
      for (const root of statement.kind === "equation" ? [statement.value] : conditionsOf(statement))
        foldTree(root, visit);
    });
  }
  return types;
}
