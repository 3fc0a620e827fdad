import { required } from "../base/maps";
import { BOOL } from "../base/types";
import type { Definition, FlatAutomaton, FlatNode, Stream } from "./flat";
import { inlineCall, loosen } from "./flat-calls";
import { addConditions, closeConditions } from "./flat-conditions";
import { flatExpression } from "./flat-expressions";
import { type Inlining, refuseOversize } from "./inlining";
import type { Automaton, Body, Call, Equation, Node, Variable } from "./kernel";
import { type Instance, Netlist, tickKey } from "./netlist";
import type { Removal } from "./pieces";
import { schedule, UnseenCycle } from "./schedule";

/** Inlines every call of `main`. */
export function flatten(main: Node, inlining: Inlining & Removal): FlatNode {
  refuseOversize(main, inlining);
  const inlined = (functional: boolean): FlatNode =>
    schedule(inlineAll(new Netlist(main, inlining, functional, definitionOf)), inlining.allowsCycles === true);
  try {
    return inlined(true);
  } catch (error) {
    // An abstracted function depends on all its inputs, which the one with a body may not.
    if (error instanceof UnseenCycle && inlining.abstracts) return inlined(false);
    throw error;
  }
}

const definitions = new WeakMap<Node, FlatNode>();

/** A recursive function with none of its recursion unfolded, for the interpreter to compute its results. */
function definitionOf(node: Node): FlatNode {
  definitions.set(node, definitions.get(node) ?? flatten(node, { unfoldings: 0 }));
  return definitions.get(node) as FlatNode;
}

function inlineAll(net: Netlist): FlatNode {
  const { main } = net;
  const root = net.instantiate(main, {
    path: "",
    tick: undefined,
    reset: undefined,
    calls: [],
    unfolding: [],
    indices: [],
    within: [],
  });
  for (const instance of net.instances) expand(net, instance, instance.node.body as Body);
  if (net.streams.some(({ definition }) => definition.kind === "bound")) closeConditions(net);
  const streamsOf = (variables: readonly Variable[]): Stream[] => variables.map((v) => required(root.streams, v));
  const { streams, choices, assertions, properties, automata } = net;
  if (streams.filter(({ definition }) => definition.kind === "input").length !== main.inputs.length)
    throw new Error("the lowering left a variable without an equation");
  return {
    name: main.name,
    span: main.span,
    inputs: streamsOf(main.inputs),
    outputs: streamsOf(main.outputs),
    locals: streamsOf((main.body as Body).locals.filter(({ role }) => role === "local")),
    streams,
    choices,
    assertions,
    properties,
    automata,
    hints: net.hints,
    marks: main.marks,
    reliesOn: [...net.reliesOn],
  };
}

function expand(net: Netlist, instance: Instance, body: Body): void {
  const calls = body.equations.filter((equation) => equation.kind === "call");
  const counts = new Map<string, number>();
  for (const { callee } of calls) counts.set(callee.name, (counts.get(callee.name) ?? 0) + 1);
  const seen = new Map<string, number>();
  for (const call of calls.sort((a, b) => a.span.start - b.span.start)) {
    const { name } = call.callee;
    seen.set(name, (seen.get(name) ?? 0) + 1);
    inlineCall(net, instance, call, counts.get(name) === 1 ? name : `${name}#${seen.get(name)}`);
  }
  for (const equation of body.equations) {
    if (equation.kind === "call") continue;
    const stream = required(instance.streams, equation.target);
    stream.definition = definition(net, instance, equation);
    if (net.inlining.removes && stream.definition.kind === "pre") stream.delayed = stream.definition.source;
    if (equation.kind === "define") loosen(net, instance, equation);
  }
  const before = net.automata.length;
  for (const automaton of body.automata) net.automata.push(flatAutomaton(net, instance, automaton, before));
  addConditions(net, instance);
}

function flatAutomaton(net: Netlist, { path, streams }: Instance, source: Automaton, before: number): FlatAutomaton {
  const { name, parent, selected, active, transitions } = source;
  return {
    ...source,
    name: path + name,
    parent: parent && [before + parent[0], parent[1]],
    selected: required(streams, selected),
    active: required(streams, active),
    next: required(streams, source.next),
    restarts: required(streams, source.restarts),
    ticks: source.states.map((_, value) =>
      [...new Set([selected, active])]
        .map((variable) => required(streams, variable))
        .flatMap((stream) => net.controls.get(tickKey(stream.tick, stream, value)) ?? []),
    ),
    transitions: transitions.map((transition) => ({ ...transition, fires: required(streams, transition.fires) })),
  };
}

function definition(net: Netlist, instance: Instance, equation: Exclude<Equation, Call>): Definition {
  if (equation.kind === "define") return { kind: "define", value: flatExpression(instance, equation.value) };
  if (equation.kind === "bound" || equation.kind === "unfinished") return { kind: equation.kind };
  if (equation.kind === "binder") {
    const { binder, operands, target } = equation;
    const undecided = binder === "forall" ? instance.choice("forall", BOOL, target.span) : undefined;
    return {
      kind: "binder",
      binder,
      operands: operands.map((operand) => required(instance.streams, operand)),
      undecided,
    };
  }
  const reset = net.reset(instance, equation.resets);
  if (equation.kind === "first") return { kind: "first", reset };
  const nil = instance.choice("pre", equation.target.type, equation.target.span);
  return { kind: "pre", source: required(instance.streams, equation.source), reset, nil };
}
