/** The points on which tools that accept the same text give it different meanings. */
export interface Dialect {
  /** `-x div 2` is `(-x) div 2` rather than `-(x div 2)`. */
  readonly tightMinus: boolean;
  /** Each variable has one value before the first step, within its range, and identical calls are one instance. */
  readonly sharedPast: boolean;
  /** Assertions of called nodes, and those unrelated to the properties, do not constrain a run. */
  readonly localAssertions: boolean;
  /** A suspended node goes on computing with frozen memories, so that defaults inside it are read at step 0. */
  readonly guardedCondact: boolean;
  /** A read outside an array gives the last element rather than an unspecified value. */
  readonly lastElementOutside: boolean;
  /** The equations of an instantaneous cycle are constraints rather than an error. */
  readonly cyclicConstraints: boolean;
  /** A range that follows from the types alone needs no proof. */
  readonly staticRanges: boolean;
  /** Without `--%MAIN`, the last node is the main one, rather than every node that nothing calls. */
  readonly lastNodeIsMain: boolean;
}

export const DIALECT_NAMES = ["lus", "jkind"] as const;
export type DialectName = (typeof DIALECT_NAMES)[number];

export function dialectNamed(name: DialectName): Dialect {
  const jkind = name === "jkind";
  return {
    tightMinus: jkind,
    sharedPast: jkind,
    localAssertions: jkind,
    guardedCondact: jkind,
    lastElementOutside: jkind,
    cyclicConstraints: jkind,
    staticRanges: jkind,
    lastNodeIsMain: jkind,
  };
}
