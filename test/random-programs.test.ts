import { expect, test } from "vitest";
import { requireMainNodes } from "../src/api/load";
import { Random } from "../src/base/random";
import { ENGINE_NAMES } from "../src/engines/names";
import { loadModel } from "../src/index";
import { explore, randomProgram } from "./support/random-programs";
import { text, verdicts } from "./support/run";

const PROGRAMS = Number(process.env.MODUS_PROGRAMS ?? 70);

test("random programs get the verdicts of exhaustive exploration", { timeout: PROGRAMS * 3000 }, async () => {
  const tally = { valid: 0, falsified: 0 };
  for (let seed = 0; seed < PROGRAMS; seed++) {
    const source = text(randomProgram(new Random(seed)));
    const dialect = seed % 3 === 2 ? "jkind" : "lus";
    const shortest = explore(requireMainNodes(await loadModel(source, { dialect }))[0], 150);
    if (!shortest) continue;
    const engine = ENGINE_NAMES[seed % ENGINE_NAMES.length];
    const together = await verdicts(source, { dialect, certify: seed % 20 === 0 });
    const alone = await verdicts(source, { dialect, engines: [engine], timeout: 0.1 });
    for (const [name, length] of Object.entries(shortest)) {
      const where = `seed ${seed}, ${name}:\n${source.text}`;
      const verdict = length === undefined ? "valid" : "falsified";
      expect(together[name].verdict, where).toBe(verdict);
      expect([verdict, "unknown"], `${engine}, ${where}`).toContain(alone[name].verdict);
      for (const result of [together[name], alone[name]]) {
        if (result.verdict === "falsified" && result.engine === "bmc") expect(result.length, where).toBe(length);
      }
      tally[verdict]++;
    }
  }
  expect(Math.min(tally.valid, tally.falsified)).toBeGreaterThan(PROGRAMS / 10);
});
