import { LIMITS, LimitExceeded } from "./limits";
import { spend } from "./work";

/**
 * An exact number. Each has one representation: a safe integer is a `number`, and anything else is a `Fraction` in
 * lowest terms whose parts are both `number` if both are safe, and both `bigint` otherwise.
 */
export type Rational = number | Fraction;

export class Fraction {
  constructor(
    readonly numerator: number | bigint,
    readonly denominator: number | bigint,
  ) {}

  toString(): string {
    return this.denominator === 1n ? `${this.numerator}` : `${this.numerator}/${this.denominator}`;
  }
}

const SAFE = Number.MAX_SAFE_INTEGER;
const BIG_SAFE = BigInt(SAFE);
const BIG_LIMIT = 1n << BigInt(LIMITS.numberBits);
const BIG_NEGATIVE_LIMIT = -BIG_LIMIT;

/** A rounded result of safe operands is never safe unless it is exact, so this also detects overflow. */
function safe(n: number): boolean {
  return n <= SAFE && n >= -SAFE;
}

function smallGcd(a: number, b: number): number {
  let x = Math.abs(a);
  let y = Math.abs(b);
  // The remainder of doubles is slow, so it is avoided wherever a rounded quotient is still right.
  while (y > 0x7fffffff || (x > 0x7fffffff && y !== 0)) {
    const rest = x < 2 ** 52 && y < 2 ** 52 ? x - Math.floor(x / y) * y : x % y;
    x = y;
    y = rest;
  }
  if (y === 0) return x;
  let p = x | 0;
  let q = y | 0;
  while (q !== 0) {
    const rest = (p % q) | 0;
    p = q;
    q = rest;
  }
  return p;
}

function bigGcd(a: bigint, b: bigint): bigint {
  let x = a < 0n ? -a : a;
  let y = b < 0n ? -b : b;
  while (y > BIG_SAFE) {
    spend(4);
    const rest = x % y;
    x = y;
    y = rest;
  }
  return y === 0n ? x : BigInt(smallGcd(Number(y), Number(x % y)));
}

function smallRatio(n: number, d: number): Rational {
  const divisor = smallGcd(n, d);
  return divisor === d ? n / d + 0 : new Fraction(n / divisor, d / divisor);
}

function reduced(n: bigint, d: bigint): Rational {
  spend(8);
  if (n <= BIG_SAFE && n >= -BIG_SAFE && d <= BIG_SAFE) {
    return d === 1n || n === 0n ? Number(n) : new Fraction(Number(n), Number(d));
  }
  if (n > BIG_LIMIT || n < BIG_NEGATIVE_LIMIT || d > BIG_LIMIT) {
    throw new LimitExceeded(`a number grew past the limit of ${LIMITS.numberBits} bits`);
  }
  return n === 0n ? 0 : new Fraction(n, d);
}

/** The number `n / d`, for nonzero `d`. */
export function ratio(n: bigint, d = 1n): Rational {
  if (d === 1n) return reduced(n, d);
  const divisor = d < 0n ? -bigGcd(n, d) : bigGcd(n, d);
  return reduced(n / divisor, d / divisor);
}

function top(a: Rational): number | bigint {
  return typeof a === "number" ? a : a.numerator;
}

function bottom(a: Rational): number | bigint {
  return typeof a === "number" ? 1 : a.denominator;
}

export function numerator(a: Rational): bigint {
  return BigInt(top(a));
}

export function denominator(a: Rational): bigint {
  return BigInt(bottom(a));
}

export function isInteger(a: Rational): boolean {
  return typeof a === "number" || a.denominator === 1n;
}

/** Whether arithmetic on `a` avoids BigInt. */
export function isSmall(a: Rational): boolean {
  return typeof top(a) === "number";
}

export function add(a: Rational, b: Rational): Rational {
  if (typeof a === "number" && typeof b === "number") {
    const sum = a + b;
    if (sum <= SAFE && sum >= -SAFE) return sum;
  }
  return addFractions(a, b);
}

function addFractions(a: Rational, b: Rational): Rational {
  if (a === 0) return b;
  if (b === 0) return a;
  const an = top(a);
  const bn = top(b);
  if (typeof an === "number" && typeof bn === "number") {
    spend(3);
    const ad = bottom(a) as number;
    const bd = bottom(b) as number;
    const common = smallGcd(ad, bd);
    const left = an * (bd / common);
    const right = bn * (ad / common);
    const d = ad * (bd / common);
    if (safe(left) && safe(right) && safe(left + right) && safe(d)) return smallRatio(left + right, d);
  }
  if (isInteger(a) && isInteger(b)) return reduced(BigInt(an) + BigInt(bn), 1n);
  // Knuth, TAOCP 4.5.1: only the denominators' common factor can cancel.
  const ad = denominator(a);
  const bd = denominator(b);
  const common = bigGcd(ad, bd);
  const n = BigInt(an) * (bd / common) + BigInt(bn) * (ad / common);
  const cancelled = common === 1n ? 1n : bigGcd(n, common);
  return reduced(n / cancelled, (ad / common) * (bd / cancelled));
}

export function negate(a: Rational): Rational {
  return typeof a === "number" ? 0 - a : new Fraction(-a.numerator, a.denominator);
}

