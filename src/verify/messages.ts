import type { Finding } from "../engines/board";
import { exportTerms, importTerms, type PortableTerms, revive } from "../logic/portable";
import type { Terms } from "../logic/terms";
import type { PortableSystem } from "../system/system";
import type { Strategy } from "./plan";

/** What passes between the main thread and the search workers. */

export interface Assignment {
  readonly system: PortableSystem;
  readonly strategy: Strategy;
  readonly tasks: readonly string[];
  readonly findings: readonly PortableFinding[];
}

export type PortableFinding =
  | Exclude<Finding, { kind: "lemmas" }>
  | (Omit<Extract<Finding, { kind: "lemmas" }>, "terms"> & { readonly terms: PortableTerms });

/** A worker is `ready` when it takes over its tasks, and `idle` when the findings it has `seen` leave it nothing to do. */
export type WorkerMessage =
  PortableFinding | { readonly kind: "ready" } | { readonly kind: "idle"; readonly seen: number };

export function exportFinding(finding: Finding): PortableFinding {
  return finding.kind === "lemmas" ? { ...finding, terms: exportTerms(finding.terms) } : finding;
}

export function importFinding(terms: Terms, finding: PortableFinding): Finding {
  if (finding.kind === "lemmas") return { ...finding, terms: importTerms(terms, finding.terms) };
  if (finding.kind !== "counterexample") return finding;
  const steps = finding.run.steps.map((step) => step.map(revive));
  return {
    ...finding,
    run: { steps, functions: new Map([...finding.run.functions].map(([key, value]) => [key, revive(value)])) },
  };
}
