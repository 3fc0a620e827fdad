import { type LoadOptions, loadModel, nodesOf } from "../api/load";
import { OptionError } from "../api/option-error";
import { type SimulateOptions, simulate } from "../api/simulate";
import { formatSteps } from "../report/table";
import { formatCsv } from "../trace/csv";
import { type Console, EXIT } from "./console";

export interface SimulateFlags extends LoadOptions, SimulateOptions {
  readonly random?: boolean;
  readonly format: "table" | "csv" | "json";
}

export async function runSimulate(file: string, flags: SimulateFlags, console: Console): Promise<number> {
  const model = await loadModel(file, flags);
  if (flags.inputs === undefined && !flags.random && nodesOf(model).some(({ inputs }) => inputs.length > 0)) {
    throw new OptionError("the model has inputs: give them with --inputs TRACE, or use --random");
  }
  console.diagnostics(model.warnings);
  const { trace, warnings, complete } = simulate(model, flags);
  if (flags.format === "json")
    console.print(`[${trace.steps.map((step) => `\n${JSON.stringify(step)}`).join(",")}\n]\n`);
  else console.print(flags.format === "csv" ? formatCsv(trace) : formatSteps(trace, console.style));
  console.diagnostics(warnings);
  return complete ? EXIT.success : EXIT.unknown;
}
