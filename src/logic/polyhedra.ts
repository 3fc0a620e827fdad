import { add, divide, gcd, multiply, negate, type Rational, sign } from "../base/rational";
import { spend } from "../base/work";
import type { Constraint } from "./implicant";
import type { Term } from "./term";

/** Convex polyhedra by the double description method (Motzkin; Chernikova). */

type Vector = readonly Rational[];

/** All nonnegative combinations of `rays` plus any combination of `lines`. */
interface Cone {
  readonly rays: readonly Vector[];
  readonly lines: readonly Vector[];
}

/** The method is exponential at worst, so it gives up at this many rays. */
const MOST_RAYS = 400;

function dot(a: Vector, b: Vector): Rational {
  spend(a.length);
  return a.reduce((total, value, i) => add(total, multiply(value, b[i])), 0);
}

/** `a + factor * b`, scaled to coprime integers. */
function combined(a: Vector, factor: Rational, b: Vector): Vector {
  spend(4 * a.length);
  const sum = a.map((value, i) => add(value, multiply(factor, b[i])));
  const divisor = sum.reduce(gcd, 0);
  return divisor === 0 ? sum : sum.map((value) => divide(value, divisor));
}

/** The vectors whose product is nonnegative with each ray of a cone and zero with each line. */
function dual(cone: Cone, dimension: number): Cone | undefined {
  let lines: Vector[] = Array.from({ length: dimension }, (_, i) =>
    Array.from({ length: dimension }, (_, j) => (i === j ? 1 : 0)),
  );
  /** With each ray, the set of the constraints so far that it lies on. */
  let rays: { vector: Vector; tight: bigint }[] = [];
  const constraints = [...cone.lines, ...cone.lines.map((line) => line.map(negate)), ...cone.rays];
  for (const [index, constraint] of constraints.entries()) {
    const bit = 1n << BigInt(index);
    const crossing = lines.find((line) => dot(line, constraint) !== 0);
    if (crossing) {
      const slope = dot(crossing, constraint);
      const flattened = (vector: Vector): Vector =>
        combined(vector, negate(divide(dot(vector, constraint), slope)), crossing);
      lines = lines.filter((line) => line !== crossing).map(flattened);
      rays = rays.map(({ vector, tight }) => ({ vector: flattened(vector), tight: tight | bit }));
      rays.push({ vector: sign(slope) > 0 ? crossing : crossing.map(negate), tight: bit - 1n });
      continue;
    }
    const sided = rays.map((ray) => ({ ...ray, product: dot(ray.vector, constraint) }));
    rays = sided
      .filter(({ product }) => sign(product) >= 0)
      .map(({ vector, tight, product }) => ({ vector, tight: product === 0 ? tight | bit : tight }));
    for (const inside of sided.filter(({ product }) => sign(product) > 0)) {
      for (const outside of sided.filter(({ product }) => sign(product) < 0)) {
        spend(2 * sided.length);
        const common = inside.tight & outside.tight;
        const adjacent = sided.every(
          (other) => other === inside || other === outside || (other.tight & common) !== common,
        );
        if (adjacent)
          rays.push({
            vector: combined(outside.vector, negate(divide(outside.product, inside.product)), inside.vector),
            tight: common | bit,
          });
      }
      if (rays.length > MOST_RAYS) return undefined;
    }
  }
  return { rays: rays.map(({ vector }) => vector), lines };
}

/**
 * The least convex polyhedron that holds two others, as inequalities, or `undefined` if it is too complex. A face is
 * strict if each of the two stays clear of it.
 */
export function convexHull(p: readonly Constraint[], q: readonly Constraint[]): Constraint[] | undefined {
  const variables = [...new Set([...p, ...q].flatMap(({ linear }) => linear.terms))].sort((a, b) => a.id - b.id);
  const dimension = variables.length + 1;
  // A point x is the ray (1, x), and `linear <= 0` is the vector of `-linear`.
  const vectorOf = ({ linear }: Constraint): Vector =>
    [linear.constant, ...variables.map((variable) => linear.coefficients[linear.terms.indexOf(variable)] ?? 0)].map(
      negate,
    );
  const generators = [p, q].map((constraints) => {
    const rays = [
      [1, ...variables.map(() => 0)],
      ...constraints.filter(({ relation }) => relation !== "=").map(vectorOf),
    ];
    return dual({ rays, lines: constraints.filter(({ relation }) => relation === "=").map(vectorOf) }, dimension);
  });
  const [a, b] = generators;
  const hull = a && b && dual({ rays: [...a.rays, ...b.rays], lines: [...a.lines, ...b.lines] }, dimension);
  if (!a || !b || !hull) return undefined;

  const staysClear = (face: Vector, { rays }: Cone, constraints: readonly Constraint[]): boolean => {
    const touching = rays.filter((ray) => dot(ray, face) === 0);
    const excluded = (constraint: Constraint): boolean =>
      constraint.relation === "<" && touching.every((ray) => dot(ray, vectorOf(constraint)) === 0);
    return touching.every((ray) => ray[0] === 0) || constraints.some(excluded);
  };
  const faces = [...hull.rays, ...hull.lines, ...hull.lines.map((line) => line.map(negate))];
  return faces.flatMap((face): Constraint[] => {
    const terms: Term[] = variables.filter((_, i) => face[i + 1] !== 0);
    const linear = {
      terms,
      coefficients: face
        .slice(1)
        .filter((value) => value !== 0)
        .map(negate),
      constant: negate(face[0]),
    };
    return terms.length === 0
      ? []
      : [{ linear, relation: staysClear(face, a, p) && staysClear(face, b, q) ? "<" : "<=" }];
  });
}
