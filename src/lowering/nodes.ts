import type * as checked from "../analysis/checked";
import type { Marks } from "../base/conditions";
import { required } from "../base/maps";
import { BOOL } from "../base/types";
import type { Node, Variable } from "../kernel/kernel";
import { Builder, boolean, read } from "./builder";
import { constancy, rangeChecks, underAssumptions } from "./conditions";
import { closeObligations } from "./obligations";
import { type Context, Region, Unit } from "./region";
import { closeVariables, lowerBlock } from "./statements";

/**
 * A `guarded` node takes a first input that tells whether it runs, and goes on computing when it does not. A `main`
 * one has no caller to compute the global clocks of its signature.
 */
export type Form = "plain" | "guarded" | "main";

export function lowerNode(node: checked.Node, form: Form, context: Context, constants?: Node): Node {
  const { name, span } = node;
  const marks: Marks = { ...node.marks, ...(node.origin === "constants" && { ofConstants: true }) };

  const guard: Variable | undefined =
    form === "guarded" ? { name: "~guard", type: BOOL, role: "internal", span, clock: [] } : undefined;
  const builder = new Builder(context.dialect, guard);
  const unit = new Unit(node, builder, context, lowerBlock);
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
    ...inputs.filter((_, i) => node.inputs[i].constant && !marks.recursive).map((input) => constancy(unit, input)),
  ];
  const signature = {
    name,
    span,
    stateless: node.stateless,
    marks,
    inputs: guard ? [guard, ...inputs] : inputs,
    outputs,
  };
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
  if (constants)
    builder.equations.push({ kind: "call", targets: [], callee: constants, args: [], clock: [], resets: [], span });
  const { assertions, automata, outputRanges } = unit;
  // Where there is a contract, the ranges of the outputs are part of it.
  const contractual = marks.recursive || unit.guarantees.length + unit.assumptions.length > 0;
  const promised = [...unit.guarantees, ...(contractual ? outputRanges : [])];
  const obligations = closeObligations(unit);
  const guarantees =
    form === "main" ? promised : underAssumptions(unit, promised, [...inputRanges, ...assumptions], node.stateless);
  // Whether a mode or a premise can hold is asked of the node itself, not of each use of it.
  const stated = unit.properties.filter(
    ({ about }) => form === "main" || !/^(mode|exhaustiveness|premise)$/.test(about.source),
  );
  const properties = [...stated, ...unit.generated, ...(contractual ? [] : outputRanges), ...obligations];
  const locals = [...unit.locals, ...builder.locals];
  return {
    ...signature,
    body: {
      locals,
      equations: builder.equations,
      assertions,
      properties,
      guarantees,
      hints: unit.hints,
      inputRanges,
      assumptions,
      automata,
    },
  };
}
