import { spend } from "./work";

/** Nothing here recurses: generated models hold chains far longer than the call stack. */

/** The strongly connected components reachable from `roots`, each after those it points to (Tarjan). */
export function components<T>(roots: Iterable<T>, successors: (vertex: T) => readonly T[]): T[][] {
  const FINISHED = Number.POSITIVE_INFINITY;
  const order = new Map<T, number>();
  const open: T[] = [];
  const path: { vertex: T; edges: readonly T[]; next: number; index: number; low: number }[] = [];
  const found: T[][] = [];
  const enter = (vertex: T): void => {
    spend(10);
    order.set(vertex, open.length);
    path.push({ vertex, edges: successors(vertex), next: 0, index: open.length, low: open.length });
    open.push(vertex);
  };
  for (const root of roots) {
    if (!order.has(root)) enter(root);
    while (path.length > 0) {
      const frame = path[path.length - 1];
      if (frame.next < frame.edges.length) {
        const target = frame.edges[frame.next++];
        const index = order.get(target);
        if (index === undefined) enter(target);
        else if (index < frame.low) frame.low = index;
        continue;
      }
      path.pop();
      if (frame.low === frame.index) {
        const component = open.splice(frame.index);
        for (const member of component) order.set(member, FINISHED);
        found.push(component);
      } else if (frame.low < path[path.length - 1].low) path[path.length - 1].low = frame.low;
    }
  }
  return found;
}

export function isCyclic<T>(component: readonly T[], successors: (vertex: T) => readonly T[]): boolean {
  return component.length > 1 || successors(component[0]).includes(component[0]);
}

/** Everything reachable from `roots`, themselves included, nearest first. */
export function reachable<T>(roots: Iterable<T>, successors: (vertex: T) => Iterable<T>): Set<T> {
  const seen = new Set(roots);
  for (const vertex of seen) {
    spend(4);
    for (const next of successors(vertex)) seen.add(next);
  }
  return seen;
}

/** A shortest cycle through `start`, which must be on one, without repeating `start` at the end. */
export function shortestCycle<T>(start: T, successors: (vertex: T) => readonly T[]): T[] {
  const parents = new Map<T, T>([[start, start]]);
  for (const vertex of parents.keys()) {
    for (const next of successors(vertex)) {
      if (next === start) {
        const cycle = [vertex];
        while (cycle[cycle.length - 1] !== start) cycle.push(parents.get(cycle[cycle.length - 1]) as T);
        return cycle.reverse();
      }
      if (!parents.has(next)) parents.set(next, vertex);
    }
  }
  throw new Error("the vertex is on no cycle");
}

const NO_RESULTS: never[] = [];

/** Computes a result for each node of a tree from those of its operands, left to right. */
export function foldTree<T extends { readonly operands: readonly T[] }, R>(
  root: T,
  visit: (node: T, operands: readonly R[]) => R,
): R {
  const pending: T[] = [root];
  const backwards: T[] = [];
  for (let node = pending.pop(); node; node = pending.pop()) {
    backwards.push(node);
    for (let i = 0; i < node.operands.length; i++) pending.push(node.operands[i]);
  }
  const results: R[] = [];
  for (let i = backwards.length - 1; i >= 0; i--) {
    spend(10);
    const count = backwards[i].operands.length;
    results.push(visit(backwards[i], count === 0 ? NO_RESULTS : results.splice(results.length - count)));
  }
  return results[0];
}
