import type { Task } from "../../base/task";
import type { Term } from "../../logic/term";
import type { Terms } from "../../logic/terms";
import { isBlastedVariable, isMachineVariable, wordOf } from "../../logic/words";
import { stateBits } from "../../system/bit-level";
import type { EngineContext } from "../engine";
import { Candidates } from "./conjectures";
import { proveConjecture } from "./houdini";

/** Of a state that solvers see as a number, only the bits that tell its stride are worth their cost. */
const LOW_BITS = 3;

function lowBits(terms: Terms, state: Term): Term[] {
  return Array.from({ length: Math.min(LOW_BITS, wordOf(state).width) }, (_, position) => {
    const residue = terms.words.wrap(state, { signed: false, width: position + 1 });
    return terms.compare("<=", terms.constant(2 ** position), residue);
  });
}

/** The bits of machine states that never change, which is to a word of flags what an interval is to a counter. */
export function* constantBits(context: EngineContext): Task {
  const { terms, states } = context.system;
  const literals = states
    .filter((state) => isMachineVariable(state) && !context.domains.has(state))
    .flatMap((state) => (isBlastedVariable(state) ? stateBits(terms, state) : lowBits(terms, state)))
    .flatMap((bit) => [bit, terms.not(bit)]);
  if (literals.length > 0) yield* proveConjecture(context, new Candidates(literals), 1);
}
