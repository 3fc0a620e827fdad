import { placeOf } from "../../base/source";
import { type Task, withinEffort } from "../../base/task";
import { workSpent } from "../../base/work";
import type { Solvers } from "../../solver/solvers";
import { certifyDefeat, certifyStrategies } from "./certificate";
import { findDeadlock, replayDeadlock } from "./deadlock";
import { type Outcome, Unsupported } from "./events";
import { play } from "./fixpoint";
import { cooperative, type Game, gameOf } from "./game";
import { checkStrategies } from "./proof";
import type { Subject } from "./subjects";

/** Satisfiability only adds to a verdict that is already known, and its fixpoint need not be reached. */
const EFFORT_FOR_SATISFIABILITY = 2_000_000;

/** Gives `conclude` the outcome, and perhaps later the same one with more said of it. */
export function* decide(
  subject: Subject,
  solvers: Solvers,
  certify: boolean,
  conclude: (outcome: Outcome) => void,
): Task {
  const question = subject.question();
  const { node } = question;
  const game = gameOf(question);
  const result = yield* play(game, solvers);
  const certified = certify ? { certified: true as const } : {};
  if (Array.isArray(result)) {
    yield* checkStrategies(game, result, solvers);
    if (certify) yield* certifyStrategies(result, solvers);
    conclude({ verdict: "realizable", ...certified });
    return;
  }
  if (game.undefinedFunction && result.traps.length > 0)
    throw new Unsupported(
      `the answer depends on the results of \`${game.undefinedFunction}\`, which has no definition`,
    );
  const deadlock = yield* findDeadlock(game, result, solvers);
  const { streams, steps } = replayDeadlock(node, game, deadlock);
  if (certify) yield* certifyDefeat(result, solvers);
  const conflict = deadlock.conflict.map((position) => {
    const { name, span, about } = node.properties[position];
    return { name, ...placeOf(span), about };
  });
  const evidence = { ...certified, conflict, length: steps.length, streams, trace: steps };
  conclude({ verdict: "unrealizable", ...evidence });
  const satisfiable = yield* withinEffort(isSatisfiable(game, solvers), workSpent() + EFFORT_FOR_SATISFIABILITY);
  if (satisfiable !== undefined) conclude({ verdict: "unrealizable", satisfiable, ...evidence });
}

function* isSatisfiable(game: Game, solvers: Solvers): Task<boolean | undefined> {
  const alone = cooperative(game);
  const result = yield* play(alone, solvers);
  if (!Array.isArray(result)) return false;
  if (game.undefinedFunction) return undefined;
  yield* checkStrategies(alone, result, solvers);
  return true;
}
