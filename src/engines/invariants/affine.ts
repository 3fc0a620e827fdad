import { add, divide, isSmall, multiply, negate, type Rational } from "../../base/rational";
import { spend } from "../../base/work";
import { addScaled, type Linear, linearConstant, linearOf } from "../../logic/linear";
import type { Constant, Term } from "../../logic/term";
import type { Terms } from "../../logic/terms";
import type { Conjecture } from "./houdini";

/** `row[0] + Σ row[i + 1] * numbers[i] = 0`. */
type Equation = readonly Rational[];

/**
 * For each guard, the affine equalities among some numbers that hold whenever it does (Karr's domain). A point that
 * violates them costs exactly one equation, so no widening is needed.
 */
export class GuardedEqualities implements Conjecture {
  readonly observed: readonly Term[];

  /** The first guard must be `true`. A guard that has never held has no equations yet. */
  constructor(
    private readonly terms: Terms,
    private readonly guards: readonly Term[],
    private readonly numbers: readonly Term[],
    private readonly spaces: (readonly Equation[] | undefined)[] = guards.map(() => undefined),
  ) {
    this.observed = [...guards, ...numbers];
  }

  weaken(values: readonly Constant[]): boolean {
    const point = [1, ...values.slice(this.guards.length)] as Rational[];
    let changed = false;
    this.spaces.forEach((space, guard) => {
      if (!values[guard]) return;
      const wider = space
        ? including(space, point)
        : point.slice(1).map((value, i) => point.map((_, j) => (j === 0 ? negate(value) : j === i + 1 ? 1 : 0)));
      changed ||= wider !== space;
      this.spaces[guard] = wider;
    });
    return changed;
  }

  atoms(): Term[] {
    const { terms, numbers, spaces } = this;
    const equality = (row: Equation): Term =>
      terms.comparison(
        "=",
        numbers.reduce(
          (total: Linear, number, i) => addScaled(total, row[i + 1], linearOf(number)),
          linearConstant(row[0]),
        ),
      );
    const everywhere = new Set(spaces[0]?.map(equality));
    return this.guards.flatMap((guard, index) => {
      const space = spaces[index];
      if (!space) return [terms.not(guard)];
      if (index === 0 || space.length === everywhere.size) return index === 0 ? [...everywhere] : [];
      return space
        .map(equality)
        .filter((atom) => !everywhere.has(atom))
        .map((atom) => terms.implies(guard, atom));
    });
  }

  copy(): Conjecture {
    return new GuardedEqualities(this.terms, this.guards, this.numbers, [...this.spaces]);
  }
}

/** The equations of the least affine space that holds a space and a point. Taking the first as pivot keeps them in echelon form. */
function including(space: readonly Equation[], point: readonly Rational[]): readonly Equation[] {
  spend(space.length * point.length);
  const residues = space.map((row) =>
    row.reduce((total, coefficient, i) => (coefficient === 0 ? total : add(total, multiply(coefficient, point[i]))), 0),
  );
  const pivot = residues.findIndex((residue) => residue !== 0);
  if (pivot < 0) return space;
  const combined = space.map((row, i) => {
    const factor = negate(divide(residues[i], residues[pivot]));
    return factor === 0 ? row : row.map((coefficient, j) => add(coefficient, multiply(factor, space[pivot][j])));
  });
  return combined.filter((row, i) => i !== pivot && row.every(isSmall));
}
