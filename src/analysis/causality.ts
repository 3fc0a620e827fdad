import type { Diagnostics } from "../base/diagnostics";
import type { Dialect } from "../base/dialect";
import { components, foldTree, isCyclic, reachable, shortestCycle } from "../base/graph";
import { cached, required } from "../base/maps";
import type { Span } from "../base/source";
import {
  type Automaton,
  type Block,
  type Call,
  calleesOf,
  type Expression,
  type Join,
  type Node,
  type Statement,
  type Variable,
} from "./checked";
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
export type Dependencies = readonly (readonly number[])[];

const needsOf = (vertex: Vertex): readonly Vertex[] => vertex.needs;
const NOTHING: Vertex = { needs: [] };

/**
 * Reports streams that depend on themselves within a step, and gives the signatures of the nodes that are called, or
 * of `all`. Nodes must come after those they call.
 */
export function checkCausality(
  nodes: readonly Node[],
  clocks: Clocks,
  dialect: Dialect,
  diagnostics: Diagnostics,
  all: boolean,
): Map<Node, Dependencies> {
  const signatures = new Map<Node, Dependencies>();
  const called = new Set(nodes.flatMap(calleesOf));
  for (const node of nodes) {
    // A generic node may call itself too, but its instances are checked as well.
    const { graph, assumptions } = dependencyGraph(
      node,
      clocks,
      (callee) =>
        signatures.get(callee) ?? callee.outputs.map(() => (callee.marks?.recursive ? [...callee.inputs.keys()] : [])),
    );
    for (const assumption of assumptions) refuseOutputs(assumption, diagnostics);
    for (const component of node.undecided ? [] : components(graph.values(), needsOf)) {
      if (isCyclic(component, needsOf)) reportCycle(component, dialect, diagnostics);
    }
    if (!all && !called.has(node)) continue;
    const signature = node.outputs.map((output) => {
      const needed = reachable([required(graph, output)], needsOf);
      return node.inputs.flatMap((input, i) =>
        !node.body || node.marks?.recursive || needed.has(required(graph, input)) ? [i] : [],
      );
    });
    signatures.set(node, signature);
  }
  return signatures;
}

/** A caller has to meet an assumption before the node answers. */
function refuseOutputs(assumption: Vertex, diagnostics: Diagnostics): void {
  const output = [...reachable([assumption], needsOf)].find(({ variable }) => variable?.role === "output")?.variable;
  if (!output) return;
  const hint = `an assumption can only read earlier outputs, as in \`pre ${output.name}\``;
  diagnostics.error(
    "causality",
    `this assumption depends on the output \`${output.name}\``,
    assumption.occurrence as Span,
    { hint },
  );
}

