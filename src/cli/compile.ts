import { join, parse } from "node:path";
import { compileToLustre, type Peer } from "../api/compile";
import { type LoadOptions, loadModel } from "../api/load";
import { type Console, EXIT } from "./console";
import { makeFolder, refuseToReplace, writeWhole } from "./output-folder";

export interface CompileFlags extends LoadOptions {
  readonly target: "lustre";
  readonly for?: Peer;
  readonly out?: string;
}

export async function runCompile(file: string, flags: CompileFlags, console: Console): Promise<number> {
  const model = await loadModel(file, flags);
  console.diagnostics(model.warnings);
  const { text, warnings } = compileToLustre(model, flags.for ?? (flags.dialect === "jkind" ? "jkind" : "kind2"));
  console.diagnostics(warnings);
  if (flags.out === undefined) console.print(text);
  else {
    const path = join(flags.out, `${parse(file).name}.lus`);
    refuseToReplace(file, path);
    makeFolder(flags.out);
    writeWhole(path, text);
  }
  return EXIT.success;
}
