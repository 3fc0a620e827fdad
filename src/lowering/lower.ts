import type { Analysed } from "../analysis/analyse";
import {
  calleesFirst,
  calleesOf,
  conditionsOf,
  type Expression,
  forEachStatement,
  type Node,
  type Variable,
} from "../analysis/checked";
import { join } from "../analysis/typing/type-relations";
import type { Dialect } from "../base/dialect";
import { foldTree } from "../base/graph";
import { machineInteger } from "../base/machine-integers";
import { required } from "../base/maps";
import type { Type } from "../base/types";
import type * as kernel from "../kernel/kernel";
import { lowerNode } from "./nodes";
import type { CheckName, Context } from "./region";

export interface LoweringOptions {
  readonly checks: readonly CheckName[];
  /** The width at which an `int` overflows. */
  readonly intWidth: number;
}

/** Gives a function that lowers a main node, and all that it calls, to the kernel. A callee is lowered only once. */
export function lowering(
  { nodes, mains, clocks }: Analysed,
  dialect: Dialect,
  { checks, intWidth }: LoweringOptions,
): (root: Node) => kernel.Node {
  const plain = new Map<Node, kernel.Node>();
  const guarded = new Map<Node, kernel.Node>();
  const context: Context = {
    clocks,
    dialect,
    checks,
    integers: machineInteger(true, intWidth),
    lookUp: (callee, withGuard) => required(withGuard ? guarded : plain, callee),
    argumentTypes: dialect.staticRanges ? argumentTypes(calleesFirst(mains)) : new Map(),
  };
  const constants = nodes.find(({ origin }) => origin === "constants");
  return (root) => {
    const fresh = calleesFirst([...calleesOf(root), ...(constants ? [constants] : [])]).filter(
      (node) => !plain.has(node),
    );
    for (const [form, lowered] of dialect.guardedCondact
      ? ([
          ["plain", plain],
          ["guarded", guarded],
        ] as const)
      : ([["plain", plain]] as const)) {
      // A recursive function is called before it is complete, and for that its signature is enough.
      for (const node of fresh.filter(({ marks }) => marks?.recursive))
        lowered.set(node, lowerNode({ ...node, body: undefined }, form, context));
    }
    for (const node of fresh) {
      plain.set(node, Object.assign(plain.get(node) ?? {}, lowerNode(node, "plain", context)));
      if (dialect.guardedCondact)
        guarded.set(node, Object.assign(guarded.get(node) ?? {}, lowerNode(node, "guarded", context)));
    }
    return lowerNode(root, "main", context, constants && plain.get(constants));
  };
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
