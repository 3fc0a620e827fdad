import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { contentsOf, loadModel } from "../src/api/load";
import { realize } from "../src/api/realize";
import { Random } from "../src/base/random";
import { complete, nextTick } from "../src/base/task";
import { Solvers } from "../src/solver/solvers";
import { certifyDefeat, certifyStrategies } from "../src/verify/realizability/certificate";
import { findDeadlock, replayDeadlock } from "../src/verify/realizability/deadlock";
import { play } from "../src/verify/realizability/fixpoint";
import { gameOf } from "../src/verify/realizability/game";
import { checkStrategies } from "../src/verify/realizability/proof";
import { subjectsOf } from "../src/verify/realizability/subjects";
import { jsonLines, modus, scratch, text } from "./support/run";

/** The events by subject, as `contract N`. Any internal error fails the test. */
async function results(source, options = {}) {
  const found = {};
  // The test runner needs the event loop now and then.
  await nextTick();
  for await (const event of realize(await loadModel(text(source), options), options)) {
    if (event.reason === "error") throw new Error(`${event.detail}\n${source}`);
    if (event.event === "realizability") found[`${event.subject} ${event.name}`] = event;
  }
  return found;
}

async function verdicts(source, options = {}) {
  return Object.fromEntries(Object.entries(await results(source, options)).map(([key, { verdict }]) => [key, verdict]));
}

const contract = (items, type = "int") => `node imported N(x: ${type}) returns (y, z: ${type}); con ${items} noc`;
const decided = async (items, type, before = "") => (await results(before + contract(items, type)))["contract N"];
const names = ({ conflict }) => conflict.map(({ name }) => name);

const TANK = `node imported Tank(inflow: int) returns (outflow: int; alarm: bool);
con
  var level: int = (0 -> pre level) + inflow - outflow;
  assume 0 <= inflow and inflow <= 3;
  guarantee "pump" 0 <= outflow and outflow <= 2;
  guarantee "alarm" alarm = (inflow = 3);
  guarantee "brim" level <= 3;
noc`;

