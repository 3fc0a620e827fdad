import { absolute, compare } from "../../base/rational";
import type { Task } from "../../base/task";
import { postOrder, type Term } from "../../logic/term";
import { boundedDomains } from "../../system/modes";
import { statePredicates } from "../../system/predicates";
import { constantsOf } from "../../system/random-inputs";
import type { EngineContext } from "../engine";
import { Candidates } from "./conjectures";
import { afterIntervals, proveConjecture } from "./houdini";
import { modePredicates } from "./mode-predicates";
import { PartialOrder } from "./partial-order";

/** Too many invariants slow the solver more than they help, so the terms are capped, the most promising first. */
const MOST_PREDICATES = 400;
const MOST_NUMBERS = 150;
const MOST_CONSTANTS = 24;
const DEEPEST = 12;

/** Invariants `p => q` among the Boolean terms of the model, their negations, and the values of its modes. */
export function* implications(context: EngineContext): Task {
  yield* afterIntervals(context);
  const { system, board } = context;
  const { terms, states, signals, later } = system;
  const isBoolean = ({ sort }: Term): boolean => sort === "bool";
  const ranked = [
    terms.true,
    ...board.open.map((property) => later.properties[property]),
    ...states.filter(isBoolean),
    ...modePredicates(context, boundedDomains(system, context.domains, board.facts(context.premise))),
    ...statePredicates(system),
    ...signals.filter((signal) => isBoolean(signal) && signal.op !== "variable"),
  ];
  const positive = [...new Set(ranked.map((term) => (term.op === "not" ? term.args[0] : term)))].slice(
    0,
    MOST_PREDICATES,
  );
  yield* proveConjecture(
    context,
    new PartialOrder(
      terms,
      positive.flatMap((term) => [term, terms.not(term)]),
    ),
    DEEPEST,
  );
}

/** Invariants `s <= t` among the numeric terms of the model and its smallest constants. */
export function* orderings(context: EngineContext): Task {
  yield* afterIntervals(context);
  const { system } = context;
  const { terms, states, signals } = system;
  const isNumeric = ({ sort, op }: Term): boolean => sort !== "bool" && op !== "constant";
  if (!states.some(isNumeric)) return;
  const constants = constantsOf(system)
    .toSorted((a, b) => compare(absolute(a), absolute(b)))
    .slice(0, MOST_CONSTANTS);
  const ranked = [
    ...constants.map((constant) => terms.constant(constant)),
    ...states.filter(isNumeric),
    ...signals.filter(({ op }) => op === "sum"),
  ];
  yield* proveConjecture(context, new PartialOrder(terms, [...new Set(ranked)].slice(0, MOST_NUMBERS)), DEEPEST);
}

/** Those of the guesses from the structure of automata that are inductive together. */
export function* hierarchy(context: EngineContext): Task {
  const { guesses, modes } = context.system;
  // A guess about a state is dropped only once a run gets there, which in a large automaton takes many queries.
  const finite = new Set(modes);
  const everywhere = guesses.filter((guess) => !postOrder([guess]).some((term) => finite.has(term)));
  if (everywhere.length > 0) yield* proveConjecture(context, new Candidates(everywhere), 1);
  if (guesses.length > everywhere.length) yield* proveConjecture(context, new Candidates(guesses), 2);
}
