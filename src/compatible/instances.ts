import { cached } from "../base/maps";
import type { FlatCondition, FlatNode, Stream } from "../kernel/flat";
import { type Call, callsOf, type Node, type Variable } from "../kernel/kernel";

export type Shown = Pick<Stream, "index" | "name" | "type">;

/** The main node, or one call that was inlined into it. */
export interface Instance {
  readonly node: Node;
  /** What the names of its streams start with. */
  readonly path: string;
  readonly call?: Call;
  /** Those that the model declares. */
  readonly streams: readonly { readonly variable: Variable; readonly stream: Shown }[];
  readonly children: readonly Instance[];
}

function isDeclared({ role, name }: Variable): boolean {
  return role !== "internal" && role !== "control" && !name.startsWith("::");
}

/** A node without its calls, for a run that knows streams by their names alone. */
export function outlineOf(node: Node): Instance {
  const variables = [...node.inputs, ...node.outputs, ...(typeof node.body === "string" ? [] : node.body.locals)];
  const streams = variables.filter(isDeclared).map((variable) => ({ variable, stream: { ...variable, index: -1 } }));
  return { node, path: "", streams, children: [] };
}

const trees = new WeakMap<FlatNode, Instance>();

/** The calls of `main` as far as they are in `flat`, which may have abstracted some and cut a recursion short. */
export function instancesOf(main: Node, flat: FlatNode): Instance {
  const known = trees.get(flat);
  if (known) return known;
  const named = new Map<string, Stream[]>();
  for (const stream of flat.streams) cached(named, stream.name, () => []).push(stream);

  const instance = (node: Node, path: string, call?: Call): Instance[] => {
    if (typeof node.body === "string") return [];
    const present = [...node.inputs, ...node.outputs, ...node.body.locals].flatMap((variable) => {
      const alike = named.get(path + variable.name) ?? [];
      const stream = alike.find(({ span }) => span.start === variable.span.start);
      return stream ? [{ variable, stream }] : [];
    });
    if (call && present.length === 0) return [];
    const byCallee = new Map<string, Call[]>();
    const calls = callsOf(node).sort((a, b) => a.span.start - b.span.start);
    for (const inner of calls) cached(byCallee, inner.callee.name, () => []).push(inner);
    const children = [...byCallee].flatMap(([name, alike]) =>
      alike.flatMap((inner, i) =>
        instance(inner.callee, `${path}${name}${alike.length > 1 ? `#${i + 1}` : ""}.`, inner),
      ),
    );
    return [{ node, path, call, streams: present.filter(({ variable }) => isDeclared(variable)), children }];
  };
  const [root] = instance(main, "");
  trees.set(flat, root);
  return root;
}

/** The instances that lead from the main node, which is left out, to the one that states a condition. */
export function instancesTo(root: Instance, { name, calls }: Pick<FlatCondition, "name" | "calls">): Instance[] {
  const chain: Instance[] = [];
  for (const { span } of calls) {
    const next = (chain.at(-1) ?? root).children.find(
      ({ call, path }) => call?.span.start === span.start && name.startsWith(path),
    );
    if (next) chain.push(next);
  }
  return chain;
}