function dependencyGraph(
  node: Node,
  clocks: Clocks,
  signatureOf: (callee: Node) => Dependencies,
): { graph: Map<Variable, Vertex>; assumptions: Vertex[] } {
  const assumptions: Vertex[] = [];
  const graph = new Map<Variable, Vertex>();
  const vertexOf = (variable: Variable): Vertex => cached(graph, variable, () => ({ needs: [], variable }));
  const read = (variable: Variable, occurrence: Span): Vertex => ({ needs: [vertexOf(variable)], occurrence });
  const all = (needs: Vertex[]): Vertex => (needs.length === 1 ? needs[0] : { needs });
  const activeStates = new Map<Automaton, Vertex>();
  const activeState = (automaton: Automaton): Vertex =>
    cached(activeStates, automaton, () => ({
      needs: [],
      through: `the state of ${automaton.name ?? "the automaton"}`,
    }));

  const call = (source: Call, [args, restart, condition, defaults]: readonly Vertex[][]): Vertex[] => {
    const { name, inputs, outputs } = source.callee;
    const activation = clocks.activations.get(source);
    const control = [
      ...restart,
      ...condition,
      ...(activation ? [read(activation.variable, source.span)] : []),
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
        case "active":
        case "entered":
          return [
            {
              needs: [activeState(expression.kind === "active" ? expression.state.automaton : expression.automaton)],
              occurrence: span,
            },
          ];
        case "list":
        case "annotated":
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

  const declare = (variables: readonly Variable[]): void => {
    for (const variable of variables) {
      const { needs } = vertexOf(variable);
      for (const sampler of clocks.ofVariable(variable)) needs.push(read(sampler.variable, variable.span));
    }
  };
  const join = (joins: readonly Join[], selection: Vertex): void => {
    for (const { target, versions, otherwise } of joins) {
      vertexOf(target).needs.push(
        selection,
        { needs: [...versions.values()].map(vertexOf) },
        ...(otherwise ? streams(otherwise) : []),
      );
    }
  };

  /** `control` is what decides whether the block runs, and whether it is reset. */
  const block = ({ locals, statements }: Block, control: Vertex): void => {
    declare(locals);
    for (const local of control === NOTHING ? [] : locals) vertexOf(local).needs.push(control);
    for (const one of statements) statement(one, control);
  };

  const statement = (source: Statement, control: Vertex): void => {
    const { span } = source;
    const onClock = (samplers: readonly { variable: Variable }[]): Vertex[] =>
      samplers.map(({ variable }) => read(variable, span));
    if (source.kind === "equation") {
      for (const [i, value] of streams(source.value).entries()) vertexOf(source.targets[i]).needs.push(value, control);
    } else if (source.kind === "emit") {
      vertexOf(source.signal).needs.push(
        ...streams(source.value),
        ...onClock(clocks.ofExpression(source.value)),
        control,
      );
    } else if (source.kind === "assume" && source.about.contractual)
      assumptions.push({ needs: streams(source.condition), occurrence: span });
    else if (source.kind === "block")
      block(source.body, source.reset ? all([control, ...streams(source.reset)]) : control);
    else if (source.kind === "cases") {
      const selection = {
        needs: [control, ...onClock(clocks.ofControl(source)), ...source.conditions.flatMap(streams)],
      };
      for (const branch of source.branches) block(branch, source.strict ? control : selection);
      join(source.joins, selection);
    } else if (source.kind === "automaton") {
      const { automaton } = source;
      const selected = {
        needs: [control, ...onClock(clocks.ofControl(automaton)), ...automaton.initial.conditions.flatMap(streams)],
      };
      const active = activeState(automaton);
      active.needs.push(selected);
      for (const { guards, body, strong } of automaton.states) {
        block(guards, selected);
        block(body, active);
        for (const { fires, args, target } of strong) {
          active.needs.push(vertexOf(fires));
          for (const [i, arg] of args.entries()) vertexOf(target.parameters[i].active).needs.push(...streams(arg));
        }
      }
      join(automaton.strongJoins, selected);
      join(automaton.joins, active);
    }
  };

  declare([...node.inputs, ...node.outputs]);
  if (node.body) block(node.body, NOTHING);
  return { graph, assumptions };
}

function nameOf({ variable }: Vertex): string | undefined {
  return variable?.name === "~" ? undefined : variable?.name;
}

function reportCycle(component: readonly Vertex[], dialect: Dialect, diagnostics: Diagnostics): void {
  const placeOf = ({ variable }: Vertex): number => (variable?.owner ?? variable)?.span.start ?? 0;
  const named = component.filter(nameOf);
  const start =
    named.length > 0
      ? named.reduce((a, b) => (placeOf(a) <= placeOf(b) ? a : b))
      : (component.find(({ through }) => through) ?? component[0]);
  const name = nameOf(start);
  const cycle = shortestCycle(start, needsOf);
  const all = [start, ...cycle.toReversed()].flatMap((vertex) => nameOf(vertex) ?? vertex.through ?? []);
  // The versions of a variable have its name.
  const flow = all.filter((step, i) => step !== all[i - 1] || (i === all.length - 1 && new Set(all).size === 1));
  const shown = flow.length > 20 ? [...flow.slice(0, 10), "…", ...flow.slice(-9)] : flow;
  const message = `${name ? `\`${name}\`` : (start.through ?? "this")} depends on itself within one step`;
  const span =
    cycle.findLast(({ occurrence }) => occurrence)?.occurrence ??
    cycle.flatMap(({ variable }) => variable ?? [])[0].span;
  const note = shown.join(" -> ");
  if (!dialect.cyclicConstraints || component.some(({ variable }) => variable?.owner) || !name) {
    const inGuard = cycle.some(({ through }) => through?.startsWith("the state of"));
    const hint = name?.startsWith("last ")
      ? "give it a first value that does not read it"
      : inGuard
        ? "what selects or resets a state cannot read what the states decide: use `until`, or read a `last` value"
        : `read the previous value with \`pre ${name}\``;
    diagnostics.error("causality", message, span, { note, hint });
  } else {
    const hint = "the equations are taken as constraints, which may have several solutions or none";
    diagnostics.warn("causality", message, span, { note, hint });
  }
}
