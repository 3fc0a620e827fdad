import { contentsOf } from "../../api/load";
import { realize } from "../../api/realize";
import { placeOf } from "../../base/source";
import type { RealizabilityEvent, SubjectKind, Unrealizable } from "../../verify/realizability/events";
import { outlineOf } from "../instances";
import { recordedRun } from "../run";
import { type Job, timeLeft } from "./job";
import { ownName } from "./names";
import { type AnalysisStart, type ModelElement, type RealizabilityCheck, runtime } from "./objects";
import { blocksOf } from "./streams";

const CONTEXTS: Record<SubjectKind, AnalysisStart["context"]> = {
  environment: "environment",
  contract: "contract",
  choice: "contract",
  type: "type",
  constant: "type",
};

function deadlockOf(
  { model }: Job,
  { name, subject, conflict, trace, seconds }: RealizabilityEvent & Unrealizable,
): Pick<RealizabilityCheck, "deadlockingTrace" | "conflictingSet"> {
  const origin = subject === "type" ? /^type$/ : /^(?!type$)/;
  const node = contentsOf(model)
    .declarations.find((one) => one.name === name && origin.test(one.origin))
    ?.lowered();
  const elements = conflict.map(
    (condition): ModelElement => ({
      category: condition.about.source === "ensure" ? "ensure" : subject === "environment" ? "assumption" : "guarantee",
      name: ownName(condition),
      ...placeOf(condition.about.statement),
    }),
  );
  return {
    deadlockingTrace: node && blocksOf(outlineOf(node), recordedRun(trace)),
    conflictingSet: {
      objectType: "modelElementSet",
      class: "conflicting constraints",
      size: elements.length,
      runtime: runtime(seconds),
      approximate: false,
      nodes: [{ name, elements }],
    },
  };
}

function report(job: Job, event: RealizabilityEvent): void {
  const { flags, output } = job;
  const [top, context] = [event.name, CONTEXTS[event.subject]];
  output.write({ objectType: "analysisStart", top, context, concrete: [], abstract: [], assumptions: [] });
  output.write({
    objectType: "realizabilityCheck",
    runtime: runtime(event.seconds, event.verdict === "unknown" && event.reason === "timeout"),
    result: event.verdict,
    ...(event.verdict === "unrealizable" && flags.boolean("--print_deadlock", true) && deadlockOf(job, event)),
  });
  if (event.verdict === "unknown") {
    const message = `the ${context} of ${top} was not decided: ${event.detail ?? event.reason}`;
    output.log(event.reason === "error" ? "error" : "warn", message);
    output.undecided(event.reason);
  } else if (event.verdict === "unrealizable") {
    output.failed();
    if (event.satisfiable !== undefined && flags.boolean("--check_contract_is_sat", true)) {
      const result = event.satisfiable ? "satisfiable" : "unsatisfiable";
      output.write({ objectType: "satisfiabilityCheck", runtime: runtime(0), result });
    }
  }
  output.write({ objectType: "analysisStop" });
}

/** `--enable CONTRACTCK`. */
export async function checkContracts(job: Job): Promise<void> {
  const { model, flags, output, signal } = job;
  const main = flags.text("--lus_main") ?? flags.text("--lus_main_type") ?? flags.text("--lus_main_const");
  const timeout = timeLeft(flags, main === undefined ? 2 * contentsOf(model).declarations.length : 2);
  // FRET takes the first analysis of a contract for that of the chosen node, even if it has no guarantee.
  const choices: RealizabilityEvent[] = [];
  for await (const event of realize(model, { main, timeout, signal, trivial: main !== undefined })) {
    if (event.event === "diagnostic") output.diagnostic(event);
    if (event.event !== "realizability") continue;
    if (event.subject === "choice") choices.push(event);
    else if (event.subject !== "environment" || flags.boolean("--check_environment", true)) report(job, event);
  }
  for (const event of choices) report(job, event);
}
