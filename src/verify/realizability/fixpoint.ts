import type { Task } from "../../base/task";
import type { Model } from "../../logic/model";
import { type Term, variablesOf } from "../../logic/term";
import type { Solver } from "../../solver/solver";
import type { Solvers } from "../../solver/solvers";
import { type Cube, subsumes } from "../../system/preimage";
import { project } from "./elimination";
import { extrapolated } from "./extrapolation";
import { type Game, goalOf } from "./game";
import { independentGames } from "./groups";
import type { Move } from "./moves";
import { Sweep } from "./sweep";

/** From the first step, and from any state of `region`, one of the moves meets the guarantees and leads into it. */
export interface Strategy {
  readonly game: Game;
  readonly region: Term;
  readonly first: readonly Move[];
  readonly later: readonly Move[];
}

/** In a state of `states` that no earlier trap has, the opponent can satisfy `attack` and the assumption. */
export interface Trap {
  readonly states: Term;
  /** Under it, no move meets the guarantees and leads into the region of this `rank`. */
  readonly attack: Term;
  readonly rank: number;
}

export interface Defeat {
  readonly game: Game;
  /** By rank: the first has every state, and each leaves out the traps of the ranks before it. */
  readonly regions: readonly Term[];
  readonly traps: readonly Trap[];
  /** A first choice of the opponent after which no move leads into the last region. */
  readonly opening: Model;
}

/** A strategy for each independent part of a game, or the defeat in one of them. Parts take turns, as one may not end. */
export function* play(game: Game, solvers: Solvers): Task<Strategy[] | Defeat> {
  const strategies: Strategy[] = [];
  const pending = independentGames(game).map((part) => new Fixpoint(part, solvers));
  for (let fixpoint = pending.shift(); fixpoint; fixpoint = pending.shift()) {
    const result = (yield* fixpoint.round()) ?? (yield* fixpoint.guess());
    if (!result) pending.push(fixpoint);
    else if ("opening" in result) return result;
    else strategies.push(result);
  }
  return strategies;
}

/**
 * The greatest fixpoint of the viable states, after Katis et al., "Validity-Guided Synthesis of Reactive Systems from
 * Assume-Guarantee Contracts". Each round removes the states in which the opponent can force a way out of the region.
 */
class Fixpoint {
  private readonly regions: Term[];
  private readonly traps: Trap[] = [];
  /** The states of the traps, without those that a later one contains. */
  private lost: Cube[] = [];
  /** The states of the traps in the order in which they were found, which shows how their bounds move. */
  private history: Cube[] = [];
  private first: Move[] = [];
  private later: Move[] = [];

  constructor(
    private readonly game: Game,
    private readonly solvers: Solvers,
  ) {
    this.regions = [game.terms.true];
  }

  *round(): Task<Strategy | Defeat | undefined> {
    const { game, regions, traps } = this;
    const { terms } = game;
    const target = regions[regions.length - 1];
    const opening = yield* this.losingOpening(target);
    if (opening) return { game, regions, traps, opening };
    const known = traps.length;
    const region = terms.and([...game.facts, target]);
    yield* this.findTraps(region, target);
    if (traps.length === known) return { game, region, first: this.first, later: this.later };
    regions.push(this.outside(this.lost));
    return undefined;
  }

  /**
   * Now and then, plays on from a smaller region, in which bounds that keep moving have gone to their limit. Those
   * often belong to states that no play reaches. A strategy for that region is as good as any; a defeat means nothing.
   */
  *guess(): Task<Strategy | undefined> {
    const rounds = this.regions.length - 1;
    if (rounds < 2 || !Number.isInteger(Math.log2(rounds))) return undefined;
    let limits = extrapolated(this.history);
    if (limits.length === 0) return undefined;
    const bold = new Fixpoint(this.game, this.solvers);
    [bold.lost, bold.first, bold.later] = [this.lost, this.first, this.later];
    for (let round = 0; round <= rounds; round++) {
      for (const cube of limits) bold.lose(cube);
      bold.history = [...bold.lost];
      bold.regions.push(this.outside(bold.lost));
      const result = yield* bold.round();
      if (result) return "opening" in result ? undefined : result;
      limits = extrapolated(bold.history);
    }
    return undefined;
  }

  private lose(cube: Cube): void {
    this.lost = [...this.lost.filter((other) => !subsumes(cube, other)), cube];
    this.history.push(cube);
  }

  private outside(cubes: readonly Cube[]): Term {
    const { terms } = this.game;
    return terms.and(cubes.map((cube) => terms.not(terms.and(cube))));
  }

  private *losingOpening(target: Term): Task<Model | undefined> {
    const { game } = this;
    const sweep = new Sweep(game, this.solvers, game.first.assumption, goalOf(game, game.first, target), this.first);
    try {
      const opening = yield* sweep.unanswered();
      this.first = sweep.moves;
      return opening;
    } finally {
      sweep.dispose();
    }
  }

  private *findTraps(region: Term, target: Term): Task {
    const { game, solvers } = this;
    const { terms, later } = game;
    const situations = terms.and([region, later.assumption]);
    const sweep = new Sweep(game, solvers, situations, goalOf(game, later, target), this.later);
    const viable = solvers.create(terms);
    viable.assert(region);
    try {
      for (let situation = yield* sweep.unanswered(); situation; situation = yield* sweep.unanswered()) {
        const attack = terms.and(yield* sweep.explain(situation));
        const formulas = [attack, later.assumption];
        const chosen = new Set(variablesOf(formulas).filter((variable) => !later.next.has(variable)));
        const cube = yield* this.withoutRedundancy(project(terms, formulas, chosen, situation), viable);
        const states = terms.and(cube);
        if (!situation.holds(states)) throw new Error("a projection lost its model");
        this.traps.push({ states, attack, rank: this.regions.length - 1 });
        this.lose(cube);
        sweep.exclude(states);
        viable.assert(terms.not(states));
      }
      this.later = sweep.moves;
    } finally {
      sweep.dispose();
      viable.dispose();
    }
  }

  /** Drops the literals that keep out no state that is still viable. */
  private *withoutRedundancy(cube: Cube, viable: Solver): Task<Cube> {
    let kept = cube;
    for (const literal of cube) {
      const others = kept.filter((other) => other !== literal);
      if ((yield* viable.check([...others, this.game.terms.not(literal)])).core) kept = others;
    }
    return kept;
  }
}
