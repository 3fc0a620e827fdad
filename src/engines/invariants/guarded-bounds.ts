import { add, compare, type Rational } from "../../base/rational";
import { spend } from "../../base/work";
import type { Constant, Term } from "../../logic/term";
import type { Terms } from "../../logic/terms";
import type { Conjecture } from "./houdini";
import type { Widening } from "./widening";

/** A term to bound from above. If it is the sum of two earlier templates, `parts` gives their positions. */
export interface Template {
  readonly term: Term;
  readonly parts?: readonly [number, number];
}

/** The bounds under one guard. A template that has none is no longer `live`. */
interface Region {
  readonly bounds: (Rational | undefined)[];
  readonly rises: number[];
  live: number[];
  readonly risen: Set<number>;
}

/** For each guard and each template, that the template is at most some constant whenever the guard holds. */
export class GuardedBounds implements Conjecture {
  readonly observed: readonly Term[];

  /** The first guard must be `true`. A guard that has never held has no region. */
  constructor(
    private readonly terms: Terms,
    private readonly guards: readonly Term[],
    private readonly templates: readonly Template[],
    private readonly widening: Widening,
    private readonly regions: (Region | undefined)[] = guards.map(() => undefined),
  ) {
    this.observed = [...guards, ...templates.map(({ term }) => term)];
  }

  weaken(values: readonly Constant[]): boolean {
    const { guards, regions, templates, widening } = this;
    let changed = false;
    for (let guard = 0; guard < guards.length; guard++) {
      if (!values[guard]) continue;
      regions[guard] ??= { bounds: [], rises: templates.map(() => 0), live: [...templates.keys()], risen: new Set() };
      const { bounds, live, risen } = regions[guard] as Region;
      spend(live.length);
      let kept = 0;
      for (const template of live) {
        const value = values[guards.length + template] as Rational;
        const bound = bounds[template];
        if (bound === undefined || compare(value, bound) > 0) {
          changed = true;
          bounds[template] = widening.isUnbounded(value) ? undefined : value;
          risen.add(template);
        }
        if (bounds[template] !== undefined) live[kept++] = template;
      }
      live.length = kept;
    }
    return changed;
  }

  atoms(): Term[] {
    const { terms, templates, regions } = this;
    for (const region of regions) if (region) this.widen(region);
    return this.guards.flatMap((guard, index) => {
      const region = regions[index];
      if (!region) return [terms.not(guard)];
      const { bounds } = region;
      const isNew = (template: number): boolean => {
        const [a, b] = templates[template].parts?.map((part) => bounds[part]) ?? [];
        const implied = [
          index > 0 ? regions[0]?.bounds[template] : undefined,
          a === undefined || b === undefined ? undefined : add(a, b),
        ];
        return implied.every((other) => other === undefined || compare(bounds[template] as Rational, other) < 0);
      };
      return region.live
        .filter(isNew)
        .map((template) =>
          terms.implies(
            guard,
            terms.compare("<=", templates[template].term, terms.constant(bounds[template] as Rational)),
          ),
        );
    });
  }

  copy(): Conjecture {
    const regions = this.regions.map(
      (region) =>
        region && {
          bounds: [...region.bounds],
          rises: region.rises.map(() => 0),
          live: [...region.live],
          risen: new Set<number>(),
        },
    );
    return new GuardedBounds(this.terms, this.guards, this.templates, this.widening, regions);
  }

  private widen(region: Region): void {
    const { bounds, rises, risen } = region;
    for (const template of risen) {
      const bound = bounds[template];
      if (bound !== undefined)
        bounds[template] = this.widening.widen(bound, rises[template]++, this.templates[template].term.sort === "int");
    }
    risen.clear();
    region.live = region.live.filter((template) => bounds[template] !== undefined);
  }
}
