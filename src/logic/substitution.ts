import { postOrder, type Term } from "./term";
import type { Terms } from "./terms";

/** Replaces terms by others wherever they occur, and remembers its results. */
export class Substitution {
  private readonly images: Map<Term, Term>;
  private readonly isDone = (term: Term): boolean => term.id < this.oldest || this.images.has(term);

  /** Terms with an id below `oldest` are known to contain nothing to replace. */
  constructor(
    private readonly terms: Terms,
    replacements: Iterable<readonly [Term, Term]>,
    private readonly oldest = 0,
  ) {
    this.images = new Map(replacements);
  }

  apply(root: Term): Term {
    const { images } = this;
    const known = images.get(root);
    if (known) return known;
    for (const term of postOrder([root], this.isDone)) {
      const args = term.args.map((arg) => images.get(arg) ?? arg);
      let changed = false;
      for (let i = 0; i < args.length; i++) changed ||= args[i] !== term.args[i];
      images.set(term, changed ? this.terms.rebuild(term, args) : term);
    }
    return images.get(root) ?? root;
  }
}
