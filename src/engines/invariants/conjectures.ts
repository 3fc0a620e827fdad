import type { Constant, Term } from "../../logic/term";
import type { Conjecture } from "./houdini";

/** Given formulas, each kept until it is seen to be false. */
export class Candidates implements Conjecture {
  constructor(
    readonly observed: readonly Term[],
    private readonly alive = observed.map(() => true),
  ) {}

  weaken(values: readonly Constant[]): boolean {
    let changed = false;
    for (let i = 0; i < values.length; i++) {
      if (!this.alive[i] || values[i]) continue;
      this.alive[i] = false;
      changed = true;
    }
    return changed;
  }

  atoms(): Term[] {
    return this.observed.filter((_, i) => this.alive[i]);
  }

  copy(): Conjecture {
    return new Candidates(this.observed, [...this.alive]);
  }
}

/** Several conjectures proved together, so that each can rest on the others. */
export class Together implements Conjecture {
  readonly observed: readonly Term[];

  constructor(private readonly parts: readonly Conjecture[]) {
    this.observed = parts.flatMap(({ observed }) => observed);
  }

  weaken(values: readonly Constant[]): boolean {
    let at = 0;
    let changed = false;
    for (const part of this.parts) {
      changed = part.weaken(values.slice(at, at + part.observed.length)) || changed;
      at += part.observed.length;
    }
    return changed;
  }

  atoms(): Term[] {
    return [...new Set(this.parts.flatMap((part) => part.atoms()))];
  }

  copy(): Conjecture {
    return new Together(this.parts.map((part) => part.copy()));
  }
}