describe("contracts", () => {
  test.each([
    ["realizable", "int", "guarantee y > x and z < y;"],
    ["unrealizable", "int", "guarantee x < y and y < x + 1;"],
    ["realizable", "real", "guarantee x < y and y < z and z < x + 1.0;"],
    ["unrealizable", "int", "guarantee 2 * y = x;"],
    ["realizable", "int", "assume x mod 4 = 0; guarantee 2 * y = x;"],
    ["realizable", "int", "guarantee y mod 3 = 1 and x < y and y <= x + 3;"],
    ["unrealizable", "int", "guarantee y mod 3 = 1 and x < y and y <= x + 2;"],
    ["realizable", "int", "guarantee x = 10 * y + z and 0 <= z and z < 10;"],
    ["realizable", "real", "guarantee real(int(y)) = y and x < y and y <= x + 1.0;"],
    ["unrealizable", "bool", "guarantee true -> pre y = x;"],
    ["realizable", "bool", "assume true -> x = pre z; guarantee true -> pre y = x;"],
    ["realizable", "bool", "assume true -> pre z; guarantee true -> false;"],
    ["realizable", "int", "var n: int = 0 -> pre n + 1; guarantee n <> -1 or x = 0;"],
    ["unrealizable", "int", "var n: int = 0 -> pre n + 1; guarantee n <> 9 or x = 0;"],
    ["unrealizable", "int", "mode up (require x >= 0; ensure y = 1;); mode down (require x <= 0; ensure y = 2;);"],
    ["unrealizable", "int", "guarantee pre y = 0;"],
    ["realizable", "int", "guarantee y = pre x;"],
  ])("%s over %s: %s", async (verdict, type, items) => {
    expect((await decided(items, type)).verdict).toBe(verdict);
  });

  test("a deadlock comes as late as the component can put it off, with only the guarantees at fault", async () => {
    const found = (await results(TANK))["contract Tank"];
    expect(found).toMatchObject({ verdict: "unrealizable", satisfiable: true, length: 4 });
    expect(found.trace.map(({ inflow }) => inflow)).toEqual(["3", "3", "3", "3"]);
    expect(names(found)).toEqual(["pump", "brim"]);
    expect(found.conflict[0]).toMatchObject({ line: 5, about: { source: "guarantee", label: "pump" } });
  });

  test("a contract that every run breaks in the end is not satisfiable", async () => {
    expect(await decided("guarantee y = (3 -> pre y - 1); guarantee y > 0;")).toMatchObject({
      satisfiable: false,
      length: 4,
    });
  });

  test("the body is ignored, and the types of the signature count", async () => {
    const found = await results(`type Natural = subtype { n: int | n >= 0 };
      node Bodied(x: int) returns (y: int); con guarantee y > x; noc let y = x; assert false; tel
      node imported Loose(x: int) returns (y: Natural | y <= x);
      node imported Tight(x: Natural) returns (y: Natural | y <= x);
      node imported Ranged() returns (y: subrange [0, 3] of int); con guarantee "large" y > 5; noc`);
    expect(["Bodied", "Loose", "Tight"].map((name) => found[`contract ${name}`].verdict)).toEqual([
      "realizable",
      "unrealizable",
      "realizable",
    ]);
    expect(names(found["contract Ranged"])).toEqual(["large", "y in [0, 3]"]);
  });

  test("a free constant is the environment's, and keeps its value", async () => {
    const limit = "const limit: subrange [0, 9] of int; ";
    expect((await decided("guarantee y = limit and y = (y -> pre y) and y < 10;", "int", limit)).verdict).toBe(
      "realizable",
    );
    expect((await decided("guarantee 0 <= y and y < limit;", "int", limit)).verdict).toBe("unrealizable");
  });

  test.each([
    ["realizable", "guarantee y = f(x);"],
    ["unrealizable", "guarantee f(x) > 0;"],
    ["unknown", "assume true -> x = pre x; guarantee true -> f(x) = pre f(x);"],
    ["unknown", "guarantee f(y) = x;"],
  ])("%s for an imported function: %s", async (verdict, items) => {
    expect((await decided(items, "int", "function imported f(a: int) returns (b: int); ")).verdict).toBe(verdict);
  });

  test("a function is not the component's for having the name of an output", async () => {
    const found = await decided("guarantee y() > 0;", "int", "function imported y() returns (b: int); ");
    expect(found.verdict).toBe("unrealizable");
  });

  test("the guarantees of an imported function are assumed, and do not burden the environment", async () => {
    const above = "function imported above(a: int) returns (b: int); con guarantee b > a; noc ";
    expect(await verdicts(above + contract("assume x > 0; guarantee x < y and y <= above(x);"))).toMatchObject({
      "environment N": "realizable",
      "contract N": "realizable",
    });
  });

  test.each([
    ["guarantee y * z = x;", /non-linear/],
    ["guarantee forall (i: int) i < x => i < y;", /quantifier/],
    ["guarantee y = any { n: int | n > x };", /who chooses/],
  ])("%s is unknown, with the cause", async (items, cause) => {
    expect(await decided(items)).toMatchObject({ reason: "unsupported", detail: expect.stringMatching(cause) });
  });
});

