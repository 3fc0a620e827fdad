import { DEFAULT_ENGINES, ENGINE_NAMES, GENERATORS } from "../src/engines/names";
import { modus, type Tool } from "./tools";

function configured(
  name: string,
  engines: readonly string[],
  disabled: readonly string[],
  flags: readonly string[],
): Tool {
  return modus(name, [
    "--engines",
    engines.join(),
    ...(disabled.length > 0 ? ["--disable", disabled.join()] : []),
    ...flags,
  ]);
}

const PLAIN = ["bmc", "induction"];
const TEMPLATES = [...PLAIN, "implications", "orderings"];
const NO_MODES = ["domains", "modes"];
const LADDER = [...GENERATORS, "simulation", "ic3"];

/** Sets of ways to run modus, to be compared with each other. */
export const CONFIGURATIONS: Record<string, (flags: readonly string[]) => Tool[]> = {
  default: (flags) => [modus("modus", flags)],

  /** The seven of "Incremental Verification with Mode Variable Invariants in State Machines". */
  paper: (flags) => [
    configured("A: one property, no invariants", PLAIN, [...NO_MODES, "multi-property"], flags),
    configured("B: all properties, no invariants", PLAIN, NO_MODES, flags),
    configured("C: one property, no mode invariants", TEMPLATES, [...NO_MODES, "multi-property"], flags),
    configured("D: all properties, no mode invariants", TEMPLATES, NO_MODES, flags),
    configured(
      "E: one property, mode invariants",
      [...TEMPLATES, "intervals"],
      ["mode-selection", "multi-property"],
      flags,
    ),
    configured("F: all properties, mode invariants", [...TEMPLATES, "intervals"], ["mode-selection"], flags),
    configured("G: all properties, selected mode invariants", [...TEMPLATES, "intervals"], [], flags),
  ],

  /** The default engines added one by one, and then each of the others added to them all. */
  engines: (flags) => [
    configured("bmc, induction", PLAIN, [], flags),
    ...LADDER.map((engine, i) => configured(`+ ${engine}`, [...PLAIN, ...LADDER.slice(0, i + 1)], [], flags)),
    ...ENGINE_NAMES.slice(DEFAULT_ENGINES.length).map((engine) =>
      configured(`default + ${engine}`, [...DEFAULT_ENGINES, engine], [], flags),
    ),
  ],

  /** The same engines on one thread, so that only the solver differs. */
  solvers: (flags) => ["builtin", "z3"].map((solver) => modus(solver, ["--jobs", "1", "--solver", solver, ...flags])),
};
