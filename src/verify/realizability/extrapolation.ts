import { spend } from "../../base/work";
import { isComparison, type Term } from "../../logic/term";
import { type Cube, entails } from "../../system/preimage";

/** A literal without its constant. */
function shapeOf(literal: Term): string {
  const atom = literal.op === "not" ? literal.args[0] : literal;
  return isComparison(atom) ? `${literal.op} ${atom.op === "="} ${atom.args[0].id}` : `${literal.id}`;
}

/** The widening of Cousot and Halbwachs, on cubes that differ only in constants: the bounds that the later one keeps. */
export function extrapolated(cubes: readonly Cube[]): Cube[] {
  const latest = new Map<string, Cube>();
  const limits = new Map<string, Cube>();
  for (const cube of cubes) {
    spend(10 * cube.length);
    const shape = cube.map(shapeOf).sort().join();
    const earlier = latest.get(shape);
    latest.set(shape, cube);
    const kept = earlier?.filter((bound) => cube.some((literal) => entails(literal, bound)));
    if (kept && kept.length > 0 && kept.length < cube.length) limits.set(shape, kept);
  }
  return [...limits.values()];
}
