import { calleesFirst } from "../analysis/check-program";
import { type Expression, forEachStatement, type Node, type Variable } from "../analysis/checked";
import type { Clocks } from "../analysis/clocks";
import { join } from "../analysis/type-relations";
import type { Dialect } from "../base/dialect";
import { foldTree } from "../base/graph";
import { cached, required } from "../base/maps";
import type { Type } from "../base/types";
import type * as kernel from "../kernel/kernel";
import { lowerIfBlocks } from "./if-blocks";
import { type Context, normalise } from "./normalise";
import type { Pass, Unit } from "./pass";

/** Each pass removes one construct; later passes never see it. */
const PASSES: readonly Pass[] = [lowerIfBlocks];

/** Lowers `roots`, and all that they call, to the kernel. */
export function lower(roots: readonly Node[], clocks: Clocks, dialect: Dialect): kernel.Node[] {
  const units = calleesFirst(roots).map((node) =>
    PASSES.reduce((unit: Unit, pass) => pass(unit, clocks), { node, locals: node.locals, body: node.body ?? [] }),
  );
  const plain = new Map<Node, kernel.Node>();
  const guarded = new Map<Node, kernel.Node>();
  const context: Context = {
    clocks,
    dialect,
    lookUp: (callee, withGuard) => required(withGuard ? guarded : plain, callee),
    argumentTypes: dialect.staticRanges ? argumentTypes(units) : new Map(),
  };
  for (const unit of units) {
    plain.set(unit.node, normalise(unit, false, context));
    if (dialect.guardedCondact && !roots.every((root) => root === unit.node))
      guarded.set(unit.node, normalise(unit, true, context));
  }
  return roots.map((root) => required(plain, root));
}

function argumentTypes(units: readonly Unit[]): Map<Variable, Type> {
  const types = new Map<Variable, Type>();
  const visit = (expression: Expression): void => {
    if (expression.kind !== "call") return;
    expression.callee.inputs.forEach((input, i) => {
      const type = expression.operands[0].types[i];
      types.set(
        input,
        join(
          type,
          cached(types, input, () => type),
        ),
      );
    });
  };
  for (const { body } of units) {
    forEachStatement(body, (statement) =>
      foldTree(statement.kind === "equation" ? statement.value : statement.condition, visit),
    );
  }
  return types;
}
