import { contentsOf, type LoadOptions, loadBefore, type Signature } from "../api/load";
import { type Diagnostic, InputError, isError } from "../base/diagnostics";
import { counted } from "../base/wording";
import { formatSignature } from "../report/signature";
import { type Console, EXIT } from "./console";

export interface LintFlags extends LoadOptions {
  readonly strict?: boolean;
  readonly signatures?: boolean;
}

function analysed(file: string, flags: LintFlags): readonly [readonly Diagnostic[], readonly Signature[]] {
  try {
    const model = loadBefore(Number.POSITIVE_INFINITY, file, flags);
    return [model.warnings, contentsOf(model).signatures];
  } catch (error) {
    if (error instanceof InputError) return [error.diagnostics, []];
    throw error;
  }
}

export function runLint(files: readonly string[], flags: LintFlags, console: Console): number {
  let errors = 0;
  let warnings = 0;
  for (const file of files) {
    const [found, signatures] = analysed(file, flags);
    const diagnostics = flags.strict
      ? found.map((diagnostic): Diagnostic => ({ ...diagnostic, severity: "error" }))
      : found;
    console.diagnostics(diagnostics);
    for (const signature of signatures) {
      if (console.json) console.event({ event: "signature", file, ...signature });
      else console.print(formatSignature(signature));
    }
    errors += diagnostics.filter(isError).length;
    warnings += diagnostics.filter((diagnostic) => !isError(diagnostic)).length;
  }
  if (console.json) console.event({ event: "summary", errors, warnings });
  else console.print(`${counted(errors, "error")}, ${counted(warnings, "warning")}\n`);
  return errors > 0 ? EXIT.input : EXIT.success;
}
