import type { Scalar, Value } from "../base/operators";
import type { Random } from "../base/random";
import { add, divide, type Rational, subtract } from "../base/rational";
import { inRange, mapScalars, rangeOf, type ScalarType, type Type } from "../base/types";
import type { Environment } from "../kernel/interpreter";

function randomScalar(random: Random, type: ScalarType): Scalar {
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
  const draw = (type: Type): Value => mapScalars(type, "", (scalar) => randomScalar(random, scalar));
  return { input: ({ type }) => draw(type), choose: ({ type, external }) => (external ? draw(type) : null) };
}
