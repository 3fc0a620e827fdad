import { absolute, divide, sign } from "../../base/rational";
import type { Constraint } from "../../logic/implicant";
import { addScaled } from "../../logic/linear";
import { constraintOf } from "../../logic/projection";
import type { Term } from "../../logic/term";
import type { Terms } from "../../logic/terms";
import type { Cube } from "../../system/preimage";

const MOST_INEQUALITIES = 8;

/**
 * The larger cubes in which two inequalities give way to a sum of them. A sum relates variables where its parts only
 * bound them: from `x >= 999` and `y <= 598` comes `x - y >= 401`, which is true of a whole family of cubes that
 * would otherwise be blocked one constant at a time.
 */
export function combinations(terms: Terms, cube: Cube): Cube[] {
  const inequalities = cube.flatMap((literal): [Term, Constraint][] => {
    const constraint = constraintOf(literal);
    return constraint?.relation === "<=" || constraint?.relation === "<" ? [[literal, constraint]] : [];
  });
  if (inequalities.length > MOST_INEQUALITIES) return [];
  return inequalities.flatMap(([first, a], i) =>
    inequalities.slice(0, i).flatMap(([second, b]) => {
      const shared = a.linear.terms.findIndex(
        (term, at) =>
          sign(b.linear.coefficients[b.linear.terms.indexOf(term)] ?? 0) === -sign(a.linear.coefficients[at]),
      );
      const factor =
        shared < 0
          ? 1
          : absolute(
              divide(
                a.linear.coefficients[shared],
                b.linear.coefficients[b.linear.terms.indexOf(a.linear.terms[shared])],
              ),
            );
      const sum = terms.comparison(
        a.relation === "<" || b.relation === "<" ? "<" : "<=",
        addScaled(a.linear, factor, b.linear),
      );
      return sum.op === "constant"
        ? []
        : [[...cube.filter((literal) => literal !== first && literal !== second && literal !== sum), sum]];
    }),
  );
}
