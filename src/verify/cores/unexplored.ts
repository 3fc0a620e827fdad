import { required } from "../../base/maps";
import type { Task } from "../../base/task";
import { spend } from "../../base/work";
import type { Term } from "../../logic/term";
import { Terms } from "../../logic/terms";
import { BuiltinSolver } from "../../solver/builtin/builtin-solver";
import { type Elements, isSubset, without } from "./elements";
import type { Element } from "./events";

/** The sets of kept elements that no check has settled yet: the map of MARCO (Liffiton, Previti, Malik and Marques-Silva, 2016). */
export class Unexplored {
  private readonly terms = new Terms();
  private readonly solver = new BuiltinSolver(this.terms);
  private readonly keeps: ReadonlyMap<Element, Term>;
  private readonly enough: Elements[] = [];

  constructor(private readonly universe: Elements) {
    this.keeps = new Map([...universe].map((element, i) => [element, this.terms.variable(`keeps ${i}`, "bool")]));
  }

  excludeSupersets(kept: Elements): void {
    this.enough.push(kept);
    this.solver.assert(this.terms.not(this.terms.and(this.literals(kept))));
  }

  excludeSubsets(kept: Elements): void {
    this.solver.assert(this.terms.or(this.literals(without(this.universe, kept))));
  }

  /** Explores only as long as a set is left that has at most this many elements kept, or removed. */
  limit(side: "kept" | "removed", most: number): void {
    const { terms } = this;
    if (most >= this.universe.size) return;
    // The entry at i says that at least i of the elements so far count.
    let atLeast = [terms.true, ...Array.from({ length: most + 1 }, () => terms.false)];
    for (const keeps of this.keeps.values()) {
      spend(10 * atLeast.length);
      const counts = side === "kept" ? keeps : terms.not(keeps);
      atLeast = atLeast.map((term, i, before) =>
        i === 0 ? term : terms.or([term, terms.and([before[i - 1], counts])]),
      );
    }
    this.solver.assert(terms.not(atLeast[most + 1]));
  }

  /** An unexplored set to which no element can be added without it containing one that is known to be enough. */
  *next(): Task<Elements | "none"> {
    const { model } = yield* this.solver.check([]);
    if (!model) return "none";
    const kept = new Set([...this.universe].filter((element) => model.holds(required(this.keeps, element))));
    for (const element of without(this.universe, kept)) {
      kept.add(element);
      if (this.enough.some((set) => isSubset(set, kept))) kept.delete(element);
    }
    return kept;
  }

  private literals(elements: Elements): Term[] {
    return [...elements].map((element) => required(this.keeps, element));
  }
}
