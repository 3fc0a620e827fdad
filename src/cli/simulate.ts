import { type LoadOptions, loadModel, soleMainNode } from "../api/load";
import { OptionError } from "../api/option-error";
import { formatTrace, type SimulateOptions, simulate } from "../api/simulate";
import { formatSteps } from "../report/table";
import { type Console, EXIT } from "./console";
import { runPrompt } from "./prompt";

export interface SimulateFlags extends LoadOptions, SimulateOptions {
  readonly random?: boolean;
  readonly interactive?: boolean;
  readonly format: "table" | "csv" | "json" | "vcd";
}

export async function runSimulate(file: string, flags: SimulateFlags, console: Console): Promise<number> {
  const model = await loadModel(file, flags);
  if (soleMainNode(model).inputs.length > 0 && flags.inputs === undefined && !flags.random && !flags.interactive) {
    throw new OptionError("the model has inputs: give them with --inputs TRACE, or use --random or --interactive");
  }
  console.diagnostics(model.warnings);
  if (flags.interactive) return runPrompt(model, flags, console);
  const { trace, warnings, complete } = simulate(model, flags);
  console.print(flags.format === "table" ? formatSteps(trace, console.style) : formatTrace(model, trace, flags.format));
  console.diagnostics(warnings);
  return complete ? EXIT.success : EXIT.unknown;
}
