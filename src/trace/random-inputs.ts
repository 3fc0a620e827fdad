import { applyOperator } from "../base/operators";
import type { Random } from "../base/random";
import { add, divide, type Rational, subtract } from "../base/rational";
import { inRange, isUnbounded, mapScalars, rangeOf, type ScalarType, type Type } from "../base/types";
import type { Scalar, Value } from "../base/values";
import { canonicalValue, type Entry, someValue, Table } from "../base/values";
import type { Environment } from "../kernel/interpreter";

const MOST_ENTRIES = 4;
const DEEPEST = 3;

function randomValue(random: Random, type: Type, depth: number): Value {
  const value = mapScalars(type, "", (scalar) => randomScalar(random, scalar, depth));
  return depth > 0 ? canonicalValue(value, type) : value;
}

function randomScalar(random: Random, type: ScalarType, depth: number): Scalar {
  if (isUnbounded(type) && depth >= DEEPEST) return someValue(type) as Scalar;
  if (type.kind === "recursive")
    return applyOperator("pack", [randomValue(random, type.unfolded, depth + 1)], type) as Scalar;
  if (type.kind === "table") {
    const draw = (part: Type): Value => randomValue(random, part, depth + 1);
    const entries = Array.from(
      { length: random.between(0, MOST_ENTRIES) },
      (_, i): Entry => [type.size ? i : draw(type.key), draw(type.value)],
    );
    return new Table(type, entries, type.of === "array" ? draw(type.value) : someValue(type.value));
  }
  if (type.kind === "bool") return random.chance(0.5);
  const size = random.pick([1, 3, 10, 10, 100, 1000]);
  if (type.kind === "real") return divide(random.between(-10 * size, 10 * size), 10);
  const range = rangeOf(type) ?? {};
  const { low, high } = range;
  if (typeof low === "number" && typeof high === "number" && high - low < 2 ** 30) return random.between(low, high);
  const value = random.between(-size, size);
  if (inRange(value, range)) return value;
  const near = low === undefined ? subtract(high as Rational, Math.abs(value)) : add(low, Math.abs(value));
  return inRange(near, range) ? near : (low as Rational);
}

/** Random inputs, and random results of what has no body. Undefined values, such as that of an unguarded `pre`, stay nil. */
export function randomInputs(random: Random): Environment {
  const draw = (type: Type): Value => randomValue(random, type, 0);
  return { input: ({ type }) => draw(type), choose: ({ type, external }) => (external ? draw(type) : null) };
}
