import type * as checked from "../analysis/checked";
import { required } from "../base/maps";
import { BOOL } from "../base/types";
import type { Node, Variable } from "../kernel/kernel";
import { Builder, boolean, read } from "./builder";
import { constancy, rangeChecks } from "./conditions";
import { type Context, Region, Unit } from "./region";
import { closeVariables, lowerBlock } from "./statements";

/**
 * A `guarded` node takes a first input that tells whether it runs, and goes on computing when it does not. A `main`
 * one has no caller to compute the global clocks of its signature.
 */
export type Form = "plain" | "guarded" | "main";

export function lowerNode(node: checked.Node, form: Form, context: Context): Node {
  const { name, span } = node;
  const guard: Variable | undefined =
    form === "guarded" ? { name: "~guard", type: BOOL, role: "internal", span, clock: [] } : undefined;
  const builder = new Builder(context.dialect, guard);
  const unit = new Unit(builder, context, lowerBlock);
  const region = new Region(unit);
  const parameters = unit.declare(region, [...node.inputs, ...node.outputs]);
  const [all, outputs] = [parameters.slice(0, node.inputs.length), parameters.slice(node.inputs.length)];
  const hidden = node.inputs.filter(({ global }) => global);
  const inputs = form === "main" ? all.slice(0, all.length - hidden.length) : all;
  for (const clock of form === "main" ? [] : hidden)
    unit.globalClocks.set(clock.global as object, [unit.variable(clock)]);

  if (node.body) {
    lowerBlock(region, node.body);
    closeVariables(unit, node.outputs);
  }
  for (const clock of form === "main" ? hidden : []) {
    const computed = required(unit.globalClocks, clock.global as object).find(
      (variable) => variable.clock.length === 0,
    ) as Variable;
    unit.locals.push(builder.define(unit.variable(clock), read(computed)));
  }
  for (const [state, variable] of unit.activity) {
    builder.define(variable, builder.lift(boolean(true), required(unit.bodies, state).clock, boolean(false), variable));
  }
  const { argumentTypes, dialect } = context;
  const inputRanges = inputs.flatMap((input, i) =>
    rangeChecks(unit, input, dialect.staticRanges ? (argumentTypes.get(node.inputs[i]) ?? input.type) : undefined),
  );
  const assumptions = [
    ...unit.assumptions,
    ...inputs.filter((_, i) => node.inputs[i].constant).map((input) => constancy(unit, input)),
  ];
  const signature = { name, span, inputs: guard ? [guard, ...inputs] : inputs, outputs };
  if (!node.body) {
    const callee: Node = { ...signature, inputs, body: node.stateless ? "function" : "arbitrary" };
    // What its inputs promise is checked in a node around it.
    if (!guard && inputRanges.length + assumptions.length === 0) return callee;
    builder.equations.push({
      kind: "call",
      targets: outputs,
      callee,
      args: inputs.map(read),
      clock: [],
      resets: [],
      span,
    });
  }
  const { assertions, automata } = unit;
  const [locals, properties] = [
    [...unit.locals, ...builder.locals],
    [...unit.properties, ...unit.generated],
  ];
  return {
    ...signature,
    body: { locals, equations: builder.equations, assertions, properties, inputRanges, assumptions, automata },
  };
}
