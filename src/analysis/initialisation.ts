import type { Diagnostics } from "../base/diagnostics";
import { foldTree, reachable } from "../base/graph";
import { cached } from "../base/maps";
import { type Expression, forEachStatement, type Guard, type Node, type Variable } from "./checked";

/** Where the first value of a stream comes from. */
interface Origin {
  readonly from: Origin[];
  /** Set where that value is nil. */
  readonly nil?: Expression;
}

/**
 * Warns of each `pre` or `current` whose missing first value can be observed: by an output, an assertion, a
 * property, a clock, a callee, or another delay.
 */
export function checkInitialisation(node: Node, diagnostics: Diagnostics): void {
  const variables = new Map<Variable, Origin>();
  const originOf = (variable: Variable): Origin => cached(variables, variable, () => ({ from: [] }));
  const observed = node.outputs.map(originOf);
  const observe = (origins: readonly Origin[]): void => {
    for (const origin of origins) observed.push(origin);
  };
  const alwaysStarted = new Set<Variable>();

  const streams = (root: Expression): Origin[] =>
    foldTree<Expression, Origin[]>(root, (expression, operands) => {
      const { types } = expression;
      switch (expression.kind) {
        case "variable":
          return [originOf(expression.variable)];
        case "list":
          return operands.flat();
        case "->":
          return operands[0];
        case "fby":
          observe(operands[1]);
          return operands[0];
        case "when":
          observed.push(originOf(expression.sampler.variable));
          return operands[0];
        case "if":
          return types.map((_, i) => ({ from: [operands[0][0], operands[1][i], operands[2][i]] }));
        case "pre":
        case "current":
          observe(operands[0]);
          return types.map(() => ({ from: [], nil: expression }));
        case "merge":
          observe([originOf(expression.selector), ...operands.flat()]);
          return types.map(() => ({ from: [] }));
        case "call":
          observe(operands.flat());
          return types.map(() => ({ from: [] }));
        default:
          return [{ from: operands.flat() }];
      }
    });

  const guardOrigins = new Map<Guard, Origin>();
  forEachStatement(node.body ?? [], (statement, guards) => {
    if (statement.kind !== "equation") return observe(streams(statement.condition));
    const { targets, value } = statement;
    const conditions = guards.map((guard) => cached(guardOrigins, guard, () => ({ from: guard.flatMap(streams) })));
    streams(value).forEach((origin, i) => {
      originOf(targets[i]).from.push(origin, { from: conditions });
    });
    const initial = value.kind === "->" || value.kind === "fby" ? value.operands[0] : value;
    if (guards.length === 0 && initial.kind === "constant" && initial.value === true) alwaysStarted.add(targets[0]);
  });

  const nils = new Set([...reachable(observed, (origin) => origin.from)].flatMap((origin) => origin.nil ?? []));
  for (const { kind, span, operands } of nils) {
    if (kind === "pre") {
      const hint = "give it one, as in `0 -> pre x`; until then any value is possible there";
      diagnostics.warn("unguarded-pre", "`pre` has no value at the first step", span, { hint });
      continue;
    }
    const [sampled] = operands;
    const sampler = sampled.kind === "when" ? sampled.sampler : sampled.kind === "variable" && sampled.variable.sampler;
    if (sampler && sampler.value === true && alwaysStarted.has(sampler.variable)) continue;
    const hint = "start the clock with `true -> …`, or use `merge` with an initial value";
    diagnostics.warn("unguarded-current", "`current` has no value before its clock first ticks", span, { hint });
  }
}
