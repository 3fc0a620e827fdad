import { reachable } from "../../base/graph";
import type { Span } from "../../base/source";
import {
  type Body,
  type Call,
  type Condition,
  callsOf,
  type Equation,
  type Node,
  sourcesOf,
  targetsOf,
  type Variable,
} from "../../kernel/kernel";
import { Unsupported } from "./events";

/** The predicate of an `any` or a `choose`. */
export interface Predicate {
  readonly span: Span;
  /** A node whose output, without an equation, is the value, and whose inputs are the variables that are read. */
  isolated(): Node;
}

function isSamePlace(a: Span, b: Span): boolean {
  return a.source === b.source && a.start === b.start && a.end === b.end;
}

export function predicatesOf(node: Node): Predicate[] {
  const stated = (node.body as Body).assertions.filter(({ about }) => about.source === "type");
  const externals = callsOf(node).filter(
    ({ callee }) => typeof callee.body === "string" && /^(any$|choose in )/.test(callee.name),
  );
  const ofConstants = stated.filter(({ about }) => !externals.some(({ span }) => isSamePlace(about.statement, span)));
  return externals.flatMap((call) => {
    const claims = stated.filter(({ about }) => isSamePlace(about.statement, call.span));
    return claims.length > 0 ? [{ span: call.span, isolated: () => isolate(node, call, claims, ofConstants) }] : [];
  });
}

function isolate(node: Node, call: Call, claims: readonly Condition[], ofConstants: readonly Condition[]): Node {
  const body = node.body as Body;
  const [chosen] = call.targets;
  const definitions = new Map(
    body.equations.flatMap((equation) => targetsOf(equation).map((target) => [target, equation] as const)),
  );
  const equationOf = (variable: Variable): Equation | undefined =>
    variable.role === "internal" && variable !== chosen ? definitions.get(variable) : undefined;
  const sources = (variable: Variable): Variable[] => {
    const equation = equationOf(variable);
    return equation
      ? [...targetsOf(equation), ...sourcesOf(equation)]
      : variable.clock.map((sampler) => sampler.variable);
  };
  // The text may be copied, as when a contract is imported twice, and each copy has its own value.
  const own = claims.filter(({ variable }) => reachable([variable], sources).has(chosen));
  const properties = own.length > 0 ? own : claims;
  const types = [...body.assumptions, ...body.guarantees, ...body.properties].filter(
    ({ about }) => about.source === "type",
  );
  const typeOf = (variable: Variable): Condition[] =>
    variable.role === "internal" ? [] : types.filter(({ about }) => isSamePlace(about.statement, variable.span));
  const needed = reachable([chosen, ...[...properties, ...ofConstants].map(({ variable }) => variable)], (variable) => [
    ...sources(variable),
    ...typeOf(variable).map((type) => type.variable),
  ]);

  const equations = new Set([...needed].flatMap((variable) => equationOf(variable) ?? []));
  const kinds = new Set([...equations].map(({ kind }) => kind));
  if (kinds.has("bound") || kinds.has("unfinished")) throw new Unsupported("it has a quantifier or an index");
  const callsNode = [...equations].some((equation) => equation.kind === "call" && !equation.callee.stateless);
  if (call.callee.stateless && (kinds.has("pre") || kinds.has("first") || callsNode))
    throw new Unsupported("`choose` is a function, but its predicate has memory");
  const defined = new Set([...equations].flatMap(targetsOf));
  return {
    ...node,
    inputs: [...needed].filter((variable) => variable !== chosen && !defined.has(variable)),
    outputs: [chosen],
    body: {
      locals: [...defined],
      equations: [...equations, ...callsOf(node).filter(({ callee }) => callee.marks.ofConstants)],
      assertions: [...ofConstants, ...[...needed].flatMap(typeOf)],
      properties,
      guarantees: [],
      inputRanges: [],
      assumptions: [],
      automata: [],
      hints: [],
    },
  };
}
