import { Command, Option } from "commander";
import { version } from "../../package.json";
import { DIALECT_NAMES } from "../base/dialect";
import type { Console } from "./console";
import type { Shell } from "./shared-options";

/** The command line. `finish` gets the exit code of the command that ran. */
export function commandLine(
  console: Console,
  finish: (code: number) => void,
  addCommands: (shell: Shell) => void,
): Command {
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

  addCommands({ command, console, finish });
  return program;
}
