import type { Task } from "../../base/task";
import { importTerms, type PortableTerms } from "../../logic/portable";
import { Substitution } from "../../logic/substitution";
import { type Term, variablesOf } from "../../logic/term";
import type { EngineContext } from "../engine";
import { Candidates } from "./conjectures";
import { proveConjecture } from "./houdini";

/** Invariants of an earlier version of the model, and the deepest induction that they needed. */
export interface EarlierInvariants {
  readonly terms: PortableTerms;
  readonly depth: number;
}

/** Proves again those earlier invariants whose variables the model still has. None is used before that. */
export function* reuseInvariants(context: EngineContext, earlier: EarlierInvariants): Task {
  const { terms, states, inputs, later } = context.system;
  // A variable is known by its name and sort, since its machine type and its form may have changed.
  const keyOf = ({ name, sort }: Term): string => `${sort} ${name}`;
  const known = new Map([...states, ...inputs].map((variable) => [keyOf(variable), variable]));
  const stored = importTerms(terms, earlier.terms).filter((term) =>
    variablesOf([term]).every((variable) => known.has(keyOf(variable))),
  );
  const current = new Substitution(
    terms,
    variablesOf(stored).map((variable) => [variable, known.get(keyOf(variable)) as Term]),
  );
  const candidates = stored.map((term) => current.apply(term));
  if (candidates.length === 0) return;
  yield* proveConjecture(
    context,
    new Candidates([...new Set([...candidates, ...later.properties])]),
    Math.max(1, earlier.depth),
  );
}
