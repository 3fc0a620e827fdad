import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { scratch } from "./support/run";

const { folder, write } = scratch();

function run(command, args, input = "") {
  return spawnSync(process.execPath, [`dist/${command}.js`, ...args], { encoding: "utf8", input });
}

function kind2(flags, model) {
  const { status, stdout, stderr } = run("kind2", ["-json", ...flags.split(" ").filter(Boolean)], model);
  expect(stderr).toBe("");
  const objects = JSON.parse(stdout);
  const all = (type) => objects.filter(({ objectType }) => objectType === type);
  const answers = Object.fromEntries(all("property").map(({ name, answer }) => [name, answer.value]));
  return { status, stdout, objects, all, answers };
}

const oneLine = (xml) => xml.replace(/\n */g, "");

const CONTRACTS = `node f(a: int) returns (b: int);
(*@contract assume a > 0; guarantee b > 0; *)
let b = a; check "small" b < 5; tel
node main(x: int) returns (y: int);
(*@contract assume x > 0; mode up (require x > 0; ensure y > 0;); *)
let y = f(x);
  --%PROPERTY y >= x;
  check y = 0 provided x < 0;
tel`;

const UNDECIDED = `node main(s: bool) returns (ok: bool); var x: int;
let x = 27 -> (pre x * 1103515245 + 12345) mod 1000000000039; ok = x <> 5; --%PROPERTY ok;
tel`;

const COUNTER = `node main() returns (n: int); var near, far: bool;
let n = 0 -> pre n + 1; near = n < 2; far = n < 3; --%PROPERTY near;
--%PROPERTY far;
tel`;

