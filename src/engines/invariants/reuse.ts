import type { Task } from "../../base/task";
import { importTerms, type PortableTerms } from "../../logic/portable";
import { variablesOf } from "../../logic/term";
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
  const known = new Set([...states, ...inputs]);
  const candidates = importTerms(terms, earlier.terms).filter((term) =>
    variablesOf([term]).every((variable) => known.has(variable)),
  );
  if (candidates.length === 0) return;
  yield* proveConjecture(
    context,
    new Candidates([...new Set([...candidates, ...later.properties])]),
    Math.max(1, earlier.depth),
  );
}
