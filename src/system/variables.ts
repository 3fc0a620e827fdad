import { cached } from "../base/maps";
import { BOOL, leavesOf, mapScalars, type Range, rangeOf, type ScalarType, type Type } from "../base/types";
import { UniqueNames } from "../base/wording";
import { Aliases, type Stream } from "../kernel/flat";
import type { Sort, Term } from "../logic/term";
import type { Terms } from "../logic/terms";
import type { Word } from "../logic/words";
import type { Symbolic } from "./operators";

/** The delays of one stream on one clock, which differ only in their first values. */
export interface Memory {
  readonly state: Symbolic;
  readonly source: Stream;
  readonly tick: Stream | undefined;
}

/** Whether a clock has yet to tick since it was last reset. */
export interface Flag {
  readonly state: Term;
  readonly tick: Stream | undefined;
  readonly reset: Stream | undefined;
}

export function sortOf({ kind }: ScalarType): Sort {
  if (kind === "table" || kind === "recursive") throw new Error("a transition system has only Booleans and numbers");
  return kind === "enum" ? "int" : kind;
}

export function wordOfType(type: ScalarType): Word | undefined {
  return type.kind === "int" && type.bits ? { signed: type.low !== 0, width: type.bits } : undefined;
}

/** The names of the machine variables that are to be seen as bits, and of those that are to be plain integers. */
export interface Representation {
  readonly blasted: ReadonlySet<string>;
  readonly plain: ReadonlySet<string>;
}

/** The states and inputs of a node, made when they are first asked for. An input has the name of its scalar. */
export class Variables {
  readonly inputs = new Map<Term, Range | undefined>();
  readonly memories = new Map<string, Memory>();
  readonly flags = new Map<string, Flag>();
  private readonly aliases = new Aliases();
  private readonly stateNames = new UniqueNames();

  constructor(
    readonly terms: Terms,
    private readonly representation?: Representation,
  ) {}

  /** Every state: the memories' scalars, then the flags. */
  get states(): Term[] {
    return leavesOf([...this.memories.values(), ...this.flags.values()].map(({ state }) => state));
  }

  input(name: string, type: Type): Symbolic {
    return mapScalars(type, name, (scalar, path) => {
      const term = this.scalar(path, scalar);
      this.inputs.set(term, rangeOf(scalar));
      return term;
    });
  }

  memory(delayed: Stream, tick: Stream | undefined): Memory {
    return cached(this.memories, `${this.aliases.original(delayed).index} ${tick?.index}`, () => ({
      state: this.state(`pre ${delayed.name}`, delayed.type),
      source: delayed,
      tick,
    }));
  }

  flag(tick: Stream | undefined, reset: Stream | undefined): Flag {
    return cached(this.flags, `${tick?.index} ${reset?.index}`, () => ({
      state: this.state("not yet ticked", BOOL) as Term,
      tick,
      reset,
    }));
  }

  private state(name: string, type: Type): Symbolic {
    return mapScalars(type, this.stateNames.take(name), (scalar, path) => this.scalar(path, scalar));
  }

  private scalar(name: string, type: ScalarType): Term {
    const { representation } = this;
    const word = representation?.plain.has(name) ? undefined : wordOfType(type);
    return this.terms.variable(name, sortOf(type), word && { ...word, blasted: representation?.blasted.has(name) });
  }
}
