import type { Term } from "../../logic/term";
import { bitSources, followsBits } from "../../logic/term-bounds";
import type { Terms } from "../../logic/terms";
import { isBlastedVariable } from "../../logic/words";

/** Decides which numbers are computed on bits. They get a linear form only if they meet one that is not. */
export class BitChoice {
  /** Those that come from blasted variables or from operators that only bits have. They take their users with them. */
  private readonly forced = new Set<Term>();
  /**
   * Those that Booleans alone determine, as a state is in a run from the first step with no numeric input. Dividing or
   * wrapping one is a narrow circuit, where the simplex would have to branch.
   */
  private readonly determined = new Set<Term>();
  private readonly narrow = new Set<Term>();

  constructor(private readonly terms: Terms) {}

  has(term: Term): boolean {
    return this.forced.has(term) || this.narrow.has(term);
  }

  /** Decides on a term, which must come after its subterms. */
  takes(term: Term): boolean {
    const { forced, determined, narrow } = this;
    if (!this.terms.words.areUsed || term.sort !== "int") return false;
    const { op } = term;
    const sources = bitSources(term);
    const divides = op === "floor" || op === "wrap";
    if (isBlastedVariable(term) || followsBits(term, forced)) forced.add(term);
    else if (op === "constant") determined.add(term);
    else if (
      (divides || op === "sum" || op === "ite") &&
      sources.length > 0 &&
      sources.every((source) => determined.has(source))
    ) {
      determined.add(term);
      if (divides || sources.some((source) => narrow.has(source))) narrow.add(term);
    }
    return this.has(term);
  }
}
