import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CLI, jsonLines, modus, outcomes, scratch, text, verdicts } from "./support/run";

const { folder, write } = scratch();

const DOOR = `node door(push: bool; force: int; key: int sig) returns (open: bool default = false; width: real last = 0.0);
let
  automaton Door
    state Shut do unless push then Open | force > 5 then Open | false then Jammed
    state Open do open = true; width = last width + 0.5;
      automaton state Young do until 2 times true then Old state Old do end
      until key(7) continue Shut
    state Jammed do until force < 0 then Shut
  end;
  check "shut at first" not open -> true;
tel`;
const door = write("door.lus", DOOR);

describe("checking", () => {
  test("generated checks find unreachable states, dead transitions and overlapping guards", async () => {
    const results = outcomes(await verdicts(text(DOOR), { checks: ["states", "transitions", "guards"] }));
    expect(
      Object.entries(results)
        .filter(([, outcome]) => !/^(valid|reachable)$/.test(outcome))
        .sort(),
    ).toEqual([
      ["Door.Jammed -> Shut can fire", "unreachable"],
      ["Door.Jammed can be active", "unreachable"],
      ["Door.Shut -> Jammed can fire", "unreachable"],
      ["Door.Shut -> Open overlaps no earlier guard", "falsified 1"],
      ["shut at first", "falsified 1"],
    ]);
    expect(results["Open.Old can be active"]).toBe("reachable");
  });

  test("an unreachable query fails a run, and a witness replays", () => {
    const counter = (query) =>
      write("query.lus", `node n() returns (o: int); let o = 0 fby (o + 1); check reachable "q" ${query}; tel`);
    const traces = join(folder, "witnesses");
    const found = modus("check", counter("o = 3"), "--json", "--traces", traces);
    expect(found.status).toBe(0);
    expect(jsonLines(found.stdout)).toMatchObject([
      { verdict: "reachable", query: true, length: 4 },
      { reachable: 1, falsified: 0 },
    ]);
    expect(readFileSync(join(traces, "q.csv"), "utf8")).toBe("o\n0\n1\n2\n3\n");
    expect(modus("check", counter("o < 0"))).toMatchObject({
      status: 40,
      stdout: expect.stringContaining("unreachable q"),
    });
  });

  test("a counterexample shows states and transitions, and replays from its file", () => {
    const model = write("late.lus", DOOR.replace("not open -> true", "not active(Old)"));
    const traces = join(folder, "traces");
    expect(modus("check", model, "--traces", traces).stdout).toMatch(
      /state +Door +Open\.Young +Open\.Young +Open\.Old\n +transition Door\.fired +Shut->Open +Open\.Young->Old/,
    );
    const replayed = modus("simulate", model, "--inputs", join(traces, "shut_at_first.csv"));
    expect(replayed.stderr).toContain("is false at step 2");
    expect(replayed.stderr).not.toContain("no stream");
  });

  test("guesses from the hierarchy prove what induction alone cannot", async () => {
    const states = Array.from(
      { length: 50 },
      (_, i) =>
        `state S${i} do o = 0 -> pre o + 1 until go then S${(i + 1) % 50} | not go and wait continue S${(i + 7) % 50}`,
    );
    const source = text(
      `node main(go, wait: bool) returns (o: int); let automaton ${states.join("\n")} end; check "ok" o >= 0; tel`,
    );
    expect((await verdicts(source, { engines: ["hierarchy"] })).ok.verdict).toBe("valid");
    expect((await verdicts(source, { engines: ["implications"], timeout: 3 })).ok.verdict).toBe("unknown");
  });

  test.each([
    [
      "literals as reals",
      "scade",
      "node n(c: bool) returns (o: real^2) let o = if c then [1, 2] else fby(o; 1; [0, if c then 1 else 2]); guarantee ok: o[0] / 2 <= 1 and o <> [3, 3]; tel",
    ],
    [
      "machine integers",
      "velus",
      'node n(x: int8) returns (); let check "ok" (x land 3) <= 3 and (x lsr 7) <= 0 and (x + x) <> 1 and (x / 2) * 2 + x mod 2 = x; tel',
    ],
  ])("proofs with %s are certified", async (_, dialect, source) => {
    expect((await verdicts(text(source), { dialect, certify: true })).ok).toMatchObject({
      verdict: "valid",
      certified: true,
    });
  });
});

test("lint prints signatures", () => {
  const file = write(
    "late.lus",
    "node late(x: int; c: bool) returns (y: int when c); let y = (pre x) when c; tel function id<T>(v: T) returns (w: T); w = v;",
  );
  expect(modus("lint", "--signatures", file).stdout).toBe(`node late(x: int; c: bool) returns (y: int when c)
  y depends at once on c, and is nil at first
  x, c must never be nil
function id(v: T) returns (w: T)
  w depends at once on v, and is nil at first if v is
0 errors, 1 warning
`);
  expect(jsonLines(modus("lint", "--signatures", "--json", file).stdout)).toContainEqual(
    expect.objectContaining({
      event: "signature",
      name: "id",
      outputs: [{ name: "w", type: "T", dependsOn: ["v"], nil: false, nilWith: ["v"] }],
    }),
  );
});

