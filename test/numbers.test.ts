import fc from "fast-check";
import { expect, test } from "vitest";
import { formatReal, parseNumber } from "../src/base/numerals";
import * as Q from "../src/base/rational";

const near = (centre) => fc.bigInt(centre - 3n, centre + 3n);
const edges = [0n, 2n ** 26n, 2n ** 31n, 2n ** 52n, 2n ** 53n, 2n ** 64n].flatMap((size) => [near(size), near(-size)]);
const integer = fc.oneof(fc.bigInt(-50n, 50n), fc.bigInt(-(2n ** 54n), 2n ** 54n), ...edges);
const nonzero = integer.filter((n) => n !== 0n);
const fraction = fc.tuple(integer, fc.oneof(fc.constant(1n), nonzero));
const holds = (...args) => fc.assert(fc.property(...args), { seed: 1, numRuns: 5000 });

const gcd = (a, b) => (b === 0n ? (a < 0n ? -a : a) : gcd(b, a % b));

/** The one representation of n / d, worked out with BigInt alone. */
function expectExactly(actual, n, d) {
  const divisor = gcd(n, d) * (d < 0n ? -1n : 1n);
  const parts = [n / divisor, d / divisor];
  const small = parts.every((part) => Number.isSafeInteger(Number(part)));
  const [numerator, denominator] = small ? parts.map(Number) : parts;
  expect(actual).toEqual(denominator === 1 ? numerator : { numerator, denominator });
}

test("arithmetic is exact around the limits of machine integers", () => {
  holds(fraction, fraction, ([a, b], [c, d]) => {
    const [x, y] = [Q.ratio(a, b), Q.ratio(c, d)];
    expectExactly(Q.add(x, y), a * d + c * b, b * d);
    expectExactly(Q.subtract(x, y), a * d - c * b, b * d);
    expectExactly(Q.multiply(x, y), a * c, b * d);
    if (c !== 0n) expectExactly(Q.divide(x, y), a * d, b * c);
    expect(Q.compare(x, y)).toBe(Math.sign(Number((a * d - c * b) * b * d)));
  });
});

test("division is Euclidean", () => {
  holds(integer, nonzero, (a, b) => {
    const [q, r] = [Q.quotient, Q.remainder].map((operation) => Q.numerator(operation(Q.ratio(a), Q.ratio(b))));
    expect([b * q + r, r >= 0n && r < gcd(b, 0n)]).toEqual([a, true]);
    expectExactly(Q.gcd(Q.ratio(a), Q.ratio(b)), gcd(a, b), 1n);
  });
});

test("a real reads back as it was written", () => {
  holds(fraction, ([a, b]) => expectExactly(parseNumber(formatReal(Q.ratio(a, b))), a, b));
});

test.each([
  ["0x1F", "31.0"],
  [".5", "0.5"],
  ["1.", "1.0"],
  ["-1.25e-2", "-0.0125"],
  ["2/6", "1/3"],
])("%s is %s", (written, value) => expect(formatReal(parseNumber(written))).toBe(value));

test.each(["", ".", "1/0", "1e999999", "1,5", "NaN"])("%j is no number", (written) =>
  expect(parseNumber(written)).toBeUndefined(),
);
