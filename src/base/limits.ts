/** Sizes past which a model is refused. docs/limits.md lists them for users. */
export const LIMITS = {
  fileBytes: 64 * 2 ** 20,
  /** Open parentheses, `if`s and pending operators in one expression. */
  expressionNesting: 10_000,
  /** Calls, brackets, braces, types, blocks and includes inside each other. */
  structureNesting: 200,
  scalarsInType: 100_000,
  /** Scalar streams and operators of the main node once every call is inlined. */
  inlinedSize: 5_000_000,
  literalDigits: 5_000,
  numberBits: 262_144,
  diagnostics: 100,
} as const;

/** A limit was passed where no source position is at hand. */
export class LimitExceeded extends Error {}
