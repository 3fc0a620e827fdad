import { diagnosticAt } from "../base/diagnostics";
import { placeOf } from "../base/source";
import { type Task, waitUntil } from "../base/task";
import { counted, quotedList } from "../base/wording";
import type { Board, Finding } from "../engines/board";
import type { EngineContext } from "../engines/engine";
import type { FlatCondition, FlatNode } from "../kernel/flat";
import type { LustreText } from "../system/lustre-text";
import type { CheckEvent, Unknown, Verdict } from "./events";
import { failureOf } from "./lane";
import { type Proof, ProofChecker } from "./proof-check";
import { replay } from "./replay";
import { type DeadEnd, findDeadEnd } from "./vacuity";

type Claim = Extract<Finding, { kind: "counterexample" | "proof" | "deadEnd" }>;

/** The properties to check, and the node that they are in. */
export interface Problem {
  readonly node: FlatNode;
  readonly properties: readonly FlatCondition[];
}

/** The one place where verdicts are given. An engine's claim becomes one only after code that did not find it agrees. */
export class Ledger {
  /** What has yet to be reported. */
  readonly events: CheckEvent[] = [];
  /** Set when invariants are to be listed. */
  text: LustreText | undefined;
  private readonly undecided: Set<number>;
  private readonly claims: { readonly claim: Claim; readonly lemmaCount: number }[] = [];
  private deadEnd: DeadEnd | "none" | undefined;
  private board: Board | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly seconds: () => number,
  ) {
    this.undecided = new Set(problem.properties.keys());
  }

  get isComplete(): boolean {
    return this.undecided.size === 0;
  }

  submit(finding: Finding): void {
    if (finding.kind !== "counterexample" && finding.kind !== "proof" && finding.kind !== "deadEnd") return;
    this.claims.push({ claim: finding, lemmaCount: this.board?.lemmas.length ?? 0 });
  }

  /** The task that examines claims as they come. */
  examine(context: EngineContext): Task {
    this.board = context.board;
    return this.examineClaims(context);
  }

  /** Gives up on every property that has no verdict. */
  close(reason: Unknown["reason"], detail?: string): void {
    this.giveUp([...this.undecided], reason, detail);
  }

  private *examineClaims(context: EngineContext): Task {
    const checker = new ProofChecker(context);
    for (;;) {
      yield* waitUntil(() => this.claims.length > 0);
      const { claim, lemmaCount } = this.claims[0];
      const properties = claim.properties.filter((property) => this.undecided.has(property));
      try {
        if (properties.length > 0 && claim.kind === "counterexample") this.refute(context, claim, properties);
        else if (properties.length > 0 && claim.kind === "proof") {
          const proof = yield* checker.induction(properties, claim, context.board.lemmas.slice(0, lemmaCount));
          yield* this.confirm(context, claim, properties, proof);
        } else if (properties.length > 0 && claim.kind === "deadEnd") {
          yield* this.confirm(context, claim, properties, yield* checker.deadEnd(properties, claim.steps));
        }
      } catch (error) {
        const { reason, message } = failureOf(error);
        const what = claim.kind === "counterexample" ? "counterexample" : "proof";
        this.giveUp(properties, reason, `a ${what} found by ${claim.engine} could not be confirmed: ${message}`);
      }
      this.claims.shift();
      yield;
    }
  }

  private refute({ system }: EngineContext, { engine, run }: Claim & { kind: "counterexample" }, properties: readonly number[]): void {
    const { streams, steps } = replay(this.problem.node, system, run, properties.map((property) => this.problem.properties[property]));
    for (const property of properties) this.decide(property, { verdict: "falsified", engine, length: steps.length, streams, trace: steps });
  }

  private *confirm(context: EngineContext, claim: Claim, properties: readonly number[], proof: Proof): Task {
    const { later } = context.system;
    if (later.assertions.length > 0 && (!this.deadEnd || (this.deadEnd === "none" && claim.kind === "deadEnd"))) {
      this.deadEnd = (yield* findDeadEnd(context, claim.kind === "deadEnd" ? claim.steps : 0)) ?? "none";
      if (this.deadEnd !== "none") this.warnOfDeadEnd(this.deadEnd);
    }
    const { text } = this;
    const vacuous = typeof this.deadEnd === "object" ? ({ vacuous: true } as const) : {};
    for (const property of properties) {
      const others = proof.invariants.filter((term) => term !== later.properties[property]);
      const listing = text ? { invariants: others.map((term) => text.invariant(term)) } : {};
      this.decide(property, { verdict: "valid", engine: claim.engine, k: proof.depth, ...vacuous, ...listing });
    }
  }

  private warnOfDeadEnd({ steps, assertions }: DeadEnd): void {
    const { node } = this.problem;
    const blamed = assertions.length > 0 ? assertions.map((index) => node.assertions[index]) : node.assertions;
    const names = quotedList(blamed.map(({ name }) => name), 20);
    const message = `no run ${steps === 0 ? "at all" : `longer than ${counted(steps, "step")}`} satisfies the ${blamed.length === 1 ? "assertion" : "assertions"} ${names}`;
    const hint = "a property that is valid here says nothing of the runs ruled out; check the assertions";
    const note = `at ${blamed.slice(0, 20).map(({ span }) => placeOf(span)).map(({ file, line }) => `${file}:${line}`).join(", ")}`;
    this.events.push({ event: "diagnostic", ...diagnosticAt("warning", "vacuous", message, blamed[0].span, { note, hint }) });
  }

  private giveUp(properties: readonly number[], reason: Unknown["reason"], detail: string | undefined): void {
    for (const property of properties) {
      this.decide(property, { verdict: "unknown", reason, ...(detail ? { detail } : {}), holdsFor: this.board?.safeSteps[property] ?? 0 });
    }
  }

  private decide(property: number, verdict: Verdict): void {
    if (!this.undecided.delete(property)) return;
    const { name, span, generated } = this.problem.properties[property];
    this.events.push({ event: "property", name, ...verdict, seconds: this.seconds(), node: this.problem.node.name, ...placeOf(span), ...(generated && { generated }) });
  }
}
