export const DIALECT_NAMES = ["lus", "jkind", "lustrec", "velus", "scade", "ept"] as const;
export type DialectName = (typeof DIALECT_NAMES)[number];

/** The points on which tools that accept the same text give it different meanings. */
export interface Dialect {
  /** The parser goes by the name, for precedences and for the few spellings that clash. */
  readonly name: DialectName;
  /** A weak transition cannot follow a strong one in the same tick. */
  readonly singleAutomata: boolean;
  /** A value that may be nil is an error rather than a warning. */
  readonly strictInitialisation: boolean;
  /** A stream that is too fast for a `merge` branch or for `when` is sampled rather than refused. */
  readonly implicitSampling: boolean;
  /** The parameters whose clocks are inferred. Others are on the base clock unless they declare another. */
  readonly inferredClocks: readonly ("input" | "output")[];
  /** An integer literal may stand for a real or a machine integer. */
  readonly polymorphicLiterals: boolean;
  /** A function may call a node that has no memory. */
  readonly inferredFunctions: boolean;
  /** A constructor that has two cases is an error rather than a warning. */
  readonly distinctCases: boolean;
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

export function dialectNamed(name: DialectName): Dialect {
  const among = (...names: DialectName[]): boolean => names.includes(name);
  const jkind = among("jkind");
  return {
    name,
    singleAutomata: among("scade"),
    strictInitialisation: among("velus", "scade", "ept"),
    implicitSampling: among("lus", "jkind"),
    inferredClocks: among("velus") ? [] : among("lus", "jkind") ? ["output"] : ["input", "output"],
    polymorphicLiterals: among("velus", "scade"),
    inferredFunctions: among("ept"),
    distinctCases: among("velus", "ept"),
    sharedPast: jkind,
    localAssertions: jkind,
    guardedCondact: jkind,
    lastElementOutside: jkind,
    cyclicConstraints: jkind,
    staticRanges: jkind,
    lastNodeIsMain: jkind,
  };
}

/** The dialect that a file's extension stands for. */
export function dialectOfFile(file: string): DialectName {
  return /\.scade$/i.test(file) ? "scade" : /\.ept$/i.test(file) ? "ept" : "lus";
}
