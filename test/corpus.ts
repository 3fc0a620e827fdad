import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { InputError, type LoadOptions, loadModel } from "../src/index";
import { agreement } from "../test/support/agreement";

/** Rows about what the language leaves out, or allows on purpose, or about files that the corpus lacks. */
const NOT_COUNTED = /outside spec|spec accepts|not included/;

async function main(): Promise<void> {
  const command = new Command("language")
    .description("Compares what is accepted with a corpus's record, and runs what is accepted in three ways.")
    .argument("<folder>", "a corpus with an expected.tsv of path, accept or reject, analysis, source and note")
    .option("--dialect <name>")
    .parse();
  const [folder] = command.args;
  const rows = readFileSync(join(folder, "expected.tsv"), "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split("\t"));
  const totals = { counted: 0, asRecorded: 0, run: 0, compared: 0, differing: 0 };
  for (const [path, expected, , , note] of rows) {
    const model = await loadModel(join(folder, path), command.opts<LoadOptions>()).catch((error) =>
      error instanceof InputError ? error : Promise.reject(error),
    );
    const refused = model instanceof InputError;
    if (!NOT_COUNTED.test(note)) {
      totals.counted++;
      if (refused === (expected === "reject")) totals.asRecorded++;
      else console.error(refused ? model.message : `${path} is accepted`);
    }
    if (refused) continue;
    const { compared, differences } = await agreement(model);
    totals.run++;
    totals.compared += compared;
    totals.differing += differences.length;
    if (differences.length > 0) console.error(`${path}: ${differences[0]}`);
  }
  console.log("| Rows counted | As recorded | Programs run | Values compared | Differing |\n|--:|--:|--:|--:|--:|");
  console.log(`| ${Object.values(totals).join(" | ")} |`);
  if (totals.differing > 0) process.exitCode = 1;
}

void main();
