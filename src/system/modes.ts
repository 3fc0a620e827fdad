import { components } from "../base/graph";
import { add, compare, type Rational } from "../base/rational";
import { inRange, type Range } from "../base/types";
import type { Term } from "../logic/term";
import { type Domains, enumerate } from "./domains";
import type { System } from "./system";

/** The domains, narrowed and extended by those `invariants` that bound an integer state. */
export function boundedDomains({ states }: System, domains: Domains, invariants: readonly Term[]): Domains {
  const ranges = new Map<Term, Range>(states.filter(({ sort }) => sort === "int").map((state) => [state, {}]));
  for (const invariant of invariants) {
    const atom = invariant.op === "not" ? invariant.args[0] : invariant;
    const range = atom.op === "<=" ? ranges.get(atom.args[0]) : undefined;
    if (!range) continue;
    const [side, bound, tighter] =
      atom === invariant
        ? (["high", atom.value as Rational, -1] as const)
        : (["low", add(atom.value as Rational, 1), 1] as const);
    if (range[side] === undefined || compare(bound, range[side]) === tighter)
      ranges.set(atom.args[0], { ...range, [side]: bound });
  }
  const result = new Map(domains);
  for (const [state, range] of ranges) {
    const values = domains.get(state)?.filter((value) => inRange(value, range)) ?? enumerate(range);
    if (values) result.set(state, values);
  }
  return result;
}

/**
 * The mode variables of Kahsai, Garoche, Tinelli and Whalen, "Incremental Verification with Mode Variable Invariants
 * in State Machines": the states of finite domain whose next value depends, perhaps through others, on their own.
 */
export function selectModes({ states, later }: System, domains: Domains): Term[] {
  const updates = new Map(states.map((state, i) => [state, [later.next[i]]]));
  const cyclic = new Set(
    components(states, (term) => updates.get(term) ?? term.args)
      .filter(({ length }) => length > 1)
      .flat(),
  );
  return states.filter(
    (state, i) => (cyclic.has(state) || later.next[i] === state) && (state.sort === "bool" || domains.has(state)),
  );
}
