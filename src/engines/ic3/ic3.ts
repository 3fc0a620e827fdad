import { pushAt } from "../../base/maps";
import { type Task, waitUntil } from "../../base/task";
import type { Model } from "../../logic/model";
import type { Term } from "../../logic/term";
import { type Cube, Preimages } from "../../system/preimage";
import type { EngineContext } from "../engine";
import { postCounterexample, runThrough } from "../refutation";
import { FOREVER, Frames } from "./frames";
import { Generaliser } from "./generalise";
import { propagate } from "./propagate";

/** How IC3 turns a step that it found into a cube of states. */
export interface Predecessors {
  readonly engine: string;
  /** Whether every state of a cube can take such a step. If not, a chain of cubes may hold no run. */
  readonly exact: boolean;
  violating(property: Term, model: Model): Cube;
  before(cube: Cube, model: Model): Cube;
  /** Learns from a chain of cubes that holds no run to a violation. */
  refine(chain: readonly Cube[], property: number): Task;
}

/** States that lead to a violation, to be shown unreachable within `level` steps. */
interface Obligation {
  readonly cube: Cube;
  readonly level: number;
  readonly successor: Obligation | undefined;
}

/** IC3 with predecessors by model-based projection. */
export function* ic3(context: EngineContext): Task {
  const preimages = new Preimages(context.system, context.domains);
  const stepOf = (model: Model): Model => preimages.stepOf(model, context.anywhere, 0);
  yield* searchFrames(context, {
    engine: "ic3",
    exact: true,
    violating: (property, model) => preimages.enabling([property], stepOf(model)),
    before: (cube, model) => preimages.before(cube, stepOf(model)),
    refine: () => {
      throw new Error("a chain of projected cubes holds no run");
    },
  });
}

/** Bradley's IC3, for all open properties on one sequence of frames. */
export function* searchFrames(context: EngineContext, predecessors: Predecessors): Task {
  const { system, anywhere, board } = context;
  const { terms, later } = system;
  const frames = new Frames(context);
  const generaliser = new Generaliser(terms, frames, predecessors.exact);
  const violations = (properties: readonly number[]): Term[] =>
    properties.map((property) => terms.not(anywhere.property(0, property)));
  yield* waitUntil(() => board.isSafeFor(1));

  for (;;) {
    for (;;) {
      const { open } = board;
      const { model } = yield* frames.ask(frames.top, [], violations(open));
      if (!model) break;
      const property = open.find((index) => !model.holds(anywhere.property(0, index))) as number;
      const cube = predecessors.violating(later.properties[property], model);
      const chain = yield* block(
        frames,
        generaliser,
        predecessors,
        { cube, level: frames.top, successor: undefined },
        () => board.open.includes(property),
      );
      if (!chain) continue;
      const run = yield* runThrough(context, chain, property);
      yield* run
        ? postCounterexample(context, predecessors.engine, [property], run)
        : predecessors.refine(chain, property);
    }
    frames.addLevel();
    yield* propagate(context, frames);

    let proved = board.open;
    while (proved.length > 0) {
      const { model } = yield* frames.ask(FOREVER, [], violations(proved));
      if (!model) break;
      proved = proved.filter((property) => model.holds(anywhere.property(0, property)));
    }
    if (proved.length > 0)
      board.post({ kind: "proof", engine: predecessors.engine, properties: proved, depth: 0, compressed: false });
  }
}

/** Excludes a cube from its frame, or gives a chain of cubes that leads to it from the first step. */
function* block(
  frames: Frames,
  generaliser: Generaliser,
  predecessors: Predecessors,
  root: Obligation,
  isWanted: () => boolean,
): Task<Cube[] | undefined> {
  /** By level, with the lowest level and then the newest first. */
  const queue: Obligation[][] = [];
  const push = (obligation: Obligation): void => pushAt(queue, obligation.level, obligation);
  push(root);
  while (isWanted()) {
    const obligation = queue.find((level) => level?.length > 0)?.pop();
    if (!obligation) break;
    const { cube, level } = obligation;
    let reached = level;
    if (!frames.excludes(cube, level)) {
      if ((yield* frames.entryAtStart(cube)).model) return chainFrom(obligation);
      const { model, core } = yield* frames.entry(cube, level);
      if (model) {
        push(obligation);
        push({ cube: predecessors.before(cube, model), level: level - 1, successor: obligation });
        continue;
      }
      reached = yield* generaliser.block(cube, core, level);
    }
    // It will be met again at the next level, and pursuing it now finds runs that are longer than the frames.
    if (reached < frames.top && predecessors.exact) push({ ...obligation, level: reached + 1 });
  }
  return undefined;
}

function chainFrom(first: Obligation): Cube[] {
  const chain: Cube[] = [];
  for (let at: Obligation | undefined = first; at; at = at.successor) chain.push(at.cube);
  return chain;
}
