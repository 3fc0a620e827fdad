import { cached, required } from "../../base/maps";
import type { Span } from "../../base/source";
import { UniqueNames } from "../../base/wording";
import type { FlatCondition, FlatNode } from "../../kernel/flat";
import { type Body, type Call, callsOf, type Node } from "../../kernel/kernel";
import { type Instance, instancesOf, instancesTo } from "../instances";

const contains = (outer: Span, inner: Span): boolean => outer.start <= inner.start && inner.end <= outer.end;

/** Whether a call is suspended along with a `condact`, its own or one around it. */
const isGuarded = ({ node }: Instance): boolean => node.inputs[0]?.role === "internal";

function calleeName(instance: Instance): string {
  const { source, start } = (instance.call as Call).span;
  const form = /^condact\b/.test(source.text.slice(start, start + 8)) ? "~condact" : "~clocked";
  return instance.node.name + (isGuarded(instance) ? form : "");
}

/** JKind numbers calls as it inlines them: those in assertions first, and those in arguments after the others. */
function inInliningOrder({ node, children }: Instance): Instance[] {
  const { assertions } = node.body as Body;
  const spans = callsOf(node)
    .map(({ span }) => span)
    .sort((a, b) => a.start - b.start || b.end - a.end);
  const ranks = new Map<Span, number>();
  const around: Span[] = [];
  for (const span of spans) {
    while (around.length > 0 && !contains(around[around.length - 1], span)) around.pop();
    ranks.set(span, 2 * around.length + (assertions.some((assertion) => contains(assertion.span, span)) ? 0 : 3));
    around.push(span);
  }
  const spanOf = ({ call }: Instance): Span => (call as Call).span;
  return children.toSorted(
    (a, b) => required(ranks, spanOf(a)) - required(ranks, spanOf(b)) || spanOf(a).start - spanOf(b).start,
  );
}

/** What JKind calls the streams and the properties of a main node. */
export class Names {
  readonly root: Instance;
  /** For each instance, what its names start with: `f~0.g~1.` in the second call of `g` in the first of `f`. */
  readonly prefixes = new Map<Instance, string>();
  private readonly properties = new Map<string, string>();

  constructor(
    main: Node,
    readonly flat: FlatNode,
  ) {
    this.root = instancesOf(main, flat);
    this.prefixes.set(this.root, "");
    for (const [instance, prefix] of this.prefixes) {
      const counts = new Map<string, { next: number }>();
      for (const child of inInliningOrder(instance)) {
        const name = calleeName(child);
        this.prefixes.set(child, `${prefix}${name}~${cached(counts, name, () => ({ next: 0 })).next++}.`);
      }
    }
    const taken = new UniqueNames();
    for (const condition of flat.properties) {
      const owner = instancesTo(this.root, condition).at(-1) ?? this.root;
      const own = condition.name.slice(owner.path.length) + (isGuarded(owner) ? "~clocked_property" : "");
      this.properties.set(condition.name, taken.take(required(this.prefixes, owner) + own));
    }
  }

  of({ name }: Pick<FlatCondition, "name">): string {
    return this.properties.get(name) ?? name;
  }
}
