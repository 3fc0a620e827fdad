#!/usr/bin/env node
import { CommanderError } from "commander";
import { OptionError } from "../api/option-error";
import { InputError } from "../base/diagnostics";
import { commandLine } from "./commands";
import { Console, EXIT } from "./console";

const console = new Console(process.argv.includes("--json"));

function exitCodeOf(error: unknown): number {
  if (error instanceof InputError) {
    console.diagnostics(error.diagnostics);
    return EXIT.input;
  }
  if (error instanceof CommanderError && error.exitCode === 0) return EXIT.success;
  if (error instanceof CommanderError && error.code === "commander.help") return EXIT.usage;
  const message = (error instanceof Error ? error.message : String(error)).replace(/^error: /, "").replaceAll("\n", " ");
  if (error instanceof CommanderError || error instanceof OptionError) {
    console.diagnostics([{ severity: "error", code: "usage", message, hint: "`modus help COMMAND` lists the options" }]);
    return EXIT.usage;
  }
  const hint = "this is a bug in modus; please report it with the model";
  console.diagnostics([{ severity: "error", code: "internal", message: `internal error: ${message}`, hint }]);
  return EXIT.internal;
}

/** Exits without waiting for threads to wind down; all output has been written by then. */
function exit(code: number): void {
  console.clearProgress();
  process.exit(code);
}

const fail = (error: unknown): void => exit(exitCodeOf(error));
process.on("uncaughtException", fail);
commandLine(console, exit).parseAsync().catch(fail);
