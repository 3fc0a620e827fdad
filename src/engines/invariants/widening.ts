import {
  absolute,
  add,
  ceiling,
  compare,
  divide,
  floor,
  multiply,
  negate,
  type Rational,
  sign,
  sortedDistinct,
} from "../../base/rational";
import { constantsOf } from "../../system/random-inputs";
import type { System } from "../../system/system";

/** How often a bound may rise to exactly what was seen, and then to the next threshold, before it starts to stride. */
const EXACT_RISES = 3;
const CAREFUL_RISES = 10;
const MOST_RISES = 24;

/** Decides where a rising bound goes, so that it cannot rise for ever. */
export class Widening {
  /** The model's constants and their neighbours, with both signs. */
  private readonly thresholds: readonly Rational[];
  /** No relation among the model's constants is likely to give a bound this large. */
  private readonly ceiling: Rational;

  constructor(system: System) {
    const near = constantsOf(system).flatMap((constant) => [constant, add(constant, 1), add(constant, -1)]);
    this.thresholds = sortedDistinct([...near, ...near.map(negate)]);
    this.ceiling = multiply(4, this.thresholds[this.thresholds.length - 1]);
  }

  isUnbounded(value: Rational): boolean {
    return compare(value, this.ceiling) > 0;
  }

  /** A bound of at least `value` for a term whose bound has risen `rises` times, or none. */
  widen(value: Rational, rises: number, integral: boolean): Rational | undefined {
    const { thresholds } = this;
    if (integral && rises < EXACT_RISES) return value;
    const place = thresholds.findIndex((threshold) => compare(threshold, value) >= 0);
    const threshold = place < 0 ? undefined : thresholds[place + 2 ** Math.max(0, rises - CAREFUL_RISES) - 1];
    if (integral) return threshold === undefined ? undefined : ceiling(threshold);
    // A filter nears its limit for ever, and the limit is seldom a constant of the model.
    if (rises >= MOST_RISES) return undefined;
    const round = roundedUp(value);
    return rises < CAREFUL_RISES && threshold !== undefined && compare(threshold, round) < 0 ? threshold : round;
  }
}

/** The next number with one significant digit. */
function roundedUp(value: Rational): Rational {
  if (sign(value) === 0) return 0;
  let unit: Rational = divide(1, 100);
  while (compare(floor(divide(absolute(value), unit)), 10) >= 0) unit = multiply(unit, 10);
  return multiply(ceiling(divide(value, unit)), unit);
}
