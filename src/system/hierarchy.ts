import { cached } from "../base/maps";
import { leavesOf } from "../base/types";
import type { FlatAutomaton, FlatNode, Stream } from "../kernel/flat";
import { postOrder, type Term } from "../logic/term";
import { statePredicates } from "./predicates";
import type { System } from "./system";
import type { Variables } from "./variables";

/**
 * Candidate invariants from the shape of the automata, a few for each state. An automaton `stays` in a state if that
 * is the next one and is not to be restarted. Its memories are then those of a run that has not ended, so they have
 * started, and its counters have not met the guards that leave it.
 */
export function hierarchyGuesses({ automata }: FlatNode, variables: Variables, system: System): Term[] {
  const { terms } = system;
  const previous = new Map([...variables.memories.values()].map(({ source, state }) => [source, state as Term]));
  const owned = new Map<Stream | undefined, Term[]>();
  for (const { tick, state } of [...variables.memories.values(), ...variables.flags.values()]) {
    for (const term of leavesOf(state)) cached(owned, tick, () => []).push(term);
  }
  const tests = new Map<Term, Term[]>();
  for (const predicate of statePredicates(system)) {
    const [only, ...others] = postOrder([predicate]).filter(({ op }) => op === "variable");
    if (others.length === 0) cached(tests, only, () => []).push(predicate);
  }
  const modes = new Set(system.modes);
  const isNext = ({ next }: FlatAutomaton, index: number): Term => {
    const memory = previous.get(next);
    return memory ? terms.equal(memory, terms.constant(index)) : terms.true;
  };
  const stays = (automaton: FlatAutomaton, index: number): Term =>
    terms.and([isNext(automaton, index), terms.not(previous.get(automaton.restarts) ?? terms.false)]);
  const eitherWay = (premise: Term, test: Term): Term[] => [
    terms.implies(premise, test),
    terms.implies(premise, terms.not(test)),
  ];

  const guesses = automata.flatMap((automaton) =>
    automaton.states.flatMap((_, index) => {
      const [next, staying] = [isNext(automaton, index), stays(automaton, index)];
      const { parent } = automaton;
      const inParent = parent ? stays(automata[parent[0]], parent[1]) : terms.true;
      const aboutMemories = automaton.ticks[index]
        .flatMap((tick) => owned.get(tick) ?? [])
        .flatMap((memory) => {
          if (memory.sort === "bool") return eitherWay(staying, memory);
          if (modes.has(memory)) return [];
          return [
            terms.compare("<=", terms.constant(0), memory),
            ...(tests.get(memory) ?? []).flatMap((test) => eitherWay(staying, test)),
          ];
        });
      return [terms.implies(inParent, terms.not(next)), ...eitherWay(next, staying), ...aboutMemories];
    }),
  );
  return [...new Set(guesses)].filter(({ op }) => op !== "constant");
}
