import type { Diagnostics } from "../base/diagnostics";
import type { Dialect } from "../base/dialect";
import { components, foldTree, isCyclic, reachable, shortestCycle } from "../base/graph";
import { cached, required } from "../base/maps";
import type { Span } from "../base/source";
import { type Call, type Expression, forEachStatement, type Guard, type Node, type Variable } from "./checked";
import type { Clocks } from "./clocks";

/**
 * A vertex of a node's instantaneous dependency graph. Variables, their occurrences and the streams of
 * subexpressions are all vertices, so the graph is no larger than the text.
 */
interface Vertex {
  readonly needs: Vertex[];
  readonly variable?: Variable;
  readonly occurrence?: Span;
  /** The callee's parameters that a dependency passes through here. */
  readonly through?: string;
}

/** For each output, the positions of the inputs that it needs within a step. */
type Signature = readonly (readonly number[])[];

const needsOf = (vertex: Vertex): readonly Vertex[] => vertex.needs;
const NOTHING: Vertex = { needs: [] };

/** Reports streams that depend on themselves within a step. Nodes must come after those they call. */
export function checkCausality(
  nodes: readonly Node[],
  clocks: Clocks,
  dialect: Dialect,
  diagnostics: Diagnostics,
): void {
  const signatures = new Map<Node, Signature>();
  const called = new Set(nodes.flatMap((node) => [...node.callees.keys()]));
  for (const node of nodes) {
    const graph = dependencyGraph(node, clocks, (callee) => required(signatures, callee));
    for (const component of components(graph.values(), needsOf)) {
      if (isCyclic(component, needsOf)) reportCycle(component, dialect, diagnostics);
    }
    if (!called.has(node)) continue;
    const signature = node.outputs.map((output) => {
      const needed = reachable(graph.has(output) ? [required(graph, output)] : [], needsOf);
      return node.inputs.flatMap((input, i) => (!node.body || needed.has(graph.get(input) ?? NOTHING) ? [i] : []));
    });
    signatures.set(node, signature);
  }
}

function dependencyGraph(node: Node, clocks: Clocks, signatureOf: (callee: Node) => Signature): Map<Variable, Vertex> {
  const graph = new Map<Variable, Vertex>();
  const vertexOf = (variable: Variable): Vertex => cached(graph, variable, () => ({ needs: [], variable }));
  const read = (variable: Variable, occurrence: Span): Vertex => ({ needs: [vertexOf(variable)], occurrence });
  const all = (needs: Vertex[]): Vertex => (needs.length === 1 ? needs[0] : { needs });

  const call = (source: Call, [args, restart, condition, defaults]: readonly Vertex[][]): Vertex[] => {
    const { name, inputs, outputs } = source.callee;
    const control = [
      ...restart,
      ...condition,
      ...clocks.ofCall(source).map(({ variable }) => read(variable, source.span)),
    ];
    const entries = args.map((arg, i): Vertex => ({ needs: [arg], through: `${name}.${inputs[i].name}` }));
    return signatureOf(source.callee).map((needed, j) => {
      const result = { needs: needed.map((i) => entries[i]), through: `${name}.${outputs[j].name}` };
      return all([result, ...control, defaults[j] ?? NOTHING]);
    });
  };

  const streams = (root: Expression): Vertex[] =>
    foldTree<Expression, Vertex[]>(root, (expression, operands) => {
      const { types, span } = expression;
      // A delayed or sampled stream needs its clock, if nothing else.
      const clock = (i: number, of = expression): Vertex[] =>
        clocks.ofExpression(of, i).map(({ variable }) => read(variable, span));
      switch (expression.kind) {
        case "variable":
          return [read(expression.variable, span)];
        case "list":
          return operands.flat();
        case "pre":
          return types.map((_, i) => all(clock(i)));
        case "fby":
        case "when":
          return operands[0].map((first, i) => all([first, ...clock(i)]));
        case "current":
          return operands[0].map((first, i) => all([first, ...clock(i, expression.operands[0])]));
        case "if":
          return types.map((_, i) => all([operands[0][0], operands[1][i], operands[2][i]]));
        case "->":
          return types.map((_, i) => all([operands[0][i], operands[1][i], ...clock(i)]));
        case "merge":
          return types.map((_, i) => all([read(expression.selector, span), ...operands.map((branch) => branch[i])]));
        case "call":
          return call(expression, operands);
        default:
          return [all(operands.flat())];
      }
    });

  const guardVertices = new Map<Guard, Vertex>();
  forEachStatement(node.body ?? [], (statement, guards) => {
    if (statement.kind !== "equation") return;
    streams(statement.value).forEach((value, i) => {
      const { needs } = vertexOf(statement.targets[i]);
      needs.push(value);
      for (const guard of guards) needs.push(cached(guardVertices, guard, () => all(guard.flatMap(streams))));
    });
  });
  for (const variable of [...node.inputs, ...node.outputs, ...node.locals]) {
    for (const sampler of clocks.ofVariable(variable))
      vertexOf(variable).needs.push(read(sampler.variable, variable.span));
  }
  return graph;
}

function reportCycle(component: readonly Vertex[], dialect: Dialect, diagnostics: Diagnostics): void {
  const start = component
    .filter((vertex) => vertex.variable)
    .reduce((a, b) => ((a.variable as Variable).span.start <= (b.variable as Variable).span.start ? a : b));
  const { name } = start.variable as Variable;
  const cycle = shortestCycle(start, needsOf);
  const flow = cycle.toReversed().flatMap((vertex) => vertex.variable?.name ?? vertex.through ?? []);
  const shown = flow.length > 20 ? [...flow.slice(0, 10), "…", ...flow.slice(-9)] : flow;
  const message = `\`${name}\` depends on itself within one step`;
  const span = cycle[cycle.length - 1].occurrence as Span;
  const note = [name, ...shown].join(" -> ");
  if (!dialect.cyclicConstraints) {
    diagnostics.error("causality", message, span, { note, hint: `read the previous value with \`pre ${name}\`` });
  } else {
    const hint = "the equations are taken as constraints, which may have several solutions or none";
    diagnostics.warn("causality", message, span, { note, hint });
  }
}
