import { components } from "../../base/graph";
import type { Task } from "../../base/task";
import type { Term } from "../../logic/term";
import type { Terms } from "../../logic/terms";
import { selectModes } from "../../system/modes";
import { statePredicates, stateTerms } from "../../system/predicates";
import { conjuncts } from "../../system/premise";
import type { EngineContext } from "../engine";
import { GuardedEqualities } from "./affine";
import { Candidates, Together } from "./conjectures";
import { GuardedBounds, type Template } from "./guarded-bounds";
import { afterIntervals, proveConjecture } from "./houdini";
import { modePredicates } from "./mode-predicates";
import { Widening } from "./widening";

const MOST_IN_EQUALITIES = 40;
const MOST_IN_DIFFERENCES = 14;
const MOST_GUARDS = 32;
const MOST_BOUNDS = 3000;

function numericStates({ system, domains }: EngineContext): Term[] {
  return system.states.filter((state) => state.sort !== "bool" && !domains.has(state));
}

function bothSigns(terms: Terms, numbers: readonly Term[]): Template[] {
  return numbers.flatMap((number) => [{ term: number }, { term: terms.scale(number, -1) }]);
}

/** The linear forms over several states that the model itself compares. */
function comparedForms({ system }: EngineContext): Term[] {
  const forms = statePredicates(system).map(({ args }) => args[0]);
  return [...new Set(forms)].filter(({ op, args }) => op === "sum" && args.every((arg) => arg.op === "variable"));
}

/**
 * The totals of accumulators that feed each other, as the offsets of a voter do. What one gains another often loses,
 * so the total can be bounded more tightly than its parts.
 */
function totals(context: EngineContext): Term[] {
  const { system } = context;
  const { terms, states, later } = system;
  const updates = new Map(states.map((state, i) => [state, [later.next[i]]]));
  const numbers = new Set(numericStates(context));
  const determined = stateTerms(system, later.next);
  return components(numbers, (term) => updates.get(term) ?? term.args).flatMap((component) => {
    const members = component
      .filter((term) => numbers.has(term))
      .map((state) => [state, (updates.get(state) as Term[])[0]]);
    const accumulators = members
      .filter(([state, next]) => next.op === "sum" && next.args.includes(state))
      .map(([state, next]) => (determined.has(next) ? next : state));
    return accumulators.length < 2 ? [] : [...accumulators, accumulators.reduce((sum, part) => terms.add(sum, part))];
  });
}

function openProperties({ system, board }: EngineContext): Candidates {
  return new Candidates(board.open.map((property) => system.later.properties[property]));
}

/**
 * Interval analysis: inductive bounds on the numeric states. The solver takes the place of an abstract interpreter,
 * so guards and assertions count in full.
 */
export function* intervals(context: EngineContext): Task {
  const { system } = context;
  const templates = bothSigns(system.terms, numericStates(context));
  if (templates.length > 0)
    yield* proveConjecture(
      context,
      new GuardedBounds(system.terms, [system.terms.true], templates, new Widening(system)),
      1,
    );
}

/** Affine equalities among the numeric states, with the bounds that they need or allow. */
export function* equalities(context: EngineContext): Task {
  const { system } = context;
  const { terms } = system;
  const numbers = numericStates(context).slice(0, MOST_IN_EQUALITIES);
  if (numbers.length < 2) return;
  const bounds = new GuardedBounds(
    terms,
    [terms.true],
    bothSigns(terms, [...new Set([...numbers, ...totals(context), ...comparedForms(context)])]),
    new Widening(system),
  );
  yield* proveConjecture(
    context,
    new Together([new GuardedEqualities(terms, [terms.true], numbers), bounds, openProperties(context)]),
    2,
  );
}

/**
 * Bounds on sums and differences of two states, first everywhere and then, with equalities, in each mode. Their
 * constants come from accelerated runs, so a timer that counts to a million costs no more than one that counts to ten.
 */
export function* differences(context: EngineContext): Task {
  yield* afterIntervals(context);
  const { system, premise } = context;
  const { terms } = system;
  const numbers = numericStates(context).slice(0, MOST_IN_DIFFERENCES);
  if (numbers.length === 0) return;
  const single = bothSigns(terms, numbers);
  const pairs = single.flatMap((a, i) =>
    single
      .slice(0, i - (i % 2))
      .flatMap((b, j): Template[] =>
        a.term.sort === b.term.sort ? [{ term: terms.add(a.term, b.term), parts: [i, j] }] : [],
      ),
  );
  const known = new Set(pairs.map(({ term }) => term));
  const templates = [
    ...single,
    ...pairs,
    ...bothSigns(
      terms,
      comparedForms(context).filter((form) => !known.has(form)),
    ),
  ];
  const widening = new Widening(system);
  if (pairs.length > 0)
    yield* proveConjecture(
      context,
      new Together([new GuardedBounds(terms, [terms.true], templates, widening), openProperties(context)]),
      1,
    );

  const settled = conjuncts(premise);
  const flags = [...selectModes(system, new Map()), ...system.states.filter(({ sort }) => sort === "bool")];
  const modes = [
    ...new Set([...flags.flatMap((flag) => [flag, terms.not(flag)]), ...modePredicates(context, context.domains)]),
  ];
  const open = modes.filter((mode) => !settled.has(mode) && !settled.has(terms.not(mode)));
  const guards = [terms.true, ...open.slice(0, Math.min(MOST_GUARDS, Math.floor(MOST_BOUNDS / templates.length)))];
  const perMode = [
    new GuardedBounds(terms, guards, templates, widening),
    new GuardedEqualities(terms, guards, numbers),
    openProperties(context),
  ];
  yield* proveConjecture(context, new Together(perMode), 2);
}
