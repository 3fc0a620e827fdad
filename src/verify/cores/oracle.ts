import { InputError } from "../../base/diagnostics";
import { spend } from "../../base/work";
import type { EarlierInvariants } from "../../engines/invariants/reuse";
import type { Inlining } from "../../kernel/inlining";
import type { Node } from "../../kernel/kernel";
import type { Piece, Removal } from "../../kernel/pieces";
import type { Part } from "../../kernel/split";
import { exportTerms, importTerms } from "../../logic/portable";
import { Terms } from "../../logic/terms";
import type { DiagnosticEvent, Falsified } from "../events";
import type { Program } from "../hierarchy";
import { TOO_SHALLOW } from "../verdicts";
import { type VerifySettings, verify } from "../verify";
import { type Catalogue, type Elements, isSubset } from "./elements";
import type { Element } from "./events";
import { finishInTime, inTime, isOver } from "./limits";
import { guessCore } from "./proof-core";

/** Properties, and how their node was inlined when they were proved. */
export interface Goal {
  readonly main: Node;
  readonly inlining: Inlining | undefined;
  readonly names: ReadonlySet<string>;
}

/** `kept` is the set that was checked, which settles the one that was asked about. */
export interface Holds {
  readonly verdict: "valid";
  readonly kept: Elements;
  readonly proof: EarlierInvariants;
}

export interface Fails {
  readonly verdict: "falsified";
  readonly kept: Elements;
  readonly counterexample: Pick<Falsified, "length" | "streams" | "trace">;
}

export type Outcome = Holds | Fails | { readonly verdict: "unknown" };

/** What the searches of one run have in common. */
export interface Context {
  readonly program: Program;
  readonly catalogue: Catalogue;
  /** The proofs on the whole model, and what they took in milliseconds and in work. */
  readonly baseline: { readonly proof: EarlierInvariants; readonly time: number; readonly work: number };
  /** Internal errors that have yet to be reported. */
  readonly faults: DiagnosticEvent[];
}

const UNKNOWN = { verdict: "unknown" } as const;
/** In milliseconds and in units of work. Each limit is a multiple of what the whole model took, but at least this. */
const [LEAST_PATIENCE, LEAST_EFFORT] = [2000, 20_000_000];
const MULTIPLE = 5;
const MOST_UNFOLDING_FACTOR = 16;

export function partOf(program: Program, { main, inlining, names }: Goal, removes: Removal["removes"]): Part {
  const loosened: Inlining & Removal = { ...inlining, removes };
  const node = program.inlined(main, loosened);
  const properties = node.properties.filter(({ name }) => names.has(name));
  if (properties.length !== names.size) throw new Error("a property was lost when elements were removed");
  return { node, properties };
}

export function mergeProofs(proofs: readonly EarlierInvariants[]): EarlierInvariants {
  const terms = new Terms();
  return {
    terms: exportTerms([...new Set(proofs.flatMap((proof) => importTerms(terms, proof.terms)))]),
    depth: proofs.reduce((deepest, { depth }) => Math.max(deepest, depth), 1),
  };
}

/**
 * Tells whether the goals hold when only some elements are kept. Every answer is a verdict of `verify`, on that set or,
 * since removal only adds runs, on a valid subset or a falsified superset of it.
 */
export class Oracle {
  /** The verdict on the whole model. */
  readonly whole: Holds;
  private readonly known: (Holds | Fails)[];
  private latestProof: EarlierInvariants;

  /** The `universe` has the elements that may be removed and that the goals depend on. */
  constructor(
    private readonly context: Context,
    private readonly goals: readonly Goal[],
    readonly universe: Elements,
    readonly settings: VerifySettings,
  ) {
    this.latestProof = context.baseline.proof;
    this.whole = { verdict: "valid", kept: universe, proof: this.latestProof };
    this.known = [this.whole];
  }

  get isOver(): boolean {
    return isOver(this.settings);
  }

  /** A `hurried` check gives up early. Any other still leaves time for those after it. */
  async check(kept: Elements, hurried = false): Promise<Outcome> {
    const recalled = this.recall(kept);
    if (recalled || this.isOver) return recalled ?? UNKNOWN;
    const now = performance.now();
    const patience = Math.max(LEAST_PATIENCE, MULTIPLE * this.context.baseline.time);
    const allowed = hurried ? patience : Math.max(patience, (this.settings.deadline - now) / 2);
    const outcome = await this.decide(kept, Math.min(this.settings.deadline, now + allowed));
    if (outcome.verdict !== "unknown") this.known.push(outcome);
    if (outcome.verdict === "valid") this.latestProof = outcome.proof;
    return outcome;
  }

