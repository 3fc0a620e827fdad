import { Command, Option } from "commander";
import { version } from "../../package.json";
import { ENGINE_NAMES, TECHNIQUE_NAMES } from "../api/check";
import { PEERS } from "../api/compile";
import { CHECK_NAMES } from "../api/load";
import { DIALECT_NAMES } from "../base/dialect";
import { runCheck } from "./check";
import { runCompile } from "./compile";
import type { Console } from "./console";
import { addCoreCommands } from "./cores";
import { runGraph } from "./graph";
import { runLint } from "./lint";
import { addRealizeCommand } from "./realize";
import { commaList, repeatable, seconds, wholeNumber } from "./shared-options";
import { runSimulate } from "./simulate";

/** The command line. `finish` gets the exit code of the command that ran. */
export function commandLine(console: Console, finish: (code: number) => void): Command {
  const program = new Command("modus")
    .description("Proves or refutes safety properties of Lustre and Scade models.")
    .version(version)
    .exitOverride()
    .configureOutput({ writeOut: (text) => console.print(text), outputError: () => {} });
  const command = (usage: string, description: string): Command =>
    program
      .command(usage)
      .description(description)
      .option("--main <node>", "the main node")
      .addOption(
        new Option(
          "--dialect <name>",
          "whose language and semantics to use (default: by the extension, or lus)",
        ).choices(DIALECT_NAMES),
      );

  command("check <file...>", "prove or refute the properties of models")
    .option("--property <name>", "check only this property; may be repeated", repeatable)
    .option("--checks <a,b>", `also generate these checks: ${CHECK_NAMES.join(", ")}`, commaList)
    .option("--int-width <bits>", "where an int overflows, for --checks overflow (default: 32)", wholeNumber(2))
    .option("--compositional", "replace called nodes by their contracts")
    .option("--modular", "check every called node too, before its callers")
    .option("--timeout <seconds>", "give up on a file after this long", seconds)
    .option("--jobs <count>", "the most threads to use (default: one a core)", wholeNumber(1))
    .option("--memory <megabytes>", "roughly where engines stop unrolling further (default: 1000)", wholeNumber(1))
    .option("--engines <a,b>", `use only these of: ${ENGINE_NAMES.join(", ")}`, commaList)
    .option("--disable <a,b>", `switch off these of: ${TECHNIQUE_NAMES.join(", ")}`, commaList)
    .option("--solver <name>", "builtin (the default), z3 (embedded), or the command of an SMT-LIB solver")
    .option("--invariants", "list the invariants of each proof, and the mode variables")
    .option("--certify", "have the embedded Z3 check each proof on the unoptimised model")
    .option("--certificate <folder>", "write each proof there as SMT-LIB")
    .option("--save-invariants <file>", "store the invariants of the proofs")
    .option("--reuse-invariants <file>", "try stored invariants first; each is proved again")
    .option("--traces <folder>", "write each counterexample there as CSV")
    .option("--json", "print one JSON object a line")
    .action(async (files, flags) => finish(await runCheck(files, flags, console)));

  addCoreCommands({ command, console, finish });
  addRealizeCommand({ command, console, finish });

  command("lint <file...>", "run the static analyses alone")
    .option("--strict", "make warnings errors")
    .option("--signatures", "print each node's types, clocks, dependencies and initialisation")
    .option("--json", "print one JSON object a line")
    .action((files, flags) => finish(runLint(files, flags, console)));

  command("simulate <file>", "run a model in the reference interpreter")
    .option("--inputs <trace>", "read the inputs from a CSV or JSON trace")
    .addOption(new Option("--random", "draw inputs that satisfy the assertions").conflicts("inputs"))
    .addOption(
      new Option("--interactive", "take one step at a time, with inputs typed at a prompt").conflicts([
        "inputs",
        "random",
        "steps",
        "format",
      ]),
    )
    .option("--seed <number>", "the seed for --random (default: 1)", wholeNumber(0))
    .option("--steps <count>", "how many steps to run (default: the whole trace, or 10)", wholeNumber(1))
    .option("--locals", "show the main node's local streams too")
    .addOption(
      new Option("--format <format>", "how to print the trace")
        .choices(["table", "csv", "json", "vcd"])
        .default("table"),
    )
    .action(async (file, flags) => finish(await runSimulate(file, flags, console)));

  command("compile <file>", "generate code from a model")
    .addOption(
      new Option("--target <language>", "lustre is plain dataflow that Kind 2 and JKind read")
        .choices(["lustre"])
        .makeOptionMandatory(),
    )
    .addOption(
      new Option("--for <tool>", "whose spelling to use where they have none in common (default: kind2)").choices(
        PEERS,
      ),
    )
    .option("--out <folder>", "write the code there, rather than to standard output")
    .action(async (file, flags) => finish(await runCompile(file, flags, console)));

  command("graph <file>", "draw the automata of a model")
    .addOption(
      new Option("--format <format>", "the picture's format (default: by the name after --out, or svg)").choices([
        "svg",
        "dot",
      ]),
    )
    .option("--out <file>", "write the picture there, rather than to standard output")
    .action(async (file, flags) => finish(await runGraph(file, flags, console)));

  return program;
}
