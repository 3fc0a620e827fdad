import { describe, expect, test } from "vitest";
import { ENGINE_NAMES, TECHNIQUE_NAMES } from "../src/engines/names";
import { MODELS, outcomes, verdicts } from "./support/run";

const TRAPS = MODELS.filter(({ name }) => name.startsWith("trap_"));
const kind = (outcome) => (outcome.startsWith("falsified") ? "falsified" : "valid");

test.each(MODELS)("$name in dialect $dialect", async ({ file, dialect, expected }) => {
  expect(outcomes(await verdicts(file, { dialect }))).toEqual(expected);
});

test.each(TECHNIQUE_NAMES)("the traps are decided without %s", async (technique) => {
  for (const { file, expected } of TRAPS.filter(({ name }) => name !== "trap_div_zero.lus")) {
    expect(outcomes(await verdicts(file, { disable: [technique] })), file).toEqual(expected);
  }
});

test.each(ENGINE_NAMES)("%s alone is never wrong on the traps", async (engine) => {
  for (const { file, expected } of TRAPS) {
    const results = await verdicts(file, { engines: [engine], timeout: 0.15 });
    for (const [name, outcome] of Object.entries(expected)) {
      expect([kind(outcome), "unknown"], `${file}: ${name}`).toContain(results[name].verdict);
    }
  }
});

describe("what each engine can decide alone", () => {
  test.each([
    [["intervals"], "running_sum", "positive", "valid"],
    [["implications"], "gray_counter", "agree", "unknown"],
    [["intervals", "implications"], "gray_counter", "agree", "valid"],
    [["implications"], "microwave_modes", "door_safe", "valid"],
    [["orderings"], "microwave_modes", "door_safe", "valid"],
    [["equalities"], "conservation", "bounded", "valid"],
    [["intervals", "differences"], "double_counter_large", "together", "valid"],
    [["intervals", "hulls"], "double_counter_large", "together", "valid"],
    [["intervals"], "double_counter_large", "together", "unknown"],
    [["termination"], "gray_counter", "agree", "valid"],
    [["ic3"], "conservation", "bounded", "valid"],
    [["ic3"], "trap_mutual", "small", "falsified"],
    [["ic3-abstract"], "hidden_counter", "related", "valid"],
    [["ic3-abstract"], "trap_partial_state", "calm", "falsified"],
    [["interpolation"], "gray_counter", "agree", "valid"],
    [["interpolation"], "trap_partial_state", "calm", "falsified"],
    [["abstraction"], "if_blocks", "strict", "valid"],
    [["abstraction"], "reconfiguration", "too_tight", "falsified"],
    [["simulation"], "reconfiguration_large", "too_tight", "falsified"],
  ])("%j on %s", async (engines, model, property, verdict) => {
    const results = await verdicts(`test/models/${model}.lus`, { engines, properties: [property] });
    expect(results[property].verdict).toBe(verdict);
  });

  test("path compression proves what plain induction cannot", async () => {
    // The unreachable state 2 can loop for ever before it goes to 3.
    const source = {
      file: "loop.lus",
      text: `node main(go: bool) returns (s: int);
        let s = 0 -> if pre s = 2 and go then 3 else pre s; check "ok" s <> 3; tel`,
    };
    const run = (disable) =>
      verdicts(source, { engines: ["induction"], disable, timeout: disable.length > 1 ? 0.3 : undefined });
    expect((await run(["domains"])).ok.verdict).toBe("valid");
    expect((await run(["domains", "compression"])).ok.verdict).toBe("unknown");
  });
});
