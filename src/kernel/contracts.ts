import { reachable } from "../base/graph";
import { withoutRanges } from "../base/types";
import {
  type Body,
  type Call,
  type Condition,
  type Equation,
  type Expression,
  type Node,
  sourcesOf,
  targetsOf,
} from "./kernel";

/** Whether a node promises enough for its contract to stand in for it. */
export function hasContract({ body }: Node): boolean {
  return typeof body !== "string" && body.guarantees.some(({ about }) => about.source !== "type");
}

/** A node of the same signature without a body. Its results have no ranges, which are for guarantees to state. */
export function externalOf(node: Node): Node {
  const outputs = node.outputs.map((output) => ({ ...output, type: withoutRanges(output.type) }));
  return { ...node, outputs, body: node.stateless ? "function" : "arbitrary" };
}

/**
 * The node as an imported one: its contract, with outputs that are known to satisfy the guarantees and nothing else.
 * Of its properties it keeps those that pass `keeps`.
 */
export function contractOf(node: Node, keeps: (property: Condition) => boolean = () => false): Node {
  const { inputs, outputs, span, marks } = node;
  const body = node.body as Body;
  const { assumptions } = body;
  const properties = body.properties.filter(keeps);
  const definitions = new Map(
    body.equations.flatMap((equation) => targetsOf(equation).map((target) => [target, equation] as const)),
  );
  const assertions = body.assertions.filter(({ about }) => about.contractual);
  for (const output of outputs) definitions.delete(output);
  const roots = [
    ...body.guarantees,
    ...body.hints,
    ...assumptions,
    ...body.inputRanges,
    ...properties,
    ...assertions,
  ].map(({ variable }) => variable);
  const needed = reachable(roots, (variable) => {
    const equation = definitions.get(variable);
    return equation ? [...targetsOf(equation), ...sourcesOf(equation)] : [];
  });
  const isNeeded = (equation: Equation): boolean =>
    (equation.kind === "call" && equation.callee.marks.ofConstants) ||
    targetsOf(equation).some((target) => needed.has(target) && definitions.has(target));
  const args = inputs.map((variable): Expression => ({ kind: "variable", variable }));
  const outside: Call = { kind: "call", targets: outputs, callee: externalOf(node), args, clock: [], resets: [], span };
  const equations = marks.imported ? body.equations : [...body.equations.filter(isNeeded), outside];
  const locals = marks.imported ? body.locals : body.locals.filter((local) => needed.has(local));
  return {
    ...node,
    marks: { ...marks, imported: true },
    body: { ...body, locals, equations, properties, assumptions, assertions, automata: [] },
  };
}
