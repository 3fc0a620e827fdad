import type { Task } from "../../base/task";
import { Model } from "../../logic/model";
import { Substitution } from "../../logic/substitution";
import { type Term, variablesOf } from "../../logic/term";
import type { Solver } from "../../solver/solver";
import type { Solvers } from "../../solver/solvers";
import { project } from "./elimination";
import type { Game } from "./game";
import { type Move, moveAround } from "./moves";
import { minimalCore, pinned } from "./queries";

/**
 * Decides whether in every situation, which is a state and a choice of the opponent, some move reaches a goal. One
 * solver proposes a situation that no move so far answers, and the other looks for an answer to it.
 */
export class Sweep {
  /** The moves so far, by the situations that they answer. */
  private readonly adopted = new Map<Term, Move>();
  private readonly untried: Set<Move>;
  private readonly opponent: Solver;
  private readonly player: Solver;
  private readonly observed: readonly Term[];

  /** `earlier` are moves that are worth trying first. */
  constructor(
    private readonly game: Game,
    solvers: Solvers,
    situations: Term,
    private readonly goal: Term,
    earlier: readonly Move[],
  ) {
    this.untried = new Set(earlier);
    this.opponent = solvers.create(game.terms);
    this.player = solvers.create(game.terms);
    this.opponent.assert(situations);
    this.player.assert(goal);
    this.observed = variablesOf([goal]).filter((variable) => !game.controlled.has(variable));
  }

  /** Once no situation is left, one of these answers each that was not excluded. */
  get moves(): Move[] {
    return [...this.adopted.values()];
  }

  /** A situation that no move answers. */
  *unanswered(): Task<Model | undefined> {
    for (;;) {
      yield;
      const { model: situation } = yield* this.opponent.check([]);
      if (!situation) return undefined;
      let move = [...this.untried].find((one) => this.answers(one, situation));
      if (!move) {
        const { model } = yield* this.player.check(pinned(this.game.terms, this.observed, situation));
        if (!model) return situation;
        move = moveAround(this.game, this.goal, model);
      }
      if (!situation.holds(this.adopt(move))) throw new Error("a move does not answer the situation that it is for");
    }
  }

  /** Literals that hold in an unanswered situation, and under which no move reaches the goal. */
  *explain(situation: Model): Task<Term[]> {
    const { terms } = this.game;
    const flags = this.observed.filter(({ sort }) => sort === "bool");
    const literals = new Set(pinned(terms, flags, situation));
    for (;;) {
      yield;
      const { model, core } = yield* this.player.check([...literals]);
      if (core) return yield* minimalCore(this.player, core);
      const answered = this.adopt(moveAround(this.game, this.goal, model));
      if (situation.holds(answered) || !model.holds(answered)) throw new Error("a move contradicts the solver");
      for (const literal of project(terms, [answered], new Set(), situation)) literals.add(literal);
    }
  }

  exclude(situations: Term): void {
    this.opponent.assert(this.game.terms.not(situations));
  }

  dispose(): void {
    this.opponent.dispose();
    this.player.dispose();
  }

  /** Gives the situations that the move answers. */
  private adopt(move: Move): Term {
    const answered = new Substitution(this.game.terms, move).apply(this.goal);
    this.untried.delete(move);
    if (!this.adopted.has(answered)) this.exclude(answered);
    this.adopted.set(answered, move);
    return answered;
  }

  private answers(move: Move, situation: Model): boolean {
    const values = new Map(this.observed.map((variable) => [variable, situation.value(variable)]));
    for (const [variable, value] of move) values.set(variable, situation.value(value));
    return new Model(values, situation.functions).holds(this.goal);
  }
}
