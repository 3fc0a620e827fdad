import type { Task } from "../../base/task";
import type { Model } from "../../logic/model";
import { postOrder, type Term, variablesOf } from "../../logic/term";
import { isBlastedVariable } from "../../logic/words";
import { stateBits } from "../../system/bit-level";
import { type Cube, Preimages } from "../../system/preimage";
import type { EngineContext } from "../engine";
import { searchFrames } from "./ic3";

/**
 * IC3 whose cubes speak of single bits, as in hardware. A projected literal about words gives way to the values of
 * all that it reads, and generalisation then drops the bits that do not matter.
 */
export function* bitLevelIc3(context: EngineContext): Task {
  const { system, domains, anywhere } = context;
  const { terms } = system;
  if (!system.states.some(isBlastedVariable)) return;
  const preimages = new Preimages(system, domains);

  const inBits = (model: Model, project: (step: Model) => Cube): Cube => {
    const step = preimages.stepOf(model, anywhere, 0);
    const literals = project(step).flatMap((literal): Term[] => {
      const variables = variablesOf([literal]);
      const words = variables.filter(isBlastedVariable);
      const flags = variables.filter(({ sort }) => sort === "bool");
      const readsFunction = postOrder([literal]).some(({ op }) => op === "apply");
      if (readsFunction || words.length === 0 || words.length + flags.length < variables.length) return [literal];
      const atoms = [...flags, ...words.flatMap((word) => stateBits(terms, word))];
      return atoms.map((atom) => (step.holds(atom) ? atom : terms.not(atom)));
    });
    return [...new Set(literals)];
  };
  yield* searchFrames(context, {
    engine: "ic3",
    exact: true,
    violating: (property, model) => inBits(model, (step) => preimages.enabling([property], step)),
    before: (cube, model) => inBits(model, (step) => preimages.before(cube, step)),
    refine: () => {
      throw new Error("a chain of cubes of bits holds no run");
    },
  });
}
