import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll } from "vitest";
import { check, loadModel } from "../../src/index";

export const CLI = resolve("dist/cli.js");

export function modus(...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], {
    encoding: "utf8",
    maxBuffer: 2 ** 30,
  });
  return { status, stdout, stderr };
}

export function jsonLines(text) {
  return text
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));
}

/** A folder that lasts as long as the test file, and a way to put files in it. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "modus-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const write = (name, content) => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
  return { folder, write };
}

export const text = (source) => ({ file: "model.lus", text: source });

export async function events(source, options = {}) {
  const all = [];
  for await (const event of check(await loadModel(source, options), { jobs: 1, ...options })) all.push(event);
  return all;
}

/** The verdict events by property name. Any internal error fails the test. */
export async function verdicts(source, options = {}) {
  const all = await events(source, options);
  const fault = all.find((event) => event.severity === "error" || event.reason === "error");
  if (fault) throw new Error(fault.message ?? fault.detail);
  return Object.fromEntries(all.filter(({ event }) => event === "property").map((event) => [event.name, event]));
}

/** The diagnostics of a model, whether it loads or not. */
export function diagnosticsOf(source, options = {}) {
  return loadModel(text(source), options).then(
    (model) => model.warnings,
    (error) => error.diagnostics ?? Promise.reject(error),
  );
}

/** Each model in test/models states its results, as `-- expect name: valid`, `vacuous` or `falsified <length>`. */
export const MODELS = readdirSync("test/models").flatMap((name) => {
  const file = `test/models/${name}`;
  const lines = [...readFileSync(file, "utf8").matchAll(/^-- (expect|jkind) (.*): (.*)$/gm)];
  return ["expect", "jkind"].flatMap((tag) => {
    const expected = Object.fromEntries(lines.filter((line) => line[1] === tag).map((line) => [line[2], line[3]]));
    return Object.keys(expected).length > 0
      ? [{ name, file, dialect: tag === "jkind" ? "jkind" : "lus", expected }]
      : [];
  });
});

export function outcomes(results) {
  const outcome = ({ verdict, length, vacuous }) =>
    verdict === "falsified" ? `falsified ${length}` : vacuous ? "vacuous" : verdict;
  return Object.fromEntries(Object.entries(results).map(([name, event]) => [name, outcome(event)]));
}
