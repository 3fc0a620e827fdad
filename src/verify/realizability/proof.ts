import type { Task } from "../../base/task";
import { Substitution } from "../../logic/substitution";
import { type Term, variablesOf } from "../../logic/term";
import type { Solvers } from "../../solver/solvers";
import type { Strategy } from "./fixpoint";
import type { Game } from "./game";
import { solve } from "./queries";

/**
 * Throws unless the strategies together win the whole game. A move is a term for each variable, so the check needs
 * no quantifier, and trusts neither the projections, nor the facts, nor the division into parts.
 */
export function* checkStrategies(game: Game, strategies: readonly Strategy[], solvers: Solvers): Task {
  const { terms, controlled } = game;
  const demand = (holds: boolean, fault: string): void => {
    if (!holds) throw new Error(`the strategy failed its check: ${fault}`);
  };
  const owned = strategies.flatMap((strategy) => [...strategy.game.controlled.keys()]);
  demand(new Set(owned).size === owned.length, "two parts choose one variable");
  const read = variablesOf(strategies.map(({ region }) => region));
  demand(
    read.every((variable) => game.later.next.has(variable)),
    "a region reads more than the states",
  );
  const isBlind = (formulas: readonly Term[]): boolean => !variablesOf(formulas).some((one) => controlled.has(one));

  for (const phase of ["first", "later"] as const) {
    const { assumption, guarantees, next } = game[phase];
    const covered = new Set(strategies.flatMap((strategy) => strategy.game[phase].guarantees));
    demand(
      guarantees.every((guarantee) => covered.has(guarantee)),
      "no part has one of the guarantees",
    );
    const afterStep = new Substitution(terms, next);
    for (const { game: part, region, [phase]: moves } of strategies) {
      const types = [...part.controlled.keys()].map((variable) => controlled.get(variable) ?? terms.false);
      const kept = terms.and([...types, ...part[phase].guarantees, afterStep.apply(region)]);
      const failures = moves.map((move) => {
        for (const [variable, { sort }] of move)
          demand(
            part.controlled.has(variable) && (sort === variable.sort || (sort === "int" && variable.sort === "real")),
            `it may not give that value to \`${variable.name}\``,
          );
        return terms.not(new Substitution(terms, move).apply(kept));
      });
      const wayOut = [phase === "first" ? terms.true : region, assumption, ...failures];
      demand(isBlind(wayOut), "it leaves a variable open");
      demand(!(yield* solve(solvers, terms, wayOut)), "the opponent can leave its region");
    }
  }
}
