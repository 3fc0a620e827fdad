/** The engines that only find lemmas, from which another has to conclude. */
export const GENERATORS = [
  "intervals",
  "implications",
  "orderings",
  "equalities",
  "differences",
  "hulls",
  "hierarchy",
] as const;

/** The engines that run unless others are chosen. */
export const DEFAULT_ENGINES = ["bmc", "induction", "ic3", "simulation", ...GENERATORS] as const;

export const ENGINE_NAMES = [
  ...DEFAULT_ENGINES,
  "ic3-abstract",
  "interpolation",
  "abstraction",
  "termination",
] as const;
export type EngineName = (typeof ENGINE_NAMES)[number];

export const TECHNIQUE_NAMES = [
  "slicing",
  "splitting",
  "multi-property",
  "compression",
  "domains",
  "modes",
  "mode-selection",
  "premise",
  "acceleration",
] as const;
export type TechniqueName = (typeof TECHNIQUE_NAMES)[number];
