import { compare, type Rational } from "../../base/rational";
import { spend } from "../../base/work";
import type { Constant, Term } from "../../logic/term";
import type { Terms } from "../../logic/terms";
import type { Conjecture } from "./houdini";

/**
 * The conjecture that `s ⪯ t` for every pair of terms not yet seen otherwise, where `⪯` is implication or `<=`.
 * The whole order is kept as a bit matrix, so dropping a pair never loses the pairs that it linked. Only its
 * equalities and its covering pairs are handed to the solver.
 */
export class PartialOrder implements Conjecture {
  private readonly words: number;

  /** Row `i` of `above` is the set of terms conjectured to be at least term `i`. */
  constructor(
    private readonly terms: Terms,
    readonly observed: readonly Term[],
    private readonly above = new Int32Array(observed.length * wordsFor(observed.length)).fill(-1),
  ) {
    this.words = wordsFor(observed.length);
  }

  weaken(values: readonly Constant[]): boolean {
    const { above, words } = this;
    const atLeast = new Int32Array(words);
    let lost = 0;
    spend(values.length * (1 + (words >> 2)));
    for (const level of descendingLevels(values)) {
      for (const i of level) atLeast[i >> 5] |= 1 << i;
      for (const i of level) {
        for (let word = 0, at = i * words; word < words; word++, at++) {
          lost |= above[at] & ~atLeast[word];
          above[at] &= atLeast[word];
        }
      }
    }
    return lost !== 0;
  }

  atoms(): Term[] {
    const { terms, observed, above, words } = this;
    const atoms = new Set<Term>();
    const representatives = new Int32Array(words);
    const leaders: number[] = [];
    observed.forEach((term, i) => {
      let leader = i;
      forEachBit(
        representatives,
        (j) => {
          if (this.has(j, i)) leader = j;
        },
        above.subarray(i * words),
      );
      if (leader !== i) atoms.add(terms.equal(observed[leader], term));
      else {
        representatives[i >> 5] |= 1 << i;
        leaders.push(i);
      }
    });
    for (const i of leaders) {
      const covers = representatives.map((bits, word) => bits & above[i * words + word]);
      covers[i >> 5] &= ~(1 << i);
      forEachBit(covers, (j) => {
        for (let word = 0; word < words; word++) covers[word] &= ~above[j * words + word];
        covers[j >> 5] |= 1 << j;
        spend(words >> 2);
      });
      const low = observed[i];
      forEachBit(covers, (j) =>
        atoms.add(low.sort === "bool" ? terms.implies(low, observed[j]) : terms.compare("<=", low, observed[j])),
      );
    }
    return [...atoms];
  }

  copy(): Conjecture {
    return new PartialOrder(this.terms, this.observed, this.above.slice());
  }

  private has(row: number, column: number): boolean {
    return (this.above[row * this.words + (column >> 5)] & (1 << column)) !== 0;
  }
}

function wordsFor(count: number): number {
  return (count + 31) >> 5;
}

/** The positions of equal values, from the greatest value down. */
function descendingLevels(values: readonly Constant[]): number[][] {
  const positions = values.map((_, i) => i);
  if (typeof values[0] === "boolean") return [positions.filter((i) => values[i]), positions.filter((i) => !values[i])];
  const order = (i: number, j: number): number => compare(values[j] as Rational, values[i] as Rational);
  const levels: number[][] = [];
  positions.sort(order).forEach((i, at) => {
    if (at === 0 || order(i, positions[at - 1]) !== 0) levels.push([]);
    levels[levels.length - 1].push(i);
  });
  return levels;
}

/** Visits the members of a set, and of `mask` if there is one, skipping those that `visit` removes on the way. */
function forEachBit(bits: Int32Array, visit: (index: number) => void, mask = bits): void {
  for (let word = 0; word < bits.length; word++) {
    for (let left = bits[word] & mask[word]; left !== 0; left &= bits[word]) {
      const lowest = left & -left;
      left ^= lowest;
      visit(32 * word + 31 - Math.clz32(lowest));
    }
  }
}
