import { components, isCyclic } from "../base/graph";
import { BOOL } from "../base/types";
import { type Choice, type FlatExpression, type FlatNode, needs, type Stream } from "./flat";

export class UnseenCycle extends Error {}

/**
 * Orders the streams of a node. The causality analysis leaves cycles only in a dialect that reads them as
 * constraints: a declared stream on each becomes a choice, with an assertion that it satisfies its equation.
 */
export function schedule(node: FlatNode, allowsCycles: boolean): FlatNode {
  const groups = components(node.streams, needs);
  const knots = groups.filter((group) => isCyclic(group, needs));
  if (knots.length > 0 && !allowsCycles)
    throw new UnseenCycle("the lowering made a cycle that the causality analysis did not see");
  if (knots.length > 0) return schedule(constrain(node, knots.flatMap(cutsFor)), true);
  const streams = groups.flat();
  for (let index = 0; index < streams.length; index++) streams[index].index = index;
  return { ...node, streams };
}

/** Few cuts leave a solver the least to guess, but each round of them costs a pass, so a large knot is cut in many places. */
function cutsFor(knot: readonly Stream[]): Stream[] {
  const readers = new Map<Stream, number>();
  for (const stream of knot.flatMap(needs)) readers.set(stream, (readers.get(stream) ?? 0) + 1);
  const candidates = knot
    .filter(({ declared }) => declared)
    .sort((a, b) => (readers.get(b) ?? 0) - (readers.get(a) ?? 0));
  return candidates.slice(0, Math.ceil(candidates.length / 64));
}

function constrain(node: FlatNode, cyclic: readonly Stream[]): FlatNode {
  const [streams, choices, assertions] = [[...node.streams], [...node.choices], [...node.assertions]];
  for (const stream of cyclic) {
    const { name, type, span, tick, definition } = stream;
    if (definition.kind !== "define") continue;
    const choice: Choice = { name: `${name}@cycle`, type, span, function: undefined };
    stream.definition = { kind: "define", value: { kind: "choice", choice, operands: [] } };
    let value: FlatExpression = {
      kind: "operation",
      operator: "=",
      operands: [{ kind: "stream", stream }, definition.value],
    };
    if (tick) {
      const operands: FlatExpression[] = [
        { kind: "stream", stream: tick },
        value,
        { kind: "constant", value: true, type: BOOL },
      ];
      value = { kind: "operation", operator: "if", operands };
    }
    const solved: Stream = {
      ...stream,
      name: "~solved",
      type: BOOL,
      declared: false,
      tick: undefined,
      definition: { kind: "define", value },
    };
    streams.push(solved);
    choices.push(choice);
    assertions.push({
      name: `the equation of ${name}`,
      stream: solved,
      span,
      calls: [],
      about: { source: "assertion", statement: span },
    });
  }
  if (choices.length === node.choices.length) throw new Error("a cycle passes through no declared stream");
  return { ...node, streams, choices, assertions };
}
