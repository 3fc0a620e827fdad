import type { Term } from "../../logic/term";
import type { Domains } from "../../system/domains";
import { selectModes } from "../../system/modes";
import type { EngineContext } from "../engine";

/** `x = v` for each value of each mode variable. Without selection, every term of finite domain counts as one. */
export function modePredicates({ system, uses }: EngineContext, domains: Domains): Term[] {
  if (!uses("modes")) return [];
  const { terms } = system;
  const variables = uses("mode-selection") ? selectModes(system, domains) : [...system.states, ...system.signals];
  return variables.flatMap(
    (variable) => domains.get(variable)?.map((value) => terms.equal(variable, terms.constant(value))) ?? [],
  );
}
