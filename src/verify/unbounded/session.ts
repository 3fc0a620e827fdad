import { diagnosticAt } from "../../base/diagnostics";
import { counted } from "../../base/wording";
import { Interrupted, watched } from "../../base/work";
import type { CheckEvent, ProgressEvent, Unknown, Verdict } from "../events";
import { failureOf } from "../lane";
import type { Check, Problem, Settings } from "../problem";
import { Scheduler } from "../scheduler";
import { propertyEvent } from "../verdicts";
import { UnboundedSearch } from "./search";

/** The check of a problem that is not a transition system. Z3 has a thread of its own, so it needs no workers. */
export class UnboundedSession implements Check {
  readonly isShared = true;
  readonly workerCount = 0;
  isOver = false;
  private warned = false;
  private readonly events: CheckEvent[] = [];
  private readonly scheduler = new Scheduler();
  private readonly search: UnboundedSearch;

  constructor(
    private readonly problem: Problem,
    private readonly settings: Settings,
  ) {
    this.search = new UnboundedSearch(problem, settings, (property, verdict) => this.decide(property, verdict));
    this.scheduler.add("z3", this.search.run(), 1, (error) => {
      const failure = error === undefined ? undefined : failureOf(error);
      this.end(failure?.reason ?? "incomplete", failure?.message);
    });
  }

  takeEvents(): CheckEvent[] {
    return this.events.splice(0);
  }

  advance(): boolean {
    try {
      return watched(this.settings.poll, () => this.scheduler.runTurn());
    } catch (error) {
      if (!(error instanceof Interrupted)) throw error;
      this.end("timeout");
      return true;
    }
  }

  share(): void {}

  progress(): ProgressEvent {
    const { open, safeSteps } = this.search;
    const holdsFor = Math.min(...safeSteps.filter((_, property) => open.has(property)), Number.MAX_SAFE_INTEGER);
    return {
      event: "progress",
      node: this.problem.node.name,
      open: open.size,
      holdsFor: open.size > 0 ? holdsFor : 0,
      invariants: 0,
      seconds: this.settings.seconds(),
    };
  }

  end(reason: Unknown["reason"], detail?: string): void {
    if (this.isOver) return;
    this.isOver = true;
    const { open, safeSteps } = this.search;
    for (const property of open)
      this.decide(property, { verdict: "unknown", reason, ...(detail && { detail }), holdsFor: safeSteps[property] });
  }

  private decide(property: number, verdict: Verdict): void {
    const { node, properties } = this.problem;
    if ("vacuous" in verdict && !this.warned) {
      this.warned = true;
      const hint = "a property that is valid here says nothing of the runs ruled out; check the assertions";
      this.events.push({
        event: "diagnostic",
        ...diagnosticAt(
          "warning",
          "vacuous",
          `no run longer than ${counted(verdict.k, "step")} satisfies the assertions`,
          node.assertions[0].span,
          { hint },
        ),
      });
    }
    this.events.push(propertyEvent(node, properties[property], verdict, this.settings.seconds()));
  }
}
