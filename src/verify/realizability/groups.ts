import { components } from "../../base/graph";
import { cached } from "../../base/maps";
import { type Term, variablesOf } from "../../logic/term";
import { type Game, influences, type Turn } from "./game";

/**
 * Games that are all won exactly if the whole one is: guarantees belong together if one controlled variable bears on
 * both, at any distance in time. Where the player has a hold on the assumptions there is only one game, since
 * breaking them would release every guarantee.
 */
export function independentGames(game: Game): Game[] {
  const { first, later, controlled } = game;
  const assumed = influences(game, [first.assumption, later.assumption]);
  const cones = first.guarantees.map((guarantee, i) => influences(game, [guarantee, later.guarantees[i]]));
  const neighbours = new Map<Term | number, (Term | number)[]>();
  for (const [i, cone] of cones.entries()) {
    for (const variable of cone) {
      if (!controlled.has(variable)) continue;
      cached(neighbours, variable, () => []).push(i);
      cached(neighbours, i, () => []).push(variable);
    }
  }
  const groups = [...assumed].some((variable) => controlled.has(variable))
    ? [[...cones.keys()]]
    : components<Term | number>(cones.keys(), (vertex) => neighbours.get(vertex) ?? []).map((group) =>
        group.filter((vertex) => typeof vertex === "number"),
      );
  return groups.map((group): Game => {
    const read = new Set([...assumed, ...group.flatMap((i) => [...cones[i]])]);
    const part = (turn: Turn): Turn => ({
      ...turn,
      guarantees: group.map((i) => turn.guarantees[i]),
      next: new Map([...turn.next].filter(([state]) => read.has(state))),
    });
    return {
      ...game,
      controlled: new Map([...controlled].filter(([variable]) => read.has(variable))),
      first: part(first),
      later: part(later),
      facts: game.facts.filter((fact) => variablesOf([fact]).every((state) => read.has(state))),
    };
  });
}
