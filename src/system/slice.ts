import { reachable } from "../base/graph";
import { postOrder, type Term } from "../logic/term";
import type { Phase, System } from "./system";

/** Keeps what the properties and the assertions depend on. Dropping an assertion would admit false counterexamples. */
export function slice(system: System): System {
  const { states, inputs, first, later } = system;
  const updates = new Map(states.map((state, i) => [state, [first.next[i], later.next[i]]]));
  const roots = [first, later].flatMap(({ constraint, assertions, properties }) => [
    constraint,
    ...assertions,
    ...properties,
  ]);
  const needed = reachable<Term>(roots, (term) => updates.get(term) ?? term.args);
  const sliced = (phase: Phase): Phase => ({ ...phase, next: phase.next.filter((_, i) => needed.has(states[i])) });
  return {
    terms: system.terms,
    states: states.filter((state) => needed.has(state)),
    inputs: inputs.filter((input) => needed.has(input)),
    inputRanges: system.inputRanges.filter((_, i) => needed.has(inputs[i])),
    first: sliced(first),
    later: sliced(later),
    signals: system.signals.filter((signal) => needed.has(signal.op === "not" ? signal.args[0] : signal)),
    modes: system.modes.filter((mode) => needed.has(mode)),
    guesses: system.guesses.filter((guess) =>
      postOrder([guess]).every((term) => term.op !== "variable" || needed.has(term)),
    ),
  };
}
