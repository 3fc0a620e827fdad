import { type LoadOptions, loadModel } from "../api/load";
import { type Diagnostic, InputError, isError } from "../base/diagnostics";
import { counted } from "../base/wording";
import { type Console, EXIT } from "./console";

export interface LintFlags extends LoadOptions {
  readonly strict?: boolean;
}

export async function runLint(files: readonly string[], flags: LintFlags, console: Console): Promise<number> {
  let errors = 0;
  let warnings = 0;
  for (const file of files) {
    const found = await loadModel(file, flags).then(
      (model) => model.warnings,
      (error) => (error instanceof InputError ? error.diagnostics : Promise.reject(error)),
    );
    const diagnostics = flags.strict
      ? found.map((diagnostic): Diagnostic => ({ ...diagnostic, severity: "error" }))
      : found;
    console.diagnostics(diagnostics);
    errors += diagnostics.filter(isError).length;
    warnings += diagnostics.filter((diagnostic) => !isError(diagnostic)).length;
  }
  if (console.json) console.event({ event: "summary", errors, warnings });
  else console.print(`${counted(errors, "error")}, ${counted(warnings, "warning")}\n`);
  return errors > 0 ? EXIT.input : EXIT.success;
}
