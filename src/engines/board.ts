import type { Term } from "../logic/term";
import type { Run, System } from "../system/system";

/** How a set of terms was shown to hold: by induction over `depth` steps, on paths without repeats if `compressed`. */
export interface Induction {
  readonly depth: number;
  readonly compressed: boolean;
}

/** A term that an engine found to hold at every step but the first, given the lemmas before it. */
export interface Lemma extends Induction {
  readonly term: Term;
}

/** What engines tell each other and the ledger. Nothing here is trusted until the ledger has checked it. */
export type Finding =
  /** No run of up to `steps` steps violates these properties. */
  | { readonly kind: "safe"; readonly properties: readonly number[]; readonly steps: number }
  /** The last step of `run` violates these properties. */
  | {
      readonly kind: "counterexample";
      readonly engine: string;
      readonly properties: readonly number[];
      readonly run: Run;
    }
  /** These properties are inductive together, given the lemmas so far, and their base cases hold. */
  | ({ readonly kind: "proof"; readonly engine: string; readonly properties: readonly number[] } & Induction)
  /** These properties hold for `steps` steps, and there is no longer run, or if `compressed` none without repeats. */
  | {
      readonly kind: "exhausted";
      readonly engine: string;
      readonly properties: readonly number[];
      readonly steps: number;
      readonly compressed: boolean;
    }
  | ({ readonly kind: "lemmas"; readonly terms: readonly Term[] } & Induction)
  /** An engine has nothing more to give; `failure` says why, if it broke down. */
  | { readonly kind: "stopped"; readonly task: string; readonly failure?: Failure };

export interface Failure {
  readonly reason: "solver" | "memory" | "error";
  readonly message: string;
}

/** What one thread knows of a check. Threads keep their boards alike by passing on the findings. */
export class Board {
  /** The properties that no engine has decided. A new list replaces it whenever it changes. */
  open: readonly number[];
  /** For each property, the length up to which no run violates it. */
  readonly safeSteps: number[];
  readonly lemmas: Lemma[] = [];
  readonly stopped = new Set<string>();
  private readonly known = new Set<Term>();

  constructor(
    private readonly system: System,
    private readonly publish: (finding: Finding) => void,
  ) {
    this.open = system.later.properties.map((_, index) => index);
    this.safeSteps = this.open.map(() => 0);
  }

  /** Records a finding of this thread's, and passes it on. */
  post(finding: Finding): void {
    if (finding.kind === "lemmas") {
      const terms = finding.terms.filter((term) => !this.isLemma(term));
      if (terms.length === 0) return;
      this.record({ ...finding, terms });
      this.publish({ ...finding, terms });
    } else {
      this.record(finding);
      this.publish(finding);
    }
  }

  record(finding: Finding): void {
    if (finding.kind === "stopped") this.stopped.add(finding.task);
    else if (finding.kind === "lemmas") this.learn(finding.terms, finding);
    else if (finding.kind === "safe") {
      for (const property of finding.properties)
        this.safeSteps[property] = Math.max(this.safeSteps[property], finding.steps);
    } else {
      const decided = new Set(finding.properties);
      this.open = this.open.filter((property) => !decided.has(property));
      if (finding.kind === "proof")
        this.learn(
          finding.properties.map((property) => this.system.later.properties[property]),
          finding,
        );
    }
  }

  /** What the lemmas say wherever `premise` holds. */
  facts(premise: Term): Term[] {
    const { terms } = this.system;
    return this.lemmas.map(({ term }) => {
      const parts = term.op === "not" && term.args[0].op === "and" ? term.args[0].args : [];
      return parts.length === 2 && parts.includes(premise) ? terms.not(parts[1 - parts.indexOf(premise)]) : term;
    });
  }

  isLemma(term: Term): boolean {
    return this.known.has(term) || term === this.system.terms.true;
  }

  /** Whether properties are open, and each is known to hold on runs of up to `steps` steps. */
  isSafeFor(steps: number): boolean {
    return this.open.length > 0 && this.open.every((property) => this.safeSteps[property] >= steps);
  }

  private learn(terms: readonly Term[], { depth, compressed }: Induction): void {
    for (const term of terms) {
      if (this.isLemma(term)) continue;
      this.known.add(term);
      this.lemmas.push({ term, depth, compressed });
    }
  }
}
