import type { Task } from "../../base/task";
import type { Constraint } from "../../logic/implicant";
import { convexHull } from "../../logic/polyhedra";
import { constraintOf } from "../../logic/projection";
import type { Relation } from "../../logic/relation";
import type { Term } from "../../logic/term";
import type { Terms } from "../../logic/terms";
import type { Solver } from "../../solver/solver";
import { type Cube, Preimages, subsumes } from "../../system/preimage";
import type { EngineContext } from "../engine";
import { Candidates } from "./conjectures";
import { afterIntervals, proveConjecture } from "./houdini";

const ROUNDS = 6;
const CUBES_PER_ROUND = 40;
const MERGES_PER_ROUND = 300;
const MOST_DIMENSIONS = 8;

function isInequality(literal: Term): boolean {
  const relation = constraintOf(literal)?.relation;
  return relation === "<=" || relation === "<";
}

/** Merges polyhedra in pairs, remembering across rounds which unions of them it has tried. */
export class Hulls {
  /** Each polyhedron, with the original ones that it holds as a bit set. */
  readonly found: { readonly cube: Cube; readonly sources: bigint }[] = [];
  private readonly tried = new Set<bigint>();
  private originals = 0n;

  /** The solver holds nothing, and is asked about the states themselves. */
  constructor(
    private readonly terms: Terms,
    private readonly solver: Solver,
  ) {}

  add(cube: Cube): void {
    this.found.push({ cube, sources: 1n << this.originals++ });
  }

  /** Tries pairs, the newest first, until `budget` hulls have been computed or no pair is left. */
  *merge(budget: number): Task {
    const { found, tried } = this;
    let left = budget;
    for (let pair = this.untriedPair(); pair && left > 0; pair = this.untriedPair()) {
      const [a, b] = pair;
      tried.add(a.sources | b.sources);
      left--;
      const cube = yield* this.merged(a.cube, b.cube);
      if (cube && !found.some((other) => subsumes(other.cube, cube)))
        found.push({ cube, sources: a.sources | b.sources });
    }
  }

  private untriedPair(): Hulls["found"] | undefined {
    const { found, tried } = this;
    for (let i = found.length - 1; i > 0; i--) {
      for (let j = i - 1; j >= 0; j--) {
        const union = found[i].sources | found[j].sources;
        if (union !== found[i].sources && union !== found[j].sources && !tried.has(union)) return [found[i], found[j]];
      }
    }
    return undefined;
  }

  /** Integer polyhedra merge if their hull adds no integer point, and real ones if they meet. */
  private *merged(p: Cube, q: Cube): Task<Cube | undefined> {
    const { terms, solver } = this;
    const [left, right] = [p, q].map((cube) =>
      cube.filter(isInequality).map((literal) => constraintOf(literal) as Constraint),
    );
    const variables = new Set([...left, ...right].flatMap(({ linear }) => linear.terms));
    if (variables.size === 0 || variables.size > MOST_DIMENSIONS) return undefined;
    const exact = [...variables].every(({ sort }) => sort === "int");
    if (!exact && (yield* solver.check([...p, ...q])).core) return undefined;
    const faces = convexHull(left, right)?.map(({ linear, relation }) =>
      terms.comparison(relation as Relation, linear),
    );
    if (!faces) return undefined;
    const hull = [...p.filter((literal) => !isInequality(literal) && q.includes(literal)), ...faces];
    const polyhedron = (cube: Cube): Term => terms.and(cube.filter(isInequality));
    return exact && (yield* solver.check([...faces, terms.not(polyhedron(p)), terms.not(polyhedron(q))])).model
      ? undefined
      : hull;
  }
}

/**
 * Lemmas from backward analysis (Champion, Delmas and Dierkes, "Generating Property-Directed Potential Invariants by
 * Backward Analysis"). The states that are a few steps from a violation form polyhedra; the faces of their hulls are
 * often the boundary of an invariant, whatever the size of the model's constants.
 */
export function* backwardHulls(context: EngineContext): Task {
  yield* afterIntervals(context);
  const { system, domains, premise, anywhere, board, newSolver } = context;
  const { terms, states, later } = system;
  if (states.every((state) => state.sort === "bool" || domains.has(state))) return;
  const preimages = new Preimages(system, domains);
  const hulls = new Hulls(terms, newSolver());
  const solver = newSolver();
  solver.assert(anywhere.constraint(0));
  const bounds = board
    .facts(premise)
    .filter((fact) => isInequality(fact) && constraintOf(fact)?.linear.terms.every((term) => states.includes(term)));
  solver.assert(anywhere.within(0, [premise, ...bounds]));

  let frontier: Cube[] | undefined;
  for (let round = 0; round < ROUNDS && frontier?.length !== 0; round++) {
    const properties = board.open.map((property) => later.properties[property]);
    const targets =
      frontier?.map((cube) => anywhere.within(1, cube)) ??
      properties.map((property) => terms.not(anywhere.at(0, property)));
    const cubes: Cube[] = [];
    while (cubes.length < CUBES_PER_ROUND) {
      const { model } = yield* solver.check([], targets);
      if (!model) break;
      const hit = targets.findIndex((target) => model.holds(target));
      const step = preimages.stepOf(model, anywhere, 0);
      const cube = frontier ? preimages.before(frontier[hit], step) : preimages.enabling([properties[hit]], step);
      solver.assert(terms.not(anywhere.within(0, cube)));
      cubes.push(cube);
      const mentioned = new Set(cube.flatMap((literal) => constraintOf(literal)?.linear.terms ?? []));
      hulls.add([
        ...new Set([
          ...cube,
          ...bounds.filter((bound) => constraintOf(bound)?.linear.terms.every((term) => mentioned.has(term))),
        ]),
      ]);
    }
    frontier = cubes;
    yield* hulls.merge(MERGES_PER_ROUND);
    const candidates = hulls.found.flatMap(({ cube }) => {
      const modes = cube.filter((literal) => !isInequality(literal));
      return cube.filter(isInequality).flatMap((face) => [terms.not(face), terms.not(terms.and([face, ...modes]))]);
    });
    yield* proveConjecture(context, new Candidates([...new Set([...candidates, ...properties])]), 1);
  }
}
