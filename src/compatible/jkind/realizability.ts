import type { Model } from "../../api/load";
import { contentsOf } from "../../api/load";
import { OptionError } from "../../api/option-error";
import { type Diagnostic, fileError } from "../../base/diagnostics";
import { writeWhole } from "../../cli/output-folder";
import type { FlatNode } from "../../kernel/flat";
import type { Node } from "../../kernel/kernel";
import type { TraceStep } from "../../trace/trace";
import type { Outcome } from "../../verify/realizability/events";
import { realizeSubjects } from "../../verify/realizability/realize";
import { subjectsOf } from "../../verify/realizability/subjects";
import { type Flags, honoured, refused, tuning } from "../flags";
import { outlineOf } from "../instances";
import { recordedRun } from "../run";
import { VERSION } from "../shell";
import { type Cell, type Counterexample, counterexampleOf } from "./counterexample";
import { exampleRun } from "./example-run";
import { Names } from "./names";
import { formatResult, type Result, resultElement } from "./results";
import { deadlineOf, runSession, type Session } from "./session";

const DEFAULT_SECONDS = 100;
const LONGEST_EXAMPLE = 1000;
const ANSWERS = { realizable: "valid", unrealizable: "falsifiable", unknown: "unknown" } as const;

/** Unlike `jkind`, `jrealizability` slices away no assertion of the main node. */
function inlined(model: Model, main: Node): FlatNode {
  return contentsOf(model).program.inlined(main, { unsliced: true });
}

const isAboutSlicing = ({ code, message }: Diagnostic): boolean =>
  code === "ignored-assertion" && message.includes("no property depends");

async function decide(model: Model, main: Node, deadline: number, signal: AbortSignal): Promise<Outcome> {
  const subjects = subjectsOf(main, "declared", (node) => inlined(model, node)).filter(
    ({ kind }) => kind === "contract",
  );
  for await (const event of realizeSubjects(subjects, { certify: false, start: 0, deadline, signal })) return event;
  throw new Error("the contract of the main node got no verdict");
}

/** The file that FRET reads, which comes from the fork of JKind that it uses. Its numbers are floating-point ones. */
function formatJson(verdict: string, seconds: number, { length, signals }: Counterexample): string {
  const plain = (cell: Cell): boolean | string | number => {
    const parts = /^(-?\d+)(?:\/(\d+))?$/.exec(String(cell));
    return parts ? Number(parts[1]) / Number(parts[2] ?? 1) : cell;
  };
  const rows = signals.map(({ name, type, values }) => ({
    name,
    type,
    ...Object.fromEntries([...values].map(([instant, cell]) => [`Step ${instant}`, plain(cell)])),
  }));
  const report = {
    Runtime: { unit: "sec", value: seconds },
    Answer: { text: verdict },
    K: length,
    Counterexample: rows,
  };
  return `${JSON.stringify(report, undefined, 2)}\n`;
}

async function run(session: Session, flags: Flags): Promise<void> {
  const exampleLength = flags.number("-tracelength") ?? 0;
  if (exampleLength > LONGEST_EXAMPLE) throw new OptionError(`-tracelength may be at most ${LONGEST_EXAMPLE}`);
  const model = session.load(flags);
  session.console.diagnostics(model.warnings.filter((warning) => !isAboutSlicing(warning)));
  const {
    modular: [main],
    flat: [flat],
  } = contentsOf(model);
  if (!main.marks.environment)
    throw fileError(model.file, "realizability", `the main node \`${main.name}\` has no \`--%REALIZABLE\``, {
      hint: "list the inputs of its environment, as in `--%REALIZABLE x, y;`",
    });
  session.openXml(flags);
  session.console.print(`${"=".repeat(42)}\n  ${VERSION}\n${"=".repeat(42)}\n\n`);

  const outcome = await decide(model, main, deadlineOf(flags, DEFAULT_SECONDS), session.listenForStop(flags));
  const { verdict } = outcome;
  if (outcome.verdict === "unknown" && outcome.detail)
    session.diagnostic({
      severity: outcome.reason === "error" ? "error" : "warning",
      code: outcome.reason,
      message: outcome.detail,
    });
  const shown = (trace: readonly TraceStep[]): Counterexample =>
    counterexampleOf(new Map([[outlineOf(main), ""]]), recordedRun(trace));
  const names = new Names(main, flat);
  const deadlock = outcome.verdict === "unrealizable" ? outcome : undefined;
  const result: Result = {
    name: "%REALIZABLE",
    seconds: Math.round(performance.now()) / 1000,
    answer: ANSWERS[verdict],
    source: verdict === "unknown" ? undefined : "fixpoint",
    steps: deadlock?.length ?? 0,
    counterexample: deadlock && shown(deadlock.trace),
    conflicts: flags.has("-reduce") ? deadlock?.conflict.map((one) => names.of(one)) : undefined,
  };
  session.xml(resultElement(result));
  if (flags.has("-json")) {
    const trace =
      result.counterexample ?? shown(verdict === "realizable" ? exampleRun(inlined(model, main), exampleLength) : []);
    writeWhole(`${model.file}.json`, formatJson(verdict, result.seconds, trace));
  }
  const title = verdict.toUpperCase() + (result.conflicts ? `: [${result.conflicts.join(", ")}]` : "");
  session.console.print(formatResult([title], flags.has("-xml") ? { ...result, counterexample: undefined } : result));
}

export function runJRealizability(): void {
  const table = new Map([
    ...honoured("nothing", "-help -version -xml -json -reduce"),
    ...honoured("integer", "-timeout -tracelength"),
    ...tuning("nothing", "-fixpoint -extend_cex -scratch"),
    ...tuning("integer", "-n"),
    ...tuning("text", "-solver"),
    ...refused("nothing", "-excel", "no spreadsheet is written"),
    ...refused("nothing", "-synthesis", "no implementation is written"),
  ]);
  runSession("modus-jrealizability", table, run);
}
