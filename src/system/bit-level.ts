import { reachable } from "../base/graph";
import { cached } from "../base/maps";
import { postOrder, type Term } from "../logic/term";
import { asQuotient, bitSources, boundsOf, turnBounds } from "../logic/term-bounds";
import type { Terms } from "../logic/terms";
import { isBlastedVariable, isMachineVariable, wordOf } from "../logic/words";
import { rootsOf, type System } from "./system";

/** A `wrap` that can take off more multiples than this cuts bits out of a number, rather than guards an overflow. */
const MOST_TURNS = 100n;

function isBitLevel(term: Term): boolean {
  if (term.op === "floor") {
    const { divisor } = asQuotient(term);
    return (divisor & (divisor - 1n)) === 0n;
  }
  const turns = term.op === "wrap" ? turnBounds(term) : undefined;
  return term.op === "word" || (turns !== undefined && turns.high - turns.low > MOST_TURNS);
}

/**
 * The machine variables that solvers should see as bits: those that flow into or out of an operation on bits, or meet
 * one that does. The others stay numbers. Going from one form to the other is slow, so no such group is divided.
 */
export function bitLevelVariables({ states, first, later }: System): Term[] {
  const neighbours = new Map<Term, Term[]>();
  const join = (a: Term, b: Term): void => {
    if (b.op === "constant") return;
    cached(neighbours, a, () => []).push(b);
    cached(neighbours, b, () => []).push(a);
  };
  const numbers = postOrder([...rootsOf(first), ...rootsOf(later)]).filter(boundsOf);
  for (const term of numbers) for (const source of bitSources(term)) join(term, source);
  for (const [i, state] of states.entries())
    if (isMachineVariable(state)) for (const { next } of [first, later]) join(state, next[i]);
  return [...reachable(numbers.filter(isBitLevel), (term) => neighbours.get(term) ?? [])].filter(isMachineVariable);
}

/** The bits of a state that solvers see as bits, and none for any other. */
export function stateBits(terms: Terms, state: Term): Term[] {
  const length = isBlastedVariable(state) ? wordOf(state).width : 0;
  return Array.from({ length }, (_, position) => terms.words.bit(state, position));
}
