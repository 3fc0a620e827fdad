import { chartsOf } from "../api/charts";
import { type LoadOptions, loadModel } from "../api/load";
import { formatDot } from "../report/chart-dot";
import { formatSvg } from "../report/chart-svg";
import { type Console, EXIT } from "./console";
import { refuseToReplace, writeWhole } from "./output-folder";

export interface GraphFlags extends LoadOptions {
  readonly format?: "svg" | "dot";
  readonly out?: string;
}

export async function runGraph(file: string, flags: GraphFlags, console: Console): Promise<number> {
  const { out } = flags;
  const model = await loadModel(file, flags);
  const charts = chartsOf(model);
  console.diagnostics(model.warnings);
  if (charts.length === 0) {
    console.diagnostics([
      { severity: "warning", code: "no-automata", message: "the model has no automata, so the picture is empty", file },
    ]);
  }
  const text =
    (flags.format ?? (/\.(dot|gv)$/i.test(out ?? "") ? "dot" : "svg")) === "dot"
      ? formatDot(charts)
      : formatSvg(charts);
  if (out === undefined) console.print(text);
  else {
    refuseToReplace(file, out);
    writeWhole(out, text);
  }
  return EXIT.success;
}
