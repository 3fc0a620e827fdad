import { errorAt } from "../base/diagnostics";
import { reachable } from "../base/graph";
import { cached } from "../base/maps";
import { isUnboundedOperator } from "../base/operators";
import { isUnbounded, someType, type Type } from "../base/types";
import {
  choicesOf,
  type FlatCondition,
  type FlatExpression,
  type FlatNode,
  reads,
  restrictedTo,
  type Stream,
} from "./flat";

/** Streams that depend on bound variables, and so are whole families of streams. */

/** Gives each stream its parameters. `alongside` has what a stream varies with although it does not read it. */
export function findParameters(streams: readonly Stream[], alongside: ReadonlyMap<Stream, readonly Stream[]>): void {
  const readers = new Map<Stream, Stream[]>();
  for (const stream of streams)
    for (const source of [...reads(stream), ...(alongside.get(stream) ?? [])])
      cached(readers, source, () => []).push(stream);
  const spread = (bound: Stream, from: Stream): void => {
    const isFree = ({ definition, parameters }: Stream): boolean =>
      !parameters?.includes(bound) && (definition.kind !== "binder" || definition.operands[0] !== bound);
    for (const stream of reachable([from], (source) => (readers.get(source) ?? []).filter(isFree))) {
      stream.parameters = [...(stream.parameters ?? []), bound];
      // An inner array is made anew for each value of an outer index.
      const unfinished =
        stream.definition.kind === "binder" && stream.definition.binder === "tabulate" && stream.definition.operands[4];
      if (unfinished) pending.push([bound, unfinished]);
    }
  };
  const pending = streams
    .filter(({ definition }) => definition.kind === "bound")
    .map((bound): readonly [Stream, Stream] => [bound, bound]);
  for (const [bound, from] of pending) if (!from.parameters?.includes(bound)) spread(bound, from);
  for (const stream of streams) if (stream.parameters) tabulateChoices(stream, stream.parameters);
}

function tabulateChoices(stream: Stream, parameters: readonly Stream[]): void {
  const key: Type = { kind: "tuple", parts: parameters.map(({ type }) => type) };
  for (const choice of [...choicesOf(stream), ...(stream.definition.kind === "pre" ? [stream.definition.nil] : [])]) {
    if (!choice.function) choice.type = { kind: "table", of: "array", key, value: choice.type };
  }
  const refuse = (expression: FlatExpression): void => {
    if (expression.kind === "constant" || expression.kind === "stream") return;
    if (expression.kind === "choice" && expression.choice.takesTables) {
      const message =
        "under a quantifier or an index, a function without a body cannot take a set, a map or an array of unknown size";
      throw errorAt(expression.choice.span, "unsupported", message, { hint: "call it outside, or give it a body" });
    }
    expression.operands.forEach(refuse);
  };
  if (stream.definition.kind === "define") refuse(stream.definition.value);
}

/** Whether a stream is beyond the transition systems of the engines, which have a fixed number of scalars. */
export function isUnboundedStream({ type, parameters, definition }: Stream): boolean {
  const hasTable = (expression: FlatExpression): boolean => {
    if (expression.kind === "stream") return false;
    if (expression.kind === "constant") return someType(expression.type, isUnbounded);
    return (
      (expression.kind === "operation" && isUnboundedOperator(expression.operator)) ||
      expression.operands.some(hasTable)
    );
  };
  return (
    parameters !== undefined ||
    definition.kind === "binder" ||
    someType(type, isUnbounded) ||
    (definition.kind === "define" && hasTable(definition.value))
  );
}

/** The node cut down to what some properties and all assertions depend on. */
export function coneOf(node: FlatNode, properties: readonly FlatCondition[]): FlatNode {
  const kept = reachable(
    [...properties, ...node.assertions].map(({ stream }) => stream),
    reads,
  );
  return { ...restrictedTo(node, kept), properties };
}
