import { Substitution } from "../logic/substitution";
import { isComparison, postOrder, type Term } from "../logic/term";
import type { System } from "./system";

const MOST_CANDIDATES = 24;

/**
 * A condition on the states that can never come back once it is lost, and without which every property holds.
 * Models often state their environment so, as `historically(env) => p`, rather than as assertions. Invariants are
 * only needed under it, and runs that have lost it are of no interest. Nothing relies on it being right.
 */
export function findPremise({ terms, states, later }: System): Term {
  const rigid = new Set(states.filter((state, i) => later.next[i] === state));
  const candidates: Term[] = [];
  states.forEach((state, i) => {
    if (state.sort !== "bool") return;
    for (const sign of [(term: Term): Term => term, (term: Term): Term => terms.not(term)]) {
      if (conjuncts(sign(later.next[i])).has(sign(state))) candidates.push(sign(state));
    }
  });
  for (const term of rigid.size > 0 ? postOrder(later.properties) : []) {
    if (term.op === "sum" && term.args.every((arg) => rigid.has(arg))) rigid.add(term);
    else if (isComparison(term) && rigid.has(term.args[0])) candidates.push(term, terms.not(term));
  }
  const excuses = (literal: Term): boolean => {
    const atom = literal.op === "not" ? literal.args[0] : literal;
    const lost = new Substitution(terms, [[atom, terms.constant(atom !== literal)]], atom.id);
    return later.properties.every((property) => lost.apply(property) === terms.true);
  };
  return terms.and(candidates.slice(0, MOST_CANDIDATES).filter(excuses));
}

export function conjuncts(term: Term): Set<Term> {
  const all = new Set([term]);
  for (const part of all) if (part.op === "and") for (const arg of part.args) all.add(arg);
  return all;
}
