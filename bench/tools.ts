import { readFileSync } from "node:fs";
import type { Result, Verdict } from "./corpus";
import type { Measurement } from "./measure";

/** How to run a checker and read its answer. */
export interface Tool {
  readonly name: string;
  command(file: string, timeout: number): string[];
  result(run: Measurement, file: string): Result;
}

const BY_EXIT_CODE: Record<number, Verdict> = { 0: "valid", 30: "unknown", 40: "falsified" };

export function modus(name: string, flags: readonly string[]): Tool {
  return {
    name,
    command: (file, timeout) => [
      process.execPath,
      "dist/cli.js",
      "check",
      "--json",
      "--timeout",
      `${timeout}`,
      ...flags,
      file,
    ],
    result({ code, output }) {
      const events = output
        .split("\n")
        .slice(0, -1)
        .map((line) => JSON.parse(line));
      const properties = events.filter(({ event }) => event === "property").map((event) => [event.name, event.verdict]);
      return { verdict: BY_EXIT_CODE[code ?? -1] ?? "error", properties: Object.fromEntries(properties) };
    },
  };
}

/** The answers in either peer's XML. Kind 2 names an unlabelled property after its line, which holds its real name. */
function xmlAnswers(output: string, file: string): Record<string, string> {
  const lines = readFileSync(file, "latin1").split("\n");
  const answers: Record<string, string> = {};
  for (const element of output.split("<Property ").slice(1)) {
    const label = /name="([^"]*)"/.exec(element)?.[1] ?? "";
    const line = lines[Number(/^InvProp\[L(\d+)/.exec(label)?.[1]) - 1];
    const name = /PROPERTY\s+(\w+)\s*;/.exec(line ?? "")?.[1] ?? label;
    const answer = /<Answer[^>]*>(\w+)/.exec(element)?.[1];
    if (answer === "valid" || answer === "falsifiable") answers[name] = answer === "valid" ? answer : "falsified";
    else answers[name] ??= "unknown";
  }
  return answers;
}

export function kind2(program: string, solver?: string): Tool {
  return {
    name: "Kind 2",
    command: (file, timeout) => [
      program,
      "-xml",
      "--timeout",
      `${timeout}`,
      ...(solver ? ["--smt_solver", solver] : []),
      file,
    ],
    result: ({ code, output }, file) => ({
      verdict: BY_EXIT_CODE[code ?? -1] ?? "unknown",
      properties: xmlAnswers(output, file),
    }),
  };
}

export function jkind(program: string): Tool {
  return {
    name: "JKind",
    command: (file, timeout) => [program, "-xml_to_stdout", "-timeout", `${timeout}`, file],
    result({ code, output }, file) {
      const properties = xmlAnswers(output, file);
      const verdicts = Object.values(properties);
      const proved = code === 0 && verdicts.length > 0 && verdicts.every((verdict) => verdict === "valid");
      return { verdict: verdicts.includes("falsified") ? "falsified" : proved ? "valid" : "unknown", properties };
    },
  };
}
