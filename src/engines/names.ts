export const ENGINE_NAMES = ["bmc", "induction", "intervals", "implications", "orderings"] as const;
export type EngineName = (typeof ENGINE_NAMES)[number];

export const TECHNIQUE_NAMES = ["slicing", "compression", "domains", "modes", "mode-selection", "multi-property"] as const;
export type TechniqueName = (typeof TECHNIQUE_NAMES)[number];
