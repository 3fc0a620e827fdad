import { LIMITS } from "./limits";
import { denominator, numerator, type Rational, ratio } from "./rational";

/** Reads `12`, `-1.5e3`, `.5`, `0x1F` or `1/3` exactly. Gives `undefined` for other text, or past the digit limit. */
export function parseNumber(text: string): Rational | undefined {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  if (text.length > LIMITS.literalDigits) return undefined;
  return /^0x[\da-f]+$/i.test(text)
    ? ratio(BigInt(text))
    : (parseFraction(text) ?? parseDecimal(text) ?? parseHexadecimal(text));
}

/** Reads what `String` makes of a `Rational`, at any length. */
export function parseFraction(text: string): Rational | undefined {
  const parts = /^(-?\d+)(?:\/(0*[1-9]\d*))?$/.exec(text);
  return parts ? ratio(BigInt(parts[1]), BigInt(parts[2] ?? 1)) : undefined;
}

function parseDecimal(text: string): Rational | undefined {
  const parts = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(text);
  if (!parts) return undefined;
  const [, sign, whole, decimals = "", exponent = "0"] = parts;
  const shift = Number(exponent) - decimals.length;
  if (Math.abs(shift) > LIMITS.literalDigits) return undefined;
  const digits = BigInt(whole + decimals) * (sign === "-" ? -1n : 1n);
  return shift >= 0 ? ratio(digits * 10n ** BigInt(shift)) : ratio(digits, 10n ** BigInt(-shift));
}

function parseHexadecimal(text: string): Rational | undefined {
  const parts = /^0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?(?:p([+-]?\d+))?$/i.exec(text);
  if (!parts) return undefined;
  const [, whole, places = "", exponent = "0"] = parts;
  const shift = Number(exponent) - 4 * places.length;
  if (Math.abs(shift) > LIMITS.literalDigits) return undefined;
  const digits = BigInt(`0x${whole}${places}`);
  return shift >= 0 ? ratio(digits << BigInt(shift)) : ratio(digits, 1n << BigInt(-shift));
}

const MOST_DECIMALS = 40;

/** Writes a real exactly: as a decimal such as `2.0` or `-0.125` where a short one exists, else as `1/3`. */
export function formatReal(value: Rational): string {
  const n = numerator(value);
  const d = denominator(value);
  if (10n ** BigInt(MOST_DECIMALS) % d !== 0n) return String(value);
  let places = 1;
  while (10n ** BigInt(places) % d !== 0n) places++;
  const digits = String(((n < 0n ? -n : n) * 10n ** BigInt(places)) / d).padStart(places + 1, "0");
  return `${n < 0n ? "-" : ""}${digits.slice(0, -places)}.${digits.slice(-places)}`;
}
