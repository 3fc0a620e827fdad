import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export type Verdict = "valid" | "falsified" | "unknown" | "error";

/** A verdict for a whole file, and for those of its properties that have names. */
export interface Result {
  readonly verdict: Verdict;
  readonly properties: Readonly<Record<string, string>>;
}

export interface Entry extends Result {
  readonly path: string;
}

/**
 * Reads `expected.tsv`: after a header, a path, a verdict and a JSON object of property verdicts on each line. Without
 * that file, the corpus is every `.lus` file in the folder, and no verdict is known.
 */
export function readCorpus(folder: string): Entry[] {
  if (!existsSync(join(folder, "expected.tsv"))) {
    const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".lus"));
    return paths.sort().map((path) => ({ path, verdict: "unknown", properties: {} }));
  }
  const lines = readFileSync(join(folder, "expected.tsv"), "utf8").trim().split(/\r?\n/).slice(1);
  return lines.map((line) => {
    const [path, verdict, properties] = line.split("\t");
    return { path, verdict: verdict as Verdict, properties: JSON.parse(properties || "{}") };
  });
}

const isDecided = (verdict: string | undefined): boolean => verdict === "valid" || verdict === "falsified";

export interface Score {
  /** The file has a verdict, and so has each property whose verdict is known. */
  readonly solved: boolean;
  readonly wrong: boolean;
  /** How many of the properties with a known verdict got it. */
  readonly properties: number;
}

export function score(expected: Result, actual: Result): Score {
  const known = Object.entries(expected.properties).filter(([, verdict]) => isDecided(verdict));
  const pairs = [
    [expected.verdict, actual.verdict],
    ...known.map(([name, verdict]) => [verdict, actual.properties[name]]),
  ];
  const wrong = pairs.some(([a, b]) => isDecided(a) && isDecided(b) && a !== b);
  const properties = known.filter(([name, verdict]) => actual.properties[name] === verdict).length;
  return { solved: !wrong && isDecided(actual.verdict) && properties === known.length, wrong, properties };
}
