import type { Range } from "../base/types";
import type { FunctionTable } from "../logic/model";
import { exportTerms, importTerms, type PortableTerms, revive } from "../logic/portable";
import type { Constant, Term } from "../logic/term";
import type { Terms } from "../logic/terms";

/** One step, as functions of the states and the inputs. */
export interface Phase {
  /** The value of each state at the next step. */
  readonly next: readonly Term[];
  /** The model's assertions, in its order. */
  readonly assertions: readonly Term[];
  /** What a step must satisfy: the assertions, and the types of uninterpreted functions' results. */
  readonly constraint: Term;
  readonly properties: readonly Term[];
}

/**
 * A transition system. The first step has a phase of its own, which reads no state, so no engine has to carry a flag
 * for it: states, lemmas and induction all speak of the later steps, and the first one belongs to every base case.
 */
export interface System {
  readonly terms: Terms;
  readonly states: readonly Term[];
  /** The model's inputs, and one for each value that the language leaves open. */
  readonly inputs: readonly Term[];
  readonly inputRanges: readonly (Range | undefined)[];
  readonly first: Phase;
  readonly later: Phase;
  /** The later values of the streams that the model names, from which candidate invariants are made. */
  readonly signals: readonly Term[];
  /** The states that hold the state of an automaton. */
  readonly modes: readonly Term[];
  /** What the structure of the automata suggests of the states. Nothing says that it is true. */
  readonly guesses: readonly Term[];
}

/** A run from the first step: the value of each input at each step, and of the uninterpreted functions. */
export interface Run {
  readonly steps: readonly (readonly Constant[])[];
  readonly functions: FunctionTable;
}

export function rootsOf({ next, constraint, properties }: Phase): Term[] {
  return [...next, constraint, ...properties];
}

export interface PortableSystem {
  readonly terms: PortableTerms;
  readonly lengths: readonly number[];
  readonly inputRanges: System["inputRanges"];
}

export function exportSystem({
  states,
  inputs,
  inputRanges,
  first,
  later,
  signals,
  modes,
  guesses,
}: System): PortableSystem {
  const phases = [first, later].flatMap((phase) => [
    phase.next,
    phase.assertions,
    [phase.constraint],
    phase.properties,
  ]);
  const groups = [states, inputs, signals, modes, guesses, ...phases];
  return { terms: exportTerms(groups.flat()), lengths: groups.map(({ length }) => length), inputRanges };
}

export function importSystem(terms: Terms, portable: PortableSystem): System {
  const all = importTerms(terms, portable.terms);
  const lengths = [...portable.lengths];
  const take = (): Term[] => all.splice(0, lengths.shift());
  const phase = (): Phase => ({ next: take(), assertions: take(), constraint: take()[0], properties: take() });
  const inputRanges = portable.inputRanges.map(
    (range) => range && { low: range.low && revive(range.low), high: range.high && revive(range.high) },
  );
  return {
    terms,
    states: take(),
    inputs: take(),
    signals: take(),
    modes: take(),
    guesses: take(),
    inputRanges,
    first: phase(),
    later: phase(),
  };
}