describe("other subjects", () => {
  test("an environment must keep the assumptions whatever the outputs were", async () => {
    const verdictOf = async (items) => (await verdicts(contract(items)))["environment N"];
    expect(await verdictOf("assume true -> pre y < x;")).toBe("realizable");
    expect(await verdictOf("assume true -> pre y < x and x < 10; guarantee y < 5;")).toBe("unrealizable");
  });

  test("types and constants", async () => {
    const source = `type Even = subtype { n: int | n mod 2 = 0 };
      type Beyond = subtype { n: subrange [0, 3] of int | n > 5 };
      const most: subtype { n: int | n > 0 };
      const between: subtype { n: int | 0 < n and n < most };
      const rival: subtype { n: int | most < n and n < 3 };`;
    expect(await verdicts(source)).toEqual({
      "type Even": "realizable",
      "type Beyond": "unrealizable",
      "constant most": "realizable",
      "constant between": "realizable",
      "constant rival": "unrealizable",
    });
  });

  test("an empty constant makes nothing else realizable", async () => {
    const source = "const a: subtype { n: int | n < n + 0 }; const b: subtype { n: int | n > 0 and n < 1 };";
    expect(await verdicts(source + contract("guarantee x > 0;"))).toEqual({
      "constant a": "unrealizable",
      "constant b": "unrealizable",
      "contract N": "unrealizable",
    });
  });

  test("`any` and `choose` must have a value for all values of the types of what they read", async () => {
    const source = `node N(x: int; n: int | n >= 0) returns (a, b, c, d: int); let
a = any { v: int | 0 <= v and v <= x };
b = any { v: int | 0 <= v and v <= n };
c = any { v: subrange [0, 3] of int | v > 5 };
d = choose { v: int | v > a };
tel`;
    expect(await verdicts(source)).toMatchObject({
      "choice N@2:5": "unrealizable",
      "choice N@3:5": "realizable",
      "choice N@4:5": "unrealizable",
      "choice N@5:5": "realizable",
    });
  });

  test.each(["lus", "jkind"])("`--%%REALIZABLE` lists the environment's inputs, in the dialect %s", async (dialect) => {
    const node = (listed, assertion = "low < high") => `node N(low, high, pick: int) returns (inside: bool);
      let assert ${assertion}; inside = low <= pick and pick < high;
      --%PROPERTY inside;
      --%REALIZABLE ${listed};
      tel`;
    const verdictOf = async (source) => (await verdicts(source, { dialect }))["contract N"];
    expect(await verdictOf(node("low, high"))).toBe("realizable");
    expect(await verdictOf(node("low, high", "low <= high"))).toBe("unrealizable");
    expect(await verdictOf(node("low, high, pick"))).toBe("unrealizable");
    expect(await verdictOf(node("low, high", "low < pick"))).toBe("unknown");
  });
});

describe("the checks of a verdict", () => {
  async function played(source, solvers) {
    const { declarations, program } = contentsOf(await loadModel(text(source)));
    const subjects = subjectsOf(declarations[0].lowered(), "declared", (node) => program.inlined(node, {}));
    const question = subjects.find(({ kind }) => kind === "contract").question();
    const game = gameOf(question);
    return { node: question.node, game, result: await complete(play(game, solvers)) };
  }
  const HOLDING = contract("guarantee true -> pre y > 0; guarantee z = x;");

  test("a strategy needs its region, its moves and all its parts", async () => {
    const solvers = new Solvers("builtin");
    const { game, result } = await played(HOLDING, solvers);
    const checked = (strategies) => complete(checkStrategies(game, strategies, solvers));
    await checked(result);
    await expect(checked(result.map((part) => ({ ...part, region: game.terms.true })))).rejects.toThrow(/can leave/);
    await expect(checked(result.map((part) => ({ ...part, first: [] })))).rejects.toThrow(/can leave/);
    await expect(checked(result.slice(1))).rejects.toThrow(/no part has/);
    await expect(checked([...result, result[0]])).rejects.toThrow(/two parts/);
  });

  test("the interpreter refuses a trace that ends too soon", async () => {
    const solvers = new Solvers("builtin");
    const { node, game, result } = await played(TANK, solvers);
    const { steps, conflict } = await complete(findDeadlock(game, result, solvers));
    expect(() => replayDeadlock(node, game, { steps: steps.slice(0, -1), conflict })).toThrow(/hold at the last step/);
  });

  test("Z3 accepts true verdicts and refuses spoilt ones", async () => {
    const solvers = new Solvers("builtin");
    try {
      const [won, lost] = [await played(HOLDING, solvers), await played(TANK, solvers)];
      await complete(certifyStrategies(won.result, solvers));
      await complete(certifyDefeat(lost.result, solvers));
      const wide = won.result.map((part) => ({ ...part, region: won.game.terms.true }));
      await expect(complete(certifyStrategies(wide, solvers))).rejects.toThrow(/Z3 refutes/);
      const traps = lost.result.traps.map((trap) => ({ ...trap, states: lost.game.terms.true }));
      await expect(complete(certifyDefeat({ ...lost.result, traps }, solvers))).rejects.toThrow(/Z3 refutes/);
    } finally {
      solvers.dispose();
    }
  }, 120_000);
});

