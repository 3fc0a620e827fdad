import { cached } from "../base/maps";
import { Aliases, type FlatNode, type Stream } from "./flat";

/** Where a variable has one value before the first step, so have its copies, and a constant's is itself. */
export function sharePasts(node: FlatNode): FlatNode {
  const aliases = new Aliases();
  const delays = new Map<Stream, Stream>();
  for (const stream of node.streams) {
    const { definition } = stream;
    if (definition.kind !== "pre" || stream.tick || definition.reset || !definition.source.declared) continue;
    const original = aliases.original(definition.source);
    const first = cached(delays, original, () => stream);
    if (original.definition.kind === "define" && original.definition.value.kind === "constant")
      stream.definition = original.definition;
    else if (first !== stream) stream.definition = { kind: "define", value: { kind: "stream", stream: first } };
    else if (original.declared) stream.definition = { ...definition, nil: { ...definition.nil, type: original.type } };
  }
  return node;
}
