import { expect, test } from "vitest";
import { Random } from "../src/base/random";
import { complete } from "../src/base/task";
import { Hulls } from "../src/engines/invariants/hulls";
import { PartialOrder } from "../src/engines/invariants/partial-order";
import { Model } from "../src/logic/model";
import { convexHull } from "../src/logic/polyhedra";
import { constraintOf, eliminate } from "../src/logic/projection";
import { Terms } from "../src/logic/terms";
import { BuiltinSolver } from "../src/solver/builtin/builtin-solver";

const terms = new Terms();
const termOf = ({ linear, relation }) =>
  relation === "<>" ? terms.not(terms.comparison("=", linear)) : terms.comparison(relation, linear);
const at = (variables, values) => new Model(new Map(variables.map((variable, i) => [variable, values[i]])), new Map());
const atMost = (a, b) =>
  terms.compare("<=", ...[a, b].map((side) => (typeof side === "number" ? terms.constant(side) : side)));
const solve = (...formulas) => complete(new BuiltinSolver(terms).check(formulas));
const GRID = [-3, -2, -1, 0, 1, 2, 3].flatMap((x, _, all) => all.map((y) => [x, y]));

test.each(["int", "real"])("a projection over %s keeps its model and adds no state", async (sort) => {
  const random = new Random(1);
  const variables = ["x", "y", "z"].map((name) => terms.variable(name, sort));
  for (let round = 0; round < 150; round++) {
    const model = at(
      variables,
      variables.map(() => random.between(-3, 3)),
    );
    const literals = Array.from({ length: 4 }, () => {
      const sum = variables.reduce(
        (total, variable) => terms.add(total, terms.scale(variable, random.between(-2, 2))),
        terms.constant(0),
      );
      const atom = terms.compare(
        random.pick(["<=", "<", "="]),
        sum,
        terms.constant(model.value(sum) + random.between(-2, 2)),
      );
      return model.holds(atom) ? atom : terms.not(atom);
    }).filter(constraintOf);
    const projection = eliminate(literals.map(constraintOf), variables[2], model);
    const cube = terms.and(projection.map(termOf));
    expect(projection.some(({ linear }) => linear.terms.includes(variables[2]))).toBe(false);
    expect(model.holds(cube)).toBe(true);
    for (const point of GRID.filter((values) => at(variables, values).holds(cube))) {
      expect(
        (await solve(...literals, ...point.map((value, i) => terms.equal(variables[i], terms.constant(value))))).model,
      ).toBeDefined();
    }
  }
});

test("two columns of integer points merge into their exact hull", async () => {
  const [x, y] = ["x", "y"].map((name) => terms.variable(name, "int"));
  const column = (position, height) => [atMost(x, position), atMost(position, x), atMost(0, y), atMost(y, height)];
  const hulls = new Hulls(terms, new BuiltinSolver(terms));
  for (const cube of [column(9, 4), column(8, 3), column(5, 1)]) hulls.add(cube);
  await complete(hulls.merge(10));
  expect(hulls.found).toHaveLength(4);
  expect(new Set(hulls.found[3].cube)).toEqual(
    new Set([atMost(8, x), atMost(x, 9), atMost(0, y), atMost(5, terms.subtract(x, y))]),
  );
});

test("a hull keeps a face strict only if both parts stay clear of it", () => {
  const x = terms.variable("x", "real");
  const below = (a, b) => terms.not(atMost(b, a));
  const hull = convexHull(
    [below(0, x), atMost(x, 2)].map(constraintOf),
    [atMost(1, x), atMost(x, 3)].map(constraintOf),
  );
  expect(new Set(hull.map(termOf))).toEqual(new Set([below(0, x), atMost(x, 3)]));
});

test("a partial order keeps only its covering pairs", () => {
  const [s, t, q, r, p] = [..."stqrp"].map((name) => terms.variable(name, "int"));
  const order = new PartialOrder(terms, [s, t, q, r, p]);
  order.weaken([6, 5, 5, 10, 2]);
  order.weaken([5, 2, 3, 2, 4]);
  expect(new Set(order.atoms())).toEqual(new Set([atMost(t, q), atMost(q, s), atMost(t, r), atMost(p, s)]));
});

test("a partial order says exactly what its samples allow", () => {
  const random = new Random(2);
  const flags = Array.from({ length: 40 }, (_, i) => terms.variable(`b${i}`, "bool"));
  const order = new PartialOrder(terms, flags);
  const samples = Array.from({ length: 5 }, () => flags.map(() => random.chance(0.5)));
  for (const sample of samples) order.weaken(sample);
  const implied = (i, j) => samples.every((sample) => !sample[i] || sample[j]);
  const claim = terms.and(order.atoms());
  for (let i = 0; i < flags.length; i++) {
    // The least assignment that makes flag i true satisfies the claim, and loses it if any consequence is dropped.
    const least = flags.map((_, j) => implied(i, j));
    expect(at(flags, least).holds(claim)).toBe(true);
    for (const j of flags.keys())
      if (j !== i && least[j]) expect(at(flags, least.with(j, false)).holds(claim)).toBe(false);
  }
});