describe("random contracts agree with a solution of the explicit game", () => {
  const valuations = (variables, domain) =>
    variables.reduce((all, name) => all.flatMap((rest) => domain.map((value) => ({ ...rest, [name]: value }))), [{}]);

  /** An expression is its text, and its value from those of this step and of the one before. */
  function generator(random, numeric, all) {
    const variable = (now) => {
      if (random.chance(0.65)) {
        const name = random.pick(now);
        return [name, (values) => values[name]];
      }
      const [name, first] = [random.pick(all), numeric ? random.below(3) : random.chance(0.5)];
      return [`(${first} -> pre ${name})`, (_, before) => (before ? before[name] : first)];
    };
    const combined = ([left, a], [operator, apply], [right, b]) => [
      `(${left} ${operator} ${right})`,
      (...steps) => apply(a(...steps), b(...steps)),
    ];
    const number = (low, high) => {
      const value = random.between(low, high);
      return [`${value}`, () => value];
    };
    const TIMES = ["*", (a, b) => a * b];
    const sum = (now) => {
      const [a, b] = [0, 1].map(() => combined(number(1, 3), TIMES, variable(now)));
      const total = combined(
        a,
        random.pick([
          ["+", (p, q) => p + q],
          ["-", (p, q) => p - q],
        ]),
        b,
      );
      return random.chance(0.25) ? combined(total, ["mod", (p, q) => ((p % q) + q) % q], number(2, 3)) : total;
    };
    const RELATIONS = [
      ["<", (a, b) => a < b],
      [">=", (a, b) => a >= b],
      ["=", (a, b) => a === b],
      ["<>", (a, b) => a !== b],
    ];
    const CONNECTIVES = [
      ["or", (a, b) => a || b],
      ["=>", (a, b) => !a || b],
      ["and", (a, b) => a && b],
      ["xor", (a, b) => a !== b],
      ["=", (a, b) => a === b],
    ];
    const formula = (now, depth) => {
      if (depth > 0 && random.chance(0.85))
        return combined(
          formula(now, depth - 1),
          random.pick(random.chance(0.5) ? CONNECTIVES.slice(0, 2) : CONNECTIVES),
          formula(now, depth - 1),
        );
      return numeric ? combined(sum(now), random.pick(RELATIONS), number(0, 4)) : variable(now);
    };
    return formula;
  }

  /** `overInputs` is `every` for realizability, and `some` for satisfiability. A state is the step before. */
  function wins(inputs, outputs, assumed, guarantees, overInputs) {
    const steps = inputs.map((input) => outputs.map((output) => ({ ...input, ...output })));
    const viable = new Set([undefined, ...steps.flat()]);
    const survives = (before) =>
      steps
        .filter(([step]) => assumed(step, before))
        [overInputs]((moves) =>
          moves.some((step) => viable.has(step) && guarantees.every((holds) => holds(step, before))),
        );
    for (let size = 0; size !== viable.size; ) {
      size = viable.size;
      for (const state of viable) if (!survives(state)) viable.delete(state);
    }
    return viable.has(undefined);
  }

  test.each([
    ["Boolean", false, 150, ["a", "b"], ["p", "q", "r"]],
    ["integer", true, 120, ["a"], ["p", "q"]],
  ])(
    "%s",
    async (_, numeric, count, given, chosen) => {
      const [type, domain] = numeric ? ["subrange [0, 3] of int", [0, 1, 2, 3]] : ["bool", [false, true]];
      const [inputs, outputs, all] = [valuations(given, domain), valuations(chosen, domain), [...given, ...chosen]];
      const seen = new Set();
      for (let seed = 1; seed <= Number(process.env.MODUS_CONTRACTS ?? count); seed++) {
        const random = new Random(seed);
        const formula = generator(random, numeric, all);
        const [assumption, assumed] = random.chance(0.5) ? formula(given, 1) : ["true", () => true];
        const stated = Array.from({ length: random.between(1, 3) }, () => formula(all, numeric ? 1 : 2));
        const guarantees = stated.map(([, holds]) => holds);
        const source = `node imported N(${given}: ${type}) returns (${chosen}: ${type});
        con assume ${assumption}; ${stated.map(([written], i) => `guarantee "${i}" ${written};`).join(" ")} noc`;
        const found = (await results(source))["contract N"];
        const realizable = wins(inputs, outputs, assumed, guarantees, "every");
        expect(found.verdict, source).toBe(realizable ? "realizable" : "unrealizable");
        seen.add(realizable ? "realizable" : `${found.satisfiable} ${found.length > 1}`);
        if (realizable) continue;

        expect(found.satisfiable, source).toBe(wins(inputs, outputs, assumed, guarantees, "some"));
        const steps = found.trace.map((step) =>
          Object.fromEntries(all.map((name) => [name, numeric ? Number(step[name]) : step[name]])),
        );
        const kept = (step, i) =>
          assumed(step, steps[i - 1]) &&
          (i === steps.length - 1 || guarantees.every((holds) => holds(step, steps[i - 1])));
        expect(steps.every(kept), source).toBe(true);
        const conflict = names(found).flatMap((name) => guarantees[name] ?? []);
        const canMeet = (some) =>
          outputs.some((output) => some.every((holds) => holds({ ...steps.at(-1), ...output }, steps.at(-2))));
        expect(canMeet(conflict), source).toBe(false);
        // Where a range is no part of the conflict, values outside it count too.
        if (!numeric)
          for (const spared of conflict) expect(canMeet(conflict.filter((one) => one !== spared)), source).toBe(true);
      }
      expect(seen.size).toBe(5);
    },
    600_000,
  );
});

