/** A literal is twice its variable, plus one if it is negated; `literal ^ 1` is its negation. */
export type Literal = number;

/** Variable 0 is true from the start. */
export const TRUE: Literal = 0;
export const FALSE: Literal = 1;

type Growable = Int8Array | Int32Array | Float64Array;

/** A copy of `array` with room for `length` entries. */
export function grown<T extends Growable>(array: T, length: number): T {
  const larger = new (array.constructor as new (length: number) => T)(length);
  larger.set(array);
  return larger;
}