describe("modus-kind2", () => {
  test("gives properties Kind 2's names and sources, within one analysis", () => {
    const { status, objects, all, answers } = kind2("", CONTRACTS);
    expect(answers).toEqual({
      "InvProp[L7C3]": "valid",
      "ProvProp[L8C3]": "valid",
      "Guard of ProvProp[L8C3]": "unreachable",
      "up[L5C27]": "reachable",
      "up.ensure[L5C51]": "valid",
      _one_mode_active: "valid",
      "f[L6C9].assume[L2C13]": "valid",
      "f[L6C9].guarantee[L2C27]": "valid",
      "f[L6C9].small": "falsifiable",
    });
    expect(all("property").find(({ source }) => source === "Assumption")).toMatchObject({
      scope: "f",
      line: 2,
      column: 13,
    });
    expect(objects[2]).toEqual({
      objectType: "analysisStart",
      top: "main",
      concrete: ["f"],
      abstract: [],
      assumptions: [],
    });
    expect([status, objects.at(-1)]).toEqual([40, { objectType: "analysisStop" }]);
  });

  test("leaves out what the flags switch off, but never what a call owes", () => {
    const { status, answers } = kind2(
      "--check_subproperties false --check_nonvacuity false --check_modes false",
      CONTRACTS,
    );
    expect(Object.keys(answers).sort()).toEqual([
      "InvProp[L7C3]",
      "ProvProp[L8C3]",
      "f[L6C9].assume[L2C13]",
      "up.ensure[L5C51]",
    ]);
    expect(status).toBe(0);
  });

  test("has an analysis for each node, callees first", () => {
    const { status, all, answers } = kind2(
      "--modular true --compositional true --exit_code_mode only_errors",
      CONTRACTS,
    );
    expect(all("analysisStart")).toMatchObject([{ top: "f" }, { top: "main", abstract: ["f"] }]);
    expect([status, answers.small, answers["f[L6C9].small"]]).toEqual([0, "falsifiable", undefined]);
  });

  test("types the streams of a counterexample, exactly and with its sub-nodes", () => {
    const { stdout, all } = kind2(
      "",
      `type colour = enum { Red, Green }; type point = struct { x: int; y: real };
function twice(a: int) returns (b: int); let b = 2 * a; tel
node main(c: colour; ps: point^1; other: bool) returns (n: int);
let n = twice(ps[0].x); check "apart" other or not other;
  check "p" not (c = Green and n = 18014398509481986 and 3.0 * ps[0].y = 1.0); tel`,
    );
    const { k, counterExample } = all("property").find(({ name }) => name === "p");
    expect(k).toBe(0);
    expect(counterExample).toMatchObject([
      {
        blockType: "node",
        name: "main",
        streams: [
          { name: "c", type: "enum", typeInfo: { values: ["Red", "Green"] }, instantValues: [[0, "Green"]] },
          { name: "ps.x", type: "array", typeInfo: { baseType: "int", sizes: [1] }, class: "input" },
          { name: "ps.y", instantValues: [[0, [{ num: 1, den: 3 }]]] },
          { name: "other", type: "bool" },
          { name: "n", type: "int", class: "output" },
        ],
        subnodes: [
          { blockType: "function", name: "twice", line: 4, column: 9, streams: [{ name: "a" }, { name: "b" }] },
        ],
      },
    ]);
    expect(stdout).toContain("[[0, [9007199254740993]]]");
  });

  test("keeps labels as text in XML, and apart when they are equal", () => {
    const model = `node main(a: bool^1) returns (); let check "</x>&é" a[0]; check "</x>&é" true; tel`;
    const { stdout } = run("kind2", ["-xml", "--smt_solver", "Z3"], model);
    expect(stdout).toContain('<Property name="&lt;/x&gt;&amp;&#233;_1"');
    expect(stdout).toContain('<Property name="&lt;/x&gt;&amp;&#233;_2"');
    expect(stdout).toMatch(/^<Log class="note" source="parse">--smt_solver only tunes Kind 2/m);
    expect(oneLine(stdout)).toContain(
      '<Value instant="0"><Array size="1"><Item index="0">false</Item></Array></Value>',
    );
    expect(stdout).toMatch(/<AnalysisStop\/>\n<\/Results>\n$/);
  });

  test.each([
    ["--certif true", "", 2, /^--certif true is not supported/],
    ["--timeuot 3", "", 2, /unknown flag `--timeuot`.*`--timeout`/],
    ["--modular maybe", "", 2, /^--modular takes true or false/],
    ["absent.lus", "", 1, /no such file/],
    ["--certif false", "node (", 3, /expected/],
    ["--lus_strict true", "node m(x: int) returns (y: int); let y = pre x; tel", 3, /`pre` has no value/],
  ])("reports the failure of `%s` in its JSON", (flags, model, code, message) => {
    const { status, objects } = kind2(flags, model);
    expect([status, objects.at(-1).level]).toEqual([code, "error"]);
    expect(objects.at(-1).value).toMatch(message);
  });

  test("ends its log with the timeout", () => {
    const { status, all, answers } = kind2("--timeout 0.5", UNDECIDED);
    expect([status, all("log").at(-1).value]).toEqual([30, "Wallclock timeout."]);
    expect(Object.values(answers)).not.toContain("valid");
  });

  test("interprets inputs in Kind 2's form", () => {
    const inputs = write("inputs.json", '[{"p": {"x": "1.0/4.0"}}, {"p": {"x": 0.5}}]');
    const model = "type t = struct { x: real }; node m(p: t) returns (s: real); let s = p.x + (0.0 -> pre s); tel";
    const [{ trace }] = kind2(`--enable interpreter --interpreter_input_file ${inputs}`, model).all("execution");
    expect(trace[0].streams[1].instantValues).toEqual([
      [0, { num: 1, den: 4 }],
      [1, { num: 3, den: 4 }],
    ]);
  });

  test("finds cores and cut sets", () => {
    const model = `node m(x, y: int) returns (o: int);
(*@contract weakly assume "X" x > 0; weakly assume "Y" y > 0; guarantee "G" o > 0; *) let o = x; tel`;
    const nodes = [{ name: "m", elements: [{ category: "assumption", name: "X" }] }];
    expect(kind2("--ivc true --ivc_category contracts", model).all("modelElementSet")).toMatchObject([
      { class: "ivc", size: 1, nodes },
    ]);
    expect(kind2("--enable MCS", model).all("modelElementSet")).toMatchObject([{ class: "mcs", property: "G", nodes }]);
  });

  test("checks realizability as FRET asks for it", () => {
    const model = `node imported m(x: int) returns (o: int);
(*@contract guarantee "A" o > x; guarantee "B" true -> o < 3; guarantee "C" o <> 9; *)`;
    const { status, objects } = kind2("--lus_main m --enable CONTRACTCK --timeout 900", model);
    const start = objects.findIndex(({ context }) => context === "contract");
    expect(status).toBe(40);
    expect(objects.slice(start + 1, start + 4)).toMatchObject([
      {
        result: "unrealizable",
        deadlockingTrace: [{ streams: [{ name: "x" }, { name: "o" }] }],
        conflictingSet: { nodes: [{ elements: [{ name: "A" }, { name: "B" }] }] },
      },
      { objectType: "satisfiabilityCheck", result: "satisfiable" },
      { objectType: "analysisStop" },
    ]);
  });
});

