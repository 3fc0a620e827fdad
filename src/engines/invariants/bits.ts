import type { Task } from "../../base/task";
import { stateBits } from "../../system/bit-level";
import type { EngineContext } from "../engine";
import { Candidates } from "./conjectures";
import { proveConjecture } from "./houdini";

/** The bits of machine states that never change, which is to a word of flags what an interval is to a counter. */
export function* constantBits(context: EngineContext): Task {
  const { terms, states } = context.system;
  const literals = states.flatMap((state) => stateBits(terms, state)).flatMap((bit) => [bit, terms.not(bit)]);
  if (literals.length > 0) yield* proveConjecture(context, new Candidates(literals), 1);
}
