import type { Task } from "../../base/task";
import type { Term } from "../../logic/term";
import type { Terms } from "../../logic/terms";
import type { Cube } from "../../system/preimage";
import { combinations } from "./combinations";
import { FOREVER, type Frames } from "./frames";

/** Dropping literals stops after this many failures in a row. */
const MOST_FAILURES = 8;

/** Turns a cube that cannot be entered into a larger one, and excludes that from as many frames as it can. */
export class Generaliser {
  /** How often each literal has been needed. The least needed are dropped first. */
  private readonly needed = new Map<Term, number>();

  constructor(
    private readonly terms: Terms,
    private readonly frames: Frames,
    /** Whether it may make up literals, rather than only drop them. */
    private readonly inventive: boolean,
  ) {}

  /** `core` is a part of `cube` that no step from the frame before `level` enters. Gives the level reached. */
  *block(cube: Cube, core: Cube, level: number): Task<number> {
    const { frames } = this;
    // Where there is a reason that holds at every depth, one that only holds at this depth would hide it.
    for (const candidate of this.inventive ? combinations(this.terms, cube) : []) {
      const lasting = yield* this.blocked(candidate, FOREVER);
      if (!lasting) continue;
      frames.publish([yield* this.enlarge(lasting, FOREVER)]);
      return FOREVER;
    }
    let general = yield* this.enlarge((yield* this.apartFromStart(cube, core)) as Cube, level);
    let reached = level;
    for (; reached < frames.top; reached++) {
      const further = yield* this.blocked(general, reached + 1);
      if (!further) break;
      general = further;
    }
    for (const literal of general) this.needed.set(literal, (this.needed.get(literal) ?? 0) + 1);
    frames.exclude(general, reached);
    return reached;
  }

  private *enlarge(cube: Cube, level: number): Task<Cube> {
    let general = yield* this.dropLiterals(cube, level);
    for (let progress = this.inventive; progress; ) {
      progress = false;
      for (const candidate of combinations(this.terms, general)) {
        const larger = yield* this.blocked(candidate, level);
        if (!larger) continue;
        [general, progress] = [larger, true];
        break;
      }
    }
    return general;
  }

  private *dropLiterals(cube: Cube, level: number): Task<Cube> {
    const need = (literal: Term): number => this.needed.get(literal) ?? 0;
    let general: Cube = cube.toSorted((a, b) => need(b) - need(a));
    let failures = 0;
    for (const literal of general.toReversed()) {
      if (general.length <= 1 || failures >= MOST_FAILURES) break;
      if (!general.includes(literal)) continue;
      const larger = yield* this.blocked(
        general.filter((other) => other !== literal),
        level,
      );
      failures = larger ? 0 : failures + 1;
      general = larger ?? general;
    }
    return general;
  }

  /** A part of the cube that can be excluded at this level, if the cube can. */
  private *blocked(cube: Cube, level: number): Task<Cube | undefined> {
    if ((yield* this.frames.entryAtStart(cube)).model) return undefined;
    const { core } = yield* this.frames.entry(cube, level);
    return core && (yield* this.apartFromStart(cube, core));
  }

  /** The core, with enough of the cube to keep the first step out of it. */
  private *apartFromStart(cube: Cube, core: Cube): Task<Cube | undefined> {
    if ((yield* this.frames.entryAtStart(core)).core) return core;
    const extra = (yield* this.frames.entryAtStart(cube)).core;
    return extra && cube.filter((literal) => core.includes(literal) || extra.includes(literal));
  }
}
