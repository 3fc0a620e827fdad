import { loadBefore, type Model } from "../../api/load";
import { OptionError } from "../../api/option-error";
import { type Diagnostic, InputError } from "../../base/diagnostics";
import { LimitExceeded } from "../../base/limits";
import { Interrupted } from "../../base/work";
import { EXIT } from "../../cli/console";
import { Flags, formatHelp } from "../flags";
import { internalError, readStandardInput, runCommand, stopOnSignals, VERSION } from "../shell";
import { checkContracts } from "./contracts";
import { findCutSets, postAnalyses } from "./cores";
import { boundOf, choosesEngines, enabledModules, kind2Flags, unrollLimit } from "./flags";
import { interpret } from "./interpreter";
import { deadlineOf, type Job } from "./job";
import { Output } from "./output";
import { checkProperties } from "./properties";

const MODULES: Record<string, (job: Job) => Promise<void> | void> = {
  interpreter: interpret,
  MCS: findCutSets,
  CONTRACTCK: checkContracts,
};

/** What to run, once the flags are known to go together. */
function moduleOf(flags: Flags): (job: Job) => Promise<void> | void {
  const enabled = enabledModules(flags);
  if (enabled.includes("contract_monitor"))
    throw new OptionError("--enable contract_monitor is not supported: `modus simulate` warns of what is false");
  const special = enabled.find((name) => name in MODULES);
  if (special && enabled.length > 1) throw new OptionError(`--enable ${special} cannot be combined with other modules`);
  if (flags.files.length > 1) throw new OptionError("only one input file can be given");
  if (boundOf(flags) !== undefined && flags.boolean("--modular"))
    throw new OptionError("--unroll_max is not supported with --modular true and without IC3; use --timeout_analysis");
  const explains = flags.boolean("--ivc") || flags.boolean("--mcs") || special === "MCS";
  if (explains && flags.boolean("--modular"))
    throw new OptionError("--modular true is not supported with cores or cut sets; choose each node with --lus_main");
  const misplaced = ["--lus_main_type", "--lus_main_const"].find((name) => flags.has(name) && special !== "CONTRACTCK");
  if (misplaced) throw new OptionError(`${misplaced} is supported only with --enable CONTRACTCK`);
  return special ? MODULES[special] : (job) => checkProperties(job, postAnalyses(job));
}

function notesOn(flags: Flags): string[] {
  const notes = flags.notes("Kind 2");
  if (choosesEngines(flags))
    notes.push("the engines that --enable and --disable name are Kind 2's; modus runs its own");
  if (unrollLimit(flags) > 0 && boundOf(flags) === undefined)
    notes.push("--unroll_max ends a run only if IC3 is disabled, as in Kind 2");
  return notes;
}

async function load(flags: Flags): Promise<Model> {
  const source = flags.files[0] ?? (await readStandardInput(flags.text("--fake_filepath") ?? "<stdin>"));
  const main = enabledModules(flags).includes("CONTRACTCK") ? undefined : flags.text("--lus_main");
  const model = loadBefore(deadlineOf(flags), source, {
    main,
    dialect: "lus",
    includeFolders: flags.all("--include_dir"),
  });
  const isFault = ({ code }: Diagnostic): boolean => flags.boolean("--lus_strict") && code === "unguarded-pre";
  if (!model.warnings.some(isFault)) return model;
  throw new InputError(model.warnings.map((one) => (isFault(one) ? { ...one, severity: "error" } : one)));
}

async function run(args: readonly string[], output: Output): Promise<number> {
  const table = kind2Flags();
  const flags = new Flags(args, table);
  if (["-h", "--help", "--help_of", "--version"].some((name) => flags.has(name))) {
    output.print(flags.has("--version") ? `${VERSION}\n` : formatHelp("modus-kind2 [options] [input_file]", table));
    return EXIT.success;
  }
  const analyse = moduleOf(flags);
  output.open(flags);
  for (const note of notesOn(flags)) output.log("note", note);
  try {
    const model = await load(flags);
    for (const warning of model.warnings) output.diagnostic(warning);
    if (!flags.boolean("--only_parse")) await analyse({ model, flags, output, signal: stopOnSignals().signal });
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
    output.undecided(error.reason);
  }
  const code = output.conclude();
  return code !== EXIT.internal && flags.text("--exit_code_mode") === "only_errors" ? EXIT.success : code;
}

function exitCodeOf(error: unknown, output: Output): number {
  if (error instanceof InputError) {
    for (const diagnostic of error.diagnostics) output.diagnostic(diagnostic);
    return error.diagnostics.some(({ code }) => /^(file|trace|main)$/.test(code)) ? EXIT.internal : EXIT.input;
  }
  const isExpected = error instanceof OptionError || error instanceof LimitExceeded;
  output.log("error", isExpected ? error.message : internalError(error));
  return error instanceof OptionError ? EXIT.usage : EXIT.internal;
}

export function runKind2(): void {
  const args = process.argv.slice(2);
  const output = new Output(args);
  runCommand(
    () => run(args, output),
    (error) => exitCodeOf(error, output),
    () => output.close(),
  );
}