  /** A subset that was proved to be enough, found from what the proof uses. */
  async narrowed({ kept, proof }: Holds): Promise<Holds | undefined> {
    const { program, catalogue, baseline } = this.context;
    // Those that no core can lack stay equations, which are far cheaper for the solver than constraints.
    const guess = this.essential();
    const settled = new Set(guess);
    const optional = (piece: Piece): Element | undefined => {
      const element = catalogue.elementOf(piece);
      return kept.has(element) && !settled.has(element) ? element : undefined;
    };
    const effort = Math.max(LEAST_EFFORT, MULTIPLE * baseline.work);
    for (const goal of this.goals) {
      const part = inTime(this.settings, () => partOf(program, goal, this.removal(kept)));
      const used = part && (await finishInTime(this.settings, guessCore(part, optional, proof, effort)));
      if (!used) return undefined;
      for (const element of used) guess.add(element);
    }
    const outcome = await this.check(guess, true);
    return outcome.verdict === "valid" && isSubset(outcome.kept, kept) ? outcome : undefined;
  }

  private recall(kept: Elements): Holds | Fails | undefined {
    return this.known.findLast((one) =>
      one.verdict === "valid" ? isSubset(one.kept, kept) : isSubset(kept, one.kept),
    );
  }

  private essential(): Set<Element> {
    const lackingOne = this.known.filter(
      ({ verdict, kept }) => verdict === "falsified" && kept.size === this.universe.size - 1,
    );
    spend(lackingOne.length * this.universe.size);
    return new Set([...this.universe].filter((element) => lackingOne.some(({ kept }) => !kept.has(element))));
  }

  private removal(kept: Elements): (piece: Piece) => boolean {
    return (piece) => {
      const element = this.context.catalogue.elementOf(piece);
      return this.universe.has(element) && !kept.has(element);
    };
  }

  private async decide(kept: Elements, deadline: number, factor = 1): Promise<Outcome> {
    const parts = this.partsOf(kept, deadline, factor);
    if (!parts) return UNKNOWN;
    const proofs: EarlierInvariants[] = [];
    const settings: VerifySettings = {
      ...this.settings,
      strategy: { ...this.settings.strategy, earlier: this.latestProof },
      keep: { invariants: (proof) => proofs.push(proof) },
      deadline,
    };
    let open = parts.reduce((count, { properties }) => count + properties.length, 0);
    let tooShallow = false;
    for await (const event of verify(parts, settings)) {
      if (event.event === "diagnostic" && event.severity === "error") this.context.faults.push(event);
      if (event.event !== "property") continue;
      if ("trace" in event) {
        const { length, streams, trace } = event;
        return { verdict: "falsified", kept, counterexample: { length, streams, trace } };
      }
      if (event.verdict !== "unknown") open--;
      else if (event.detail === TOO_SHALLOW) tooShallow = true;
      else if (event.reason === "error") {
        const message = `internal error on \`${event.name}\` with elements removed: ${event.detail}`;
        this.context.faults.push({ event: "diagnostic", severity: "error", code: "internal", message });
      }
    }
    if (open === 0) return { verdict: "valid", kept, proof: mergeProofs(proofs) };
    return tooShallow && factor < MOST_UNFOLDING_FACTOR ? this.decide(kept, deadline, 2 * factor) : UNKNOWN;
  }

  /** With recursion unfolded `factor` times as far as the proof on the whole model needed. */
  private partsOf(kept: Elements, deadline: number, factor: number): Part[] | undefined {
    const deepened = ({ inlining, ...goal }: Goal): Goal => ({
      ...goal,
      inlining: { ...inlining, unfoldings: factor * (inlining?.unfoldings ?? 1) },
    });
    try {
      return inTime({ ...this.settings, deadline }, () =>
        this.goals.map((goal) => partOf(this.context.program, deepened(goal), this.removal(kept))),
      );
    } catch (error) {
      if (error instanceof InputError && factor > 1) return undefined;
      throw error;
    }
  }
}
