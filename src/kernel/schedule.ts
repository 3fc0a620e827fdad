import { components, isCyclic } from "../base/graph";
import { BOOL } from "../base/types";
import { type Choice, type FlatExpression, type FlatNode, needs, type Stream } from "./flat";

/**
 * Orders the streams of a node. The causality analysis leaves cycles only in a dialect that reads them as
 * constraints: each declared stream on one becomes a choice, with an assertion that it satisfies its equation.
 */
export function schedule(node: FlatNode): FlatNode {
  const groups = components(node.streams, needs);
  const cyclic = groups.filter((group) => isCyclic(group, needs)).flat();
  if (cyclic.length > 0) return schedule(constrain(node, cyclic));
  const streams = groups.flat();
  for (let index = 0; index < streams.length; index++) streams[index].index = index;
  return { ...node, streams };
}

function constrain(node: FlatNode, cyclic: readonly Stream[]): FlatNode {
  const [streams, choices, assertions] = [[...node.streams], [...node.choices], [...node.assertions]];
  for (const stream of cyclic) {
    const { name, type, span, declared, tick, definition } = stream;
    if (!declared || definition.kind !== "define") continue;
    const choice: Choice = { name: `${name}@cycle`, type, span, function: undefined };
    stream.definition = { kind: "define", value: { kind: "choice", choice, operands: [] } };
    let value: FlatExpression = { kind: "operation", operator: "=", operands: [{ kind: "stream", stream }, definition.value] };
    if (tick) {
      const operands: FlatExpression[] = [{ kind: "stream", stream: tick }, value, { kind: "constant", value: true, type: BOOL }];
      value = { kind: "operation", operator: "if", operands };
    }
    const solved: Stream = { ...stream, name: "~solved", type: BOOL, declared: false, tick: undefined, definition: { kind: "define", value } };
    streams.push(solved);
    choices.push(choice);
    assertions.push({ name: `the equation of ${name}`, stream: solved, span, inCallee: false });
  }
  if (choices.length === node.choices.length) throw new Error("a cycle passes through no declared stream");
  return { ...node, streams, choices, assertions };
}
