import { reachable } from "../base/graph";
import { cached, pushAt } from "../base/maps";
import {
  choicesOf,
  type Dependency,
  dependencies,
  type FlatCondition,
  type FlatNode,
  restrictedTo,
  type Stream,
} from "./flat";

/** Some properties, in a node cut down to what they and the assertions that concern them depend on. */
export interface Part {
  readonly node: FlatNode;
  readonly properties: readonly FlatCondition[];
}

const MOST_PARTS = 64;

/**
 * Splits properties into groups that have no memory in common, and no input that an assertion constrains. Checking
 * the groups apart costs the sum of their costs; checking them together can cost their product.
 */
export function split(node: FlatNode, properties: readonly FlatCondition[]): Part[] {
  const streamsOf = (conditions: readonly FlatCondition[]): Stream[] => conditions.map(({ stream }) => stream);
  const constrained = reachable<Dependency>(streamsOf(node.assertions), dependencies);
  const needed = reachable<Dependency>([...constrained, ...streamsOf(properties)], dependencies);

  // What depends on no delay and on nothing constrained can be computed in several parts without linking them.
  const linking = new Set<Dependency>([...constrained].filter((item) => typeof item === "string"));
  const neighbours = new Map<Dependency, Dependency[]>();
  for (const stream of node.streams.filter((candidate) => needed.has(candidate))) {
    const { definition } = stream;
    const free = definition.kind === "input" || choicesOf(stream).length > 0;
    if (
      definition.kind === "pre" ||
      (free && constrained.has(stream)) ||
      dependencies(stream).some((item) => linking.has(item))
    )
      linking.add(stream);
  }
  for (const stream of linking) {
    for (const other of dependencies(stream).filter((item) => linking.has(item))) {
      cached(neighbours, stream, () => []).push(other);
      cached(neighbours, other, () => []).push(stream);
    }
  }

  const groupOf = new Map<Dependency, number>();
  const groups: FlatCondition[][] = [];
  let count = 0;
  for (const property of properties) {
    const key = linking.has(property.stream) ? property.stream : "stateless";
    if (!groupOf.has(key)) {
      for (const item of reachable<Dependency>([key], (member) => neighbours.get(member) ?? []))
        groupOf.set(item, count % MOST_PARTS);
      count++;
    }
    pushAt(groups, groupOf.get(key) as number, property);
  }
  if (groups.length <= 1) return [{ node, properties }];
  return groups.map((members, group) => {
    const assertions = node.assertions.filter(({ stream }) => groupOf.get(stream) === group);
    const kept = reachable<Dependency>(streamsOf([...members, ...assertions]), dependencies);
    return { node: { ...restrictedTo(node, kept), assertions, properties: members }, properties: members };
  });
}
