import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command, Option } from "commander";
import { cactusPlot } from "./cactus";
import { CONFIGURATIONS } from "./configurations";
import { type Entry, type Result, readCorpus, type Score, score } from "./corpus";
import { measure } from "./measure";
import { jkind, kind2, type Tool } from "./tools";

interface Row extends Score {
  readonly entry: Entry;
  readonly seconds: number;
  readonly megabytes: number;
}

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
}

function summary(name: string, rows: readonly Row[], timeout: number): string {
  const total = (measureOf: (row: Row) => number): number => rows.reduce((sum, row) => sum + measureOf(row), 0);
  const solved = rows.filter((row) => row.solved);
  const memory = rows.map(({ megabytes }) => megabytes);
  const cells = [
    name,
    solved.length,
    solved.filter(({ entry }) => entry.verdict !== "unknown").length,
    total((row) => row.properties),
    total((row) => Number(row.wrong)),
    median(solved.map(({ seconds }) => seconds)).toFixed(3),
    total((row) => row.seconds).toFixed(1),
    total((row) => (row.solved ? row.seconds : 2 * timeout)).toFixed(1),
    `${median(memory).toFixed(0)} / ${Math.max(...memory).toFixed(0)}`,
  ];
  return `| ${cells.join(" | ")} |`;
}

async function main(): Promise<void> {
  const command = new Command("bench")
    .description("Runs modus and its peers on each file of a corpus in turn, and prints a Markdown table.")
    .argument("<folder>", "a corpus, whose expected.tsv gives the known verdicts if it has one")
    .argument("[flags...]", "flags for modus, after --")
    .option("--timeout <seconds>", "for each file", Number, 10)
    .option("--match <pattern>", "only the files whose paths match", "")
    .option("--every <n>", "only every nth of those", Number, 1)
    .addOption(
      new Option("--compare <set>", "which configurations of modus to run")
        .choices(Object.keys(CONFIGURATIONS))
        .default("default"),
    )
    .option("--kind2 <program>")
    .option("--kind2-solver <name>", "its --smt_solver")
    .option("--kind2-corpus <folder>", "copies of the files in Kind 2's syntax")
    .option("--jkind <program>")
    .option("--jkind-corpus <folder>", "copies of the files in JKind's syntax")
    .option("--rows <file>", "write each run there, tab-separated")
    .option("--cactus <file>", "write a cactus plot there, as SVG")
    .parse();
  const [folder, ...flags] = command.args;
  const options = command.opts();
  const { timeout } = options;
  const entries = readCorpus(folder)
    .filter(({ path }) => new RegExp(options.match).test(path))
    .filter((_, i) => i % options.every === 0);
  const tools: [Tool, string][] = CONFIGURATIONS[options.compare](flags).map((tool) => [tool, folder]);
  if (options.kind2) tools.push([kind2(options.kind2, options.kind2Solver), options.kind2Corpus ?? folder]);
  if (options.jkind) tools.push([jkind(options.jkind), options.jkindCorpus ?? folder]);

  const rows = tools.map((): Row[] => []);
  if (options.rows) writeFileSync(options.rows, "path\ttool\tverdict\tseconds\tmegabytes\n");
  let disagreements = 0;
  for (const entry of entries) {
    const answers: [name: string, result: Result][] = [];
    for (const [i, [tool, root]] of tools.entries()) {
      const file = join(root, entry.path);
      const run = await measure(tool.command(file, timeout), timeout);
      const result = tool.result(run, file);
      const scored = score(entry, result);
      rows[i].push({ ...scored, entry, seconds: run.seconds, megabytes: run.megabytes });
      if (scored.wrong) console.error(`${tool.name} is wrong on ${entry.path}`);
      for (const [other] of answers.filter(([, earlier]) => score(earlier, result).wrong)) {
        console.error(`${other} and ${tool.name} disagree on ${entry.path}`);
        disagreements++;
      }
      answers.push([tool.name, result]);
      if (options.rows)
        appendFileSync(
          options.rows,
          `${[entry.path, tool.name, result.verdict, run.seconds.toFixed(3), run.megabytes.toFixed(0)].join("\t")}\n`,
        );
    }
  }

  const known = entries.filter(({ verdict }) => verdict !== "unknown").length;
  console.log(
    `| Tool | Solved, of ${entries.length} | Known, of ${known} | Properties | Wrong | Median s | Total s | PAR-2 s | Peak MB, median / most |`,
  );
  console.log(`|---|${"--:|".repeat(8)}`);
  for (const [i, [{ name }]] of tools.entries()) console.log(summary(name, rows[i], timeout));
  if (tools.length > 1) console.log(`\nDisagreements between tools: ${disagreements}.`);
  const peers = rows.slice(CONFIGURATIONS[options.compare](flags).length);
  if (peers.length > 1)
    console.log(`\nThe peers together solve ${entries.filter((_, at) => peers.some((own) => own[at].solved)).length}.`);
  const series = tools.map(([{ name }], i) => ({
    name,
    seconds: rows[i].filter(({ solved }) => solved).map(({ seconds }) => seconds),
  }));
  if (options.cactus) writeFileSync(options.cactus, cactusPlot(series, entries.length, timeout));
  if (disagreements > 0 || rows.flat().some(({ wrong }) => wrong)) process.exitCode = 1;
}

void main();