describe("simulating", () => {
  const CSV = "Door test\n\nKEY;Force;push\n;0;FALSE\n;9;FALSE\n\n7;0;1\n";

  test("a spreadsheet's file with a signal, to VCD", () => {
    const { stdout, status } = modus("simulate", door, "--inputs", write("in.csv", CSV), "--format", "vcd");
    expect(status).toBe(0);
    expect(stdout).toContain(
      "$var wire 1 a push $end\n$var integer 32 b force $end\n$var integer 32 c key $end\n$var string 1 d Door $end",
    );
    expect(stdout.slice(stdout.indexOf("#0"))).toBe(
      "#0\n0a\nb0 b\nbz c\nsShut d\ns_ e\n0f\nr0 g\n#1\nb1001 b\nsOpen.Young d\nsShut->Open e\n1f\nr0.5 g\n#2\n1a\nb0 b\nb111 c\nsOpen.Young->Old+Open->Shut e\nr1 g\n#3\n",
    );
  });

  test("a misspelt column for a signal is an error, not an absent signal", () => {
    expect(modus("simulate", door, "--inputs", write("typo.csv", "push,force,kye\n1,1,7\n"))).toMatchObject({
      status: 3,
      stderr: expect.stringContaining("is it the column `kye`"),
    });
  });

  test("random inputs meet assertions that chance would not", () => {
    const model = write(
      "tight.lus",
      "node n(x, y: int; r: real) returns (o: int); let o = x; assert y = 1000 * x + (7 -> pre y) and x > 5000 and 0.001 < r and r < 0.002; tel",
    );
    const { stdout, stderr, status } = modus("simulate", model, "--random", "--steps", "30", "--format", "json");
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    const steps = JSON.parse(stdout);
    expect(steps).toHaveLength(30);
    for (const [i, { x, y }] of steps.entries())
      expect(BigInt(y)).toBe(1000n * BigInt(x) + BigInt(steps[i - 1]?.y ?? 7));
  });

  const prompt = (input) =>
    spawnSync(process.execPath, [CLI, "simulate", door, "--interactive"], { input, encoding: "utf8" });

  test("a prompt steps, keeps inputs, goes back and saves", () => {
    const saved = join(folder, "saved.csv");
    const { stdout, status } = prompt(
      `false 0\nforce = 9\n:random 3\n:back 3\nkey=7\n\n:save ${saved}\n:quit\nnonsense\n`,
    );
    expect(status).toBe(0);
    expect(stdout.split("\n").at(-2)).toBe(
      "3: push=false force=9 key=_ Door=Open.Young Door.fired=Shut->Open open=true width=1.5",
    );
    expect(modus("simulate", door, "--inputs", saved, "--format", "csv").stdout).toBe(readFileSync(saved, "utf8"));
  });

  test.each([
    ["push=true", "`force` needs a value"],
    ["puhs=true force=1", "did you mean `push`"],
    ["true 1 2 3", "one value too many"],
    ["true 1.5", "must be an integer"],
    [":jump", "no command"],
  ])("a faulty line in a script ends it: %s", (line, message) => {
    expect(prompt(`${line}\ntrue 1\n`)).toMatchObject({
      status: 3,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });
});

describe("compile", () => {
  test("the result has the same verdicts, and no control left", async () => {
    expect(modus("compile", "examples/cruise.scade", "--target", "lustre", "--out", join(folder, "out")).status).toBe(
      0,
    );
    const plain = join(folder, "out", "cruise.lus");
    expect(readFileSync(plain, "utf8")).not.toMatch(/\b(automaton|when|merge|reset|last|fby|emit)\b/);
    expect(outcomes(await verdicts(plain))).toEqual(outcomes(await verdicts("examples/cruise.scade")));
  });

  test("it never replaces the model", () => {
    expect(modus("compile", door, "--target", "lustre", "--out", folder)).toMatchObject({ status: 2 });
    expect(modus("graph", door, "--out", door)).toMatchObject({ status: 2 });
    expect(readFileSync(door, "utf8")).toBe(DOOR);
  });

  test("reserved names and labels become identifiers, and what it cannot keep open is a warning", () => {
    const model = write(
      "odd.lus",
      'node n(mode: int^2; i: int) returns (last: int); let last = mode[i]; check "a */ b; tel" last > 0; tel',
    );
    const { stdout, stderr } = modus("compile", model, "--target", "lustre");
    expect(stdout).toContain("node n(mode_0: int; mode_1: int; i: int) returns (last_: int);");
    expect(stdout).toContain("--%PROPERTY a_b_tel;");
    expect(stderr).toContain("warning[inexact]");
  });

  test("each peer gets its own spellings", () => {
    const model = write(
      "own.lus",
      "function f(x: real) returns (y: int); node n(x: real) returns (o: int); let o = floor(x) + f(x); tel",
    );
    expect(modus("compile", model, "--target", "lustre").stdout).toMatch(/function imported f[\s\S]*int\(x\)/);
    expect(modus("compile", model, "--target", "lustre", "--for", "jkind").stdout).toMatch(
      /function f[\s\S]*floor\(x\)/,
    );
  });
});

describe("graph", () => {
  test("SVG has every state and guard, as text", () => {
    const { stdout } = modus("graph", door);
    expect([...stdout.matchAll(/<title>(.*?)</g)].map(([, path]) => path)).toEqual([
      "Automata of door",
      "Shut",
      "Open",
      "Open.Young",
      "Open.Old",
      "Jammed",
    ]);
    expect(stdout).toContain(">2: force &#62; 5<");
    expect(stdout).not.toContain("NaN");
  });

  test("DOT tells the kinds of transition apart", () => {
    const { stdout } = modus("graph", door, "--format", "dot");
    expect(stdout).toContain('[label="1: push", arrowhead=normal, dir=both, arrowtail=dot, lhead=cluster_a0_1]');
    expect(stdout).toContain('[label="key(7)", arrowhead=onormal, ltail=cluster_a0_1]');
  });
});
