import { type Task, waitUntil } from "../base/task";
import type { EngineContext } from "./engine";
import { Path } from "./path";

/**
 * The step case of k-induction for all open properties at once, from `shallowest` to `deepest`, where it stays and
 * tries again whenever new lemmas come.
 *
 * It never runs ahead of the base case. So a group that passes is proved at once, and no proof can rest on a
 * property that later turns out false, which is the flaw of confirming the members of a group one by one.
 */
export function* inductiveStep(context: EngineContext, shallowest: number, deepest: number): Task {
  const { board, anywhere } = context;
  const path = new Path(context.newSolver(), anywhere, 0);
  const compression = { used: false };
  for (let depth = shallowest; ; depth = Math.min(depth + 1, deepest)) {
    // A run has a first step before the later ones of the step case.
    yield* waitUntil(() => board.isSafeFor(depth + 1) && (depth > path.depth || path.isBehind(board.lemmas)));
    context.requireRoomFor(depth);
    path.extendTo(depth);
    path.catchUp(board.lemmas);
    const properties = yield* largestInductiveGroup(context, path, compression);
    if (properties.length > 0)
      board.post({ kind: "proof", engine: "induction", properties, depth, compressed: compression.used });
  }
}

function* largestInductiveGroup(
  { system, board, uses }: EngineContext,
  path: Path,
  compression: { used: boolean },
): Task<readonly number[]> {
  const { terms, later } = system;
  const { solver, unrolling, depth } = path;
  let group = board.open;
  while (group.length > 0) {
    const goals = group.map((property) => unrolling.property(depth, property));
    const hypotheses = path.before(group.map((property) => later.properties[property]));
    const { model } = yield* solver.check(
      hypotheses,
      goals.map((goal) => terms.not(goal)),
    );
    if (!model) break;
    if (uses("compression") && path.forbidRepeats(terms, model)) compression.used = true;
    else group = group.filter((_, i) => model.holds(goals[i]));
  }
  return group;
}
