import { reachable } from "../../base/graph";
import { leavesOf, type Range, rangeOf, scalarsOf } from "../../base/types";
import { spend } from "../../base/work";
import { coneOf, isUnboundedStream } from "../../kernel/families";
import { choicesOf, type FlatNode, type Stream } from "../../kernel/flat";
import { Substitution } from "../../logic/substitution";
import { postOrder, type Term, variablesOf } from "../../logic/term";
import type { Terms } from "../../logic/terms";
import { domainFacts, findDomains } from "../../system/domains";
import { encode, withinRange } from "../../system/encode";
import type { Phase } from "../../system/system";
import { Unsupported } from "./events";
import type { Question } from "./subjects";

/** One step: the opponent chooses within the assumption, and then the player, who must meet the guarantees. */
export interface Turn {
  /** It reads no controlled variable. */
  readonly assumption: Term;
  readonly guarantees: readonly Term[];
  /** The value of each state at the next step. */
  readonly next: ReadonlyMap<Term, Term>;
  /** For each variable that stands for the result of a function, its application. */
  readonly results: ReadonlyMap<Term, Term>;
}

/** A safety game. Every variable that is neither a state nor controlled is the opponent's. */
export interface Game {
  readonly terms: Terms;
  /** The player's variables, each with what its type says of it. */
  readonly controlled: ReadonlyMap<Term, Term>;
  /** It reads no state. */
  readonly first: Turn;
  readonly later: Turn;
  /** What holds of every state that a play reaches, each about one state. */
  readonly facts: readonly Term[];
  /** A function without a definition, if there is one. Here it may give other results at each step, unlike in the model. */
  readonly undefinedFunction?: string;
}

export function gameOf({ node: whole, controlled: streams, choosesConstants, replies = [] }: Question): Game {
  const node = coneOf(whole, whole.properties);
  refuseUnsupported(node);
  const { system } = encode(node, node.properties);
  const { terms } = system;
  const namesOf = (some: readonly Stream[]): Set<string> =>
    new Set(some.flatMap(({ type, name }) => scalarsOf(type, name).map((scalar) => scalar.name)));
  const [own, replied] = [namesOf(streams), namesOf(replies)];
  const resultRanges = new Map<string, Range>();
  for (const choice of node.streams.flatMap(choicesOf)) {
    for (const { name, type } of choice.function ? scalarsOf(choice.type, choice.function) : [])
      resultRanges.set(name, rangeOf(type) ?? {});
  }

  const controlled = new Map<Term, Term>();
  const inputRanges: Term[] = [];
  for (const [i, input] of system.inputs.entries()) {
    const range = withinRange(terms, input, system.inputRanges[i] ?? {});
    if (own.has(input.name)) controlled.set(input, range);
    else inputRanges.push(range);
  }
  const rootsOf = ({ assertions, properties, next }: Phase): Term[] => [...assertions, ...properties, ...next];
  const subterms = postOrder([...rootsOf(system.first), ...rootsOf(system.later)]);
  if (subterms.some(({ op }) => op === "*" || op === "/" || op === "div" || op === "mod"))
    throw new Unsupported("it has a non-linear term: a product of variables, or a division by one");

  // A free constant is chosen at the first step, and is a state from then on.
  const constants = subterms
    .filter(({ op, args }) => op === "apply" && args.length === 0)
    .map((term) => ({
      term,
      chosen: terms.variable(`first ${term.name}`, term.sort),
      held: terms.variable(`pre first ${term.name}`, term.sort),
    }));
  for (const { term, chosen } of constants)
    if (choosesConstants && term.name.startsWith("const "))
      controlled.set(chosen, withinRange(terms, chosen, resultRanges.get(term.name) ?? {}));
  const readsControlled = (term: Term): boolean => variablesOf([term]).some((variable) => controlled.has(variable));

  const turnOf = (phase: Phase, isFirst: boolean): Turn => {
    const images = new Map(constants.map(({ term, chosen, held }) => [term, isFirst ? chosen : held]));
    const calls = postOrder(rootsOf(phase)).filter(({ op, args }) => op === "apply" && args.length > 0);
    for (const call of calls) images.set(call, terms.variable(`result ${call.id}`, call.sort));
    const substitution = new Substitution(terms, images);
    const plain = (term: Term): Term => substitution.apply(term);
    const results = new Map(
      [...images].map(([call, result]) => [result, terms.apply(call.name, call.sort, call.args.map(plain))]),
    );
    for (const { name, args } of results.values()) {
      if (args.some(readsControlled))
        throw new Unsupported(`\`${name}\` has no definition, and is applied to a value that is being chosen`);
    }
    const assumptions = phase.assertions.map(plain);
    const circular = node.assertions[assumptions.findIndex(readsControlled)];
    if (circular)
      throw new Unsupported(`the assumption \`${circular.name}\` reads a value that is being chosen at the same step`);
    const guarantees = phase.properties.map(plain);
    const early = variablesOf(guarantees).find(({ name }) => replied.has(name));
    if (early) throw new Unsupported(`an assumption reads the output \`${early.name}\` at the same step`);
    const ranges = [...results]
      .filter(([result]) => !controlled.has(result))
      .map(([result, { name }]) => withinRange(terms, result, resultRanges.get(name) ?? {}));
    const next = new Map(system.states.map((state, i) => [state, plain(phase.next[i])]));
    for (const { term, held } of constants) next.set(held, plain(term));
    const assumption = terms.and([...assumptions, ...inputRanges, ...ranges, ...congruences(terms, results)]);
    return { assumption, guarantees, next, results };
  };
  const [first, later] = [turnOf(system.first, true), turnOf(system.later, false)];
  const undefinedFunction = subterms.find(({ op, args }) => op === "apply" && args.length > 0)?.name;
  return { terms, controlled, first, later, facts: domainFacts(system, findDomains(system)), undefinedFunction };
}