describe("modus realize", () => {
  const { folder, write } = scratch();
  const file = write("tank.lus", `${TANK}\ntype Even = subtype { n: int | n mod 2 = 0 };`);

  test("prints JSON, writes the trace, and exits with 40", () => {
    const { status, stdout } = modus("realize", file, "--json", "--traces", folder);
    const lines = jsonLines(stdout);
    expect(status).toBe(40);
    expect(lines.at(-1)).toEqual({ event: "summary", realizable: 2, unrealizable: 1, unknown: 0 });
    expect(lines.find(({ conflict }) => conflict).conflict[0]).toEqual({ name: "pump", file, line: 5, column: 20 });
    expect(readFileSync(join(folder, "Tank.contract.csv"), "utf8")).toMatch(/^inflow,outflow,alarm.*\n3,2,true/);
  });

  test("--main picks a declaration, and a wrong one is a usage error", () => {
    expect(modus("realize", file, "--main", "Even")).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^realizable +type Even .*\n1 realizable, 0 unrealizable, 0 unknown\n$/),
    });
    expect(modus("realize", file, "--main", "Tanks")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("`Tank`"),
    });
  });

  test("exits with 30 when a subject is unknown", () => {
    const { status, stdout } = modus("realize", write("product.lus", contract("guarantee y * z = x;")));
    expect([status, stdout]).toEqual([30, expect.stringContaining("non-linear")]);
  });
});

test("in JKind's dialect an assumption counts although no guarantee reads its streams", () => {
  const source =
    "node m(x, o: int) returns (); var ok: bool; let assert x > 0 and x < 0; ok = false; --%PROPERTY ok;\n--%REALIZABLE x;\ntel";
  const { stdout } = modus("realize", scratch().write("m.lus", source), "--dialect", "jkind", "--json");
  expect(jsonLines(stdout).find(({ subject }) => subject === "contract").verdict).toBe("realizable");
});