describe("modus-jkind", () => {
  const jkind = (flags, model) => run("jkind", [...flags.split(" "), write("model.lus", model)]);

  test("writes JKind's XML beside the model, with its names, and exits with 0", () => {
    const file = write(
      "calls.lus",
      `type point = struct { y: real };
node f(a: int) returns (b: int); var p: bool; let b = a; p = a <> 7; --%PROPERTY p;
tel
node main(i: subrange [0, 9] of int; q: point; k: bool) returns (o: int); var ok: bool;
let o = f(f(i) + 10) + condact(k, f(0), 0); ok = 3.0 * q.y <> 1.0; --%PROPERTY ok;
tel`,
    );
    expect(run("jkind", ["-xml", "-solver", "z3", file]).status).toBe(0);
    const xml = oneLine(readFileSync(`${file}.xml`, "utf8"));
    const answers = [...xml.matchAll(/<Property name="(.*?)">.*?<Answer[^>]*>(\w+)</g)].map((match) => match.slice(1));
    expect(Object.fromEntries(answers)).toEqual({
      ok: "falsifiable",
      "f~0.p": "valid",
      "f~1.p": "falsifiable",
      "f~condact~0.p~clocked_property": "valid",
    });
    expect(xml).toContain('<Signal name="i" type="subrange [0, 9] of int"><Value time="0">7</Value>');
    expect(xml).toContain('<Signal name="q.y" type="real"><Value time="0">1/3</Value>');
    expect(xml).toContain('<Signal name="f~1.p" type="bool"><Value time="0">0</Value>');
    expect(xml).toMatch(/<\/Property><\/Results>$/);
  });

  test("stops at the depth that -n gives", () => {
    const xml = oneLine(jkind("-xml_to_stdout -n 3 -pdr_max 0", COUNTER).stdout);
    expect(xml).toMatch(/name="near">.{0,80}falsifiable<\/Answer><K>3</);
    expect(xml).toMatch(/name="far">.{0,80}unknown<\/Answer><TrueFor>3</);
    expect(jkind("-n 3 -pdr_max 0", UNDECIDED).stdout).toContain("UNKNOWN PROPERTIES: [ok] || True for 3 steps");
  });

  test("lists all cores", () => {
    const model = `node main() returns (); var a, b, c, ok: bool;
let a = true; b = true; c = true; ok = a or b; --%PROPERTY ok;
--%IVC a, b, c;
tel`;
    const xml = oneLine(jkind("-xml_to_stdout -all_ivcs", model).stdout);
    expect(xml).toContain("<NumberOfIVCs>2</NumberOfIVCs><TimedoutLoop>no</TimedoutLoop>");
    expect(xml.match(/(?<=<IvcSet number="\d">).*?(?=<\/IvcSet>)/g).sort()).toEqual(["<Ivc>a</Ivc>", "<Ivc>b</Ivc>"]);
  });

  test("completes its file when the API cancels it", async () => {
    const file = write("endless.lus", UNDECIDED);
    const child = spawn(process.execPath, ["dist/jkind.js", "-xml", file], { stdio: ["pipe", "ignore", "ignore"] });
    child.stdin.write("\x03");
    expect(await once(child, "exit")).toEqual([0, null]);
    expect(oneLine(readFileSync(`${file}.xml`, "utf8"))).toMatch(/<Answer>unknown<.*<\/Results>$/);
  });

  test("has JKind's exit codes for errors, and then writes no file", () => {
    expect(jkind("-excel", COUNTER)).toMatchObject({
      status: 254,
      stderr: expect.stringContaining("-excel is not supported"),
    });
    expect(run("jkind", ["absent.lus"]).status).toBe(253);
    expect(jkind("-xml", "node (").status).toBe(251);
    const file = write("typed.lus", "node m() returns (o: int); let o = true; tel");
    expect([run("jkind", ["-xml", file]).status, existsSync(`${file}.xml`)]).toEqual([250, false]);
  });
});

describe("modus-jrealizability", () => {
  const contract = (limit) => `node main(x, o: int) returns (); var a, b: bool;
let a = o > x; b = true -> o < ${limit}; --%PROPERTY a;
--%PROPERTY b;
--%REALIZABLE x;
tel`;

  test("reports a deadlock and its conflict", () => {
    const file = write("unrealizable.lus", contract("3"));
    const { status, stdout } = run("jrealizability", ["-xml", "-reduce", file]);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/\+\nUNREALIZABLE: \[a, b\] \|\| K = 2 \|\| Time = /)]);
    expect(oneLine(readFileSync(`${file}.xml`, "utf8"))).toMatch(
      /<Property name="%REALIZABLE">.*falsifiable<.*<Signal name="x".*<Conflicts><Conflict>a<\/Conflict><Conflict>b</,
    );
  });

  test("assumes an assertion that no property depends on", () => {
    const model = `node main(x, o: int) returns (); var early: bool;
let assert true -> x < x; early = true -> false; --%PROPERTY early;
--%REALIZABLE x;
tel`;
    const { stdout, stderr } = run("jrealizability", [write("unrelated.lus", model)]);
    expect([stdout, stderr]).toEqual([expect.stringMatching(/\+\nREALIZABLE/), ""]);
  });

  test("gives FRET a run that meets a realizable contract", () => {
    const file = write("realizable.lus", contract("x + 2"));
    const { stdout } = run("jrealizability", ["-json", "-fixpoint", "-tracelength", "3", file]);
    expect(stdout).toMatch(/\+\nREALIZABLE \|\| K/);
    const {
      K,
      Counterexample: [x, o],
    } = JSON.parse(readFileSync(`${file}.json`, "utf8"));
    expect([K, Object.keys(x)]).toEqual([3, ["name", "type", "Step 0", "Step 1", "Step 2"]]);
    expect(o["Step 2"]).toBe(x["Step 2"] + 1);
  });
});

test("an included file is also found in an --include_dir", () => {
  write("limits.lus", "const LIMIT: int = 3;");
  const model = 'include "limits.lus"\nnode main() returns (); let check "p" LIMIT = 3; tel';
  expect(kind2(`--include_dir ${folder}`, model).answers).toEqual({ p: "valid" });
});
