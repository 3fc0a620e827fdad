import { Substitution } from "../logic/substitution";
import { isComparison, postOrder, type Term } from "../logic/term";
import { rootsOf, type System } from "./system";

/** The subterms of a system from which candidate invariants are made. */

/** Those of `roots` and their subterms that read states and no input. */
export function stateTerms({ inputs }: System, roots: readonly Term[]): Set<Term> {
  const tainted = new Set(inputs);
  const found = new Set<Term>();
  for (const term of postOrder(roots)) {
    if (tainted.has(term) || term.args.some((arg) => tainted.has(arg))) tainted.add(term);
    else if (term.op !== "constant") found.add(term);
  }
  return found;
}

/**
 * The comparisons of a system that are about states: those that read only states, and those that read only what
 * states are about to become, restated of the states themselves.
 */
export function statePredicates(system: System): Term[] {
  const { terms, states, later } = system;
  const atoms = postOrder(rootsOf(later)).filter(isComparison);
  const unreadable = terms.variable("an old value", "real");
  const stored = later.next
    .map((next, i) => [next, states[i]] as const)
    .filter(([next]) => next.op !== "constant" && next.sort !== "bool");
  const shift = new Substitution(terms, [
    ...states.filter(({ sort }) => sort !== "bool").map((state) => [state, unreadable] as const),
    ...stored,
  ]);
  const shifted = atoms
    .map((atom) => shift.apply(atom))
    .map((atom) => (atom.op === "not" ? atom.args[0] : atom))
    .filter(isComparison);
  const pure = stateTerms({ ...system, inputs: [...system.inputs, unreadable] }, [...atoms, ...shifted]);
  return [...new Set([...shifted, ...atoms])].filter((atom) => pure.has(atom));
}
