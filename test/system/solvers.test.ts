import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { MODELS, modus, outcomes, scratch, verdicts } from "../support/run";

const SOLVERS = [
  ["z3", "z3 -in"],
  ["cvc5", "cvc5"],
];

beforeAll(() => {
  if (SOLVERS.some(([program]) => spawnSync(program, ["--version"]).error)) {
    throw new Error("these tests need two solvers: apt-get install z3 cvc5");
  }
});

describe.each(SOLVERS)("%s", (program, solver) => {
  const { folder } = scratch();

  test.each(MODELS.filter(({ name }) => /^(trap_|data_types|functions|clocks|microwave)/.test(name)))(
    "decides $name in $dialect",
    async ({ file, dialect, expected }) => {
      // Without simulation, a counterexample is a shortest one however slow the solver is.
      const engines = ["bmc", "induction", "intervals", "implications", "orderings", "equalities"];
      expect(outcomes(await verdicts(file, { dialect, solver, engines }))).toEqual(expected);
    },
  );

  test("runs IC3", async () => {
    expect((await verdicts("test/models/conservation.lus", { solver, engines: ["ic3"] })).bounded.verdict).toBe(
      "valid",
    );
  });

  test.each(["data_types", "functions", "clocks", "trap_dead_end", "trap_div_mod", "reconfiguration_large"])(
    "accepts the certificates of %s",
    (model) => {
      modus("check", "--jobs", "1", "--certificate", join(folder, model), `test/models/${model}.lus`);
      const files = readdirSync(join(folder, model));
      expect(files.length).toBeGreaterThan(0);
      for (const file of files)
        expect(spawnSync(program, [join(folder, model, file)], { encoding: "utf8" }).stdout, file).toBe("unsat\n");
    },
  );
});