function refuseUnsupported({ streams }: FlatNode): void {
  if (streams.some(isUnboundedStream))
    throw new Unsupported("it has a quantifier, a set, a map, a recursive type or an array of unknown size");
  for (const { name, computed, external, function: isFunction } of streams.flatMap(choicesOf)) {
    if (computed) throw new Unsupported(`it calls a recursive function, at \`${name}\``);
    if (external && !isFunction) throw new Unsupported(`it reads \`${name}\`, which nothing says who chooses`);
    if (name.endsWith("@cycle")) throw new Unsupported("its equations have an instantaneous cycle");
  }
}

/** That within a step a function gives equal results for equal arguments. */
function congruences(terms: Terms, results: Turn["results"]): Term[] {
  const all = [...results];
  spend(all.length ** 2);
  return all.flatMap(([result, { name, args }], i) =>
    all
      .slice(0, i)
      .filter(([, other]) => other.name === name)
      .map(([earlier, other]) =>
        terms.implies(terms.and(args.map((arg, k) => terms.equal(arg, other.args[k]))), terms.equal(result, earlier)),
      ),
  );
}

/** The variables that terms read at any step, through the states too. */
export function influences({ first, later }: Game, roots: readonly Term[]): Set<Term> {
  return reachable(variablesOf(roots), (variable) =>
    variablesOf(leavesOf([first.next.get(variable) ?? [], later.next.get(variable) ?? []])),
  );
}

/** What the player must bring about in a turn: its types, the guarantees, and a next state in `target`. */
export function goalOf({ terms, controlled }: Game, { guarantees, next }: Turn, target: Term): Term {
  return terms.and([...controlled.values(), ...guarantees, new Substitution(terms, next).apply(target)]);
}

/** The game without an opponent, which is won if some endless run keeps the assumptions and the guarantees. */
export function cooperative(game: Game): Game {
  const { terms, first, later } = game;
  const alone = (turn: Turn): Turn => ({
    ...turn,
    assumption: terms.true,
    guarantees: [...turn.guarantees, turn.assumption],
  });
  const all = [first, later].flatMap(({ assumption, guarantees, next }) => [
    assumption,
    ...guarantees,
    ...next.values(),
  ]);
  const others = variablesOf(all).filter((variable) => !later.next.has(variable));
  const controlled = new Map([...others.map((variable) => [variable, terms.true] as const), ...game.controlled]);
  return { ...game, controlled, first: alone(first), later: alone(later) };
}