export function subtract(a: Rational, b: Rational): Rational {
  return add(a, negate(b));
}

export function multiply(a: Rational, b: Rational): Rational {
  if (typeof a === "number" && typeof b === "number") {
    if (a === 0 || b === 0) return 0;
    const product = a * b;
    if (product <= SAFE && product >= -SAFE) return product;
  }
  return multiplyFractions(a, b);
}

function multiplyFractions(a: Rational, b: Rational): Rational {
  if (a === 0 || b === 1) return a;
  if (b === 0 || a === 1) return b;
  const an = top(a);
  const bn = top(b);
  if (typeof an === "number" && typeof bn === "number") {
    spend(3);
    const first = smallGcd(an, bottom(b) as number);
    const second = smallGcd(bn, bottom(a) as number);
    const n = (an / first) * (bn / second);
    const d = ((bottom(a) as number) / second) * ((bottom(b) as number) / first);
    if (safe(n) && safe(d)) return d === 1 ? n : new Fraction(n, d);
  }
  if (isInteger(a) && isInteger(b)) return reduced(BigInt(an) * BigInt(bn), 1n);
  const first = bigGcd(BigInt(an), denominator(b));
  const second = bigGcd(BigInt(bn), denominator(a));
  return reduced((BigInt(an) / first) * (BigInt(bn) / second), (denominator(a) / second) * (denominator(b) / first));
}

function invert(a: Rational): Rational {
  if (a === 0) throw new RangeError("division by zero");
  const n = top(a);
  if (typeof n === "bigint") return n < 0n ? reduced(-denominator(a), -n) : reduced(denominator(a), n);
  const d = (bottom(a) as number) * Math.sign(n);
  return n === 1 || n === -1 ? d : new Fraction(d, Math.abs(n));
}

export function divide(a: Rational, b: Rational): Rational {
  if (b === 1) return a;
  return b === -1 ? negate(a) : multiply(a, invert(b));
}

/** `a / b` for integers, where `b` is known to divide `a`. */
export function divideExactly(a: Rational, b: Rational): Rational {
  return typeof a === "number" && typeof b === "number" ? a / b + 0 : reduced(numerator(a) / numerator(b), 1n);
}

export function sign(a: Rational): number {
  if (typeof a === "number") return a > 0 ? 1 : a < 0 ? -1 : 0;
  return a.numerator > 0 ? 1 : -1;
}

export function absolute(a: Rational): Rational {
  return sign(a) < 0 ? negate(a) : a;
}

/** Negative, zero or positive as `a` is below, at or above `b`. */
export function compare(a: Rational, b: Rational): number {
  if (typeof a === "number" && typeof b === "number") return a < b ? -1 : a > b ? 1 : 0;
  return compareFractions(a, b);
}

function compareFractions(a: Rational, b: Rational): number {
  const an = top(a);
  const bn = top(b);
  if (typeof an === "number" && typeof bn === "number") {
    const left = an * (bottom(b) as number);
    const right = bn * (bottom(a) as number);
    // Rounding is monotonic, so products that differ after it differ the same way before it.
    if (left !== right) return left < right ? -1 : 1;
    if (safe(left)) return 0;
  }
  const left = BigInt(an) * denominator(b);
  const right = BigInt(bn) * denominator(a);
  return left < right ? -1 : left > right ? 1 : 0;
}

export function equal(a: Rational, b: Rational): boolean {
  if (typeof a === "number" || typeof b === "number") return a === b;
  return a.numerator === b.numerator && a.denominator === b.denominator;
}

export function floor(a: Rational): Rational {
  if (isInteger(a)) return a;
  const n = numerator(a);
  return reduced(n / denominator(a) - (n < 0n ? 1n : 0n), 1n);
}

export function ceiling(a: Rational): Rational {
  return negate(floor(negate(a)));
}

/** Euclidean quotient: `a = b * quotient + remainder` with `0 <= remainder < |b|`. */
export function quotient(a: Rational, b: Rational): Rational {
  return sign(b) > 0 ? floor(divide(a, b)) : ceiling(divide(a, b));
}

export function remainder(a: Rational, b: Rational): Rational {
  return subtract(a, multiply(b, quotient(a, b)));
}

/** The largest positive number of which both are integer multiples; `gcd(0, b)` is `|b|`. */
export function gcd(a: Rational, b: Rational): Rational {
  if (typeof a === "number" && typeof b === "number") return smallGcd(a, b);
  if (isInteger(a) && isInteger(b)) return reduced(bigGcd(numerator(a), numerator(b)), 1n);
  const ad = denominator(a);
  const bd = denominator(b);
  return ratio(bigGcd(numerator(a), numerator(b)), (ad / bigGcd(ad, bd)) * bd);
}

/** A key for maps: equal numbers have identical keys. */
export function keyOf(a: Rational): number | string {
  return typeof a === "number" ? a : a.toString();
}

/** The distinct numbers of a list, in increasing order. */
export function sortedDistinct(numbers: readonly Rational[]): Rational[] {
  return numbers.toSorted(compare).filter((value, i, sorted) => i === 0 || !equal(value, sorted[i - 1]));
}
