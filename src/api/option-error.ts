import { didYouMean, quotedList } from "../base/wording";

/** An option has a value that it cannot have. */
export class OptionError extends Error {
  override readonly name = "OptionError";
}

/** @internal */
export function oneOf<T extends string>(what: string, value: string, allowed: readonly T[]): T {
  if (allowed.includes(value as T)) return value as T;
  const hint =
    didYouMean(value, allowed) ?? (allowed.length > 0 ? `the choices are ${quotedList(allowed, 20)}` : "there is none");
  throw new OptionError(`unknown ${what} \`${value}\`; ${hint}`);
}
