import { describe, expect, test } from "vitest";
import { cores, cuts, pieceOf } from "../src/api/cores";
import { loadModel } from "../src/index";
import { jsonLines, modus, scratch, text, verdicts } from "./support/run";

async function run(search, source, options = {}) {
  const all = [];
  for await (const event of search(await loadModel(text(source), options), { jobs: 1, ...options })) all.push(event);
  expect(all.filter(({ severity }) => severity === "error")).toEqual([]);
  return all;
}

const namesOf = ({ elements }) => elements.map(({ name }) => name).sort();
const only = (all, kind) => all.filter(({ event }) => event === kind);
const sets = (all, kind) => only(all, kind).map(namesOf).map(String).sort();

describe("against every subset, removed from the text", () => {
  const NAMES = ["a", "b", "c", "d", "e"];

  /** Four equations and one assertion, all of which say something about the property. */
  function randomModel(seed) {
    let state = seed;
    const pick = (options) => {
      state = (state * 48271) % 2147483647;
      return options[state % options.length];
    };
    const bodies = NAMES.slice(0, 4).map((name, i) => {
      const earlier = () => pick(["true", "i", "i", ...NAMES.slice(0, i)]);
      return pick([
        `true -> pre ${pick([name, ...NAMES.slice(0, 4)])}`,
        `${earlier()} or ${earlier()}`,
        `${earlier()} and ${earlier()}`,
        earlier(),
      ]);
    });
    const property = pick(["(a or b) and (c or d)", "(a and b) or (c and d)", "b or c or d", "a and (c or d)"]);
    return (kept) => {
      const [defined, free] = [true, false].map((is) => NAMES.slice(0, 4).filter((name) => kept.includes(name) === is));
      return `node main(${["i", ...free]}: bool) returns (${["e", ...defined]}: bool);
        let
          e = i;
          ${defined.map((name) => `${name} = ${bodies[NAMES.indexOf(name)]};`).join("\n")}
          ${kept.includes("e") ? "assert i;" : ""}
          check "p" ${property};
        tel`;
    };
  }

  const SUBSETS = Array.from({ length: 32 }, (_, bits) => NAMES.filter((_, i) => bits & (1 << i)));
  const minimalAmong = (family) =>
    family.filter((set) => !family.some((other) => other !== set && other.every((name) => set.includes(name))));
  const listed = (family) => family.map(String).sort();
  const found = (all, kind) =>
    only(all, kind).map(({ elements }) => elements.map(({ kind, name }) => (kind === "assertion" ? "e" : name)).sort());

  test.each([11, 222, 3333, 44444, 555555, 6666666])("seed %i", async (seed) => {
    const source = randomModel(seed);
    const [enough, breaking] = [[], []];
    for (const kept of SUBSETS) {
      const { p } = await verdicts(text(source(kept)));
      if (p.verdict === "valid") enough.push(kept);
      else breaking.push(NAMES.filter((name) => !kept.includes(name)));
    }
    const [allCores, allCuts] = [minimalAmong(enough), minimalAmong(breaking)];
    const ask = (search, options) => run(search, source(NAMES), options);

    expect(listed(found(await ask(cores, { all: true }), "core"))).toEqual(listed(allCores));
    expect(allCores).toContainEqual(found(await ask(cores), "core")[0]);
    const smallest = await ask(cores, { smallest: true, must: true });
    expect(found(smallest, "core")[0].length).toBe(Math.min(...allCores.map(({ length }) => length)));
    expect(found(smallest, "must")).toEqual([NAMES.filter((name) => allCores.every((core) => core.includes(name)))]);
    expect(smallest.at(-1)).toMatchObject({ valid: 1, sets: 1, incomplete: 0 });

    expect(listed(found(await ask(cuts, { all: true }), "cut"))).toEqual(listed(allCuts));
    expect(allCuts).toContainEqual(found(await ask(cuts), "cut")[0]);
    for (const maxSize of [1, 2]) {
      const small = allCuts.filter(({ length }) => length <= maxSize);
      expect(listed(found(await ask(cuts, { all: true, maxSize }), "cut"))).toEqual(listed(small));
    }
  });
});

const CONTRACTS = `node clamp(x: int) returns (y: int);
con
  assume "small" x < 100;
  weakly guarantee "low" y >= 0;
  guarantee "high" y <= 9;
  guarantee "wide" y <= 50;
noc
let y = if x < 0 then 0 else if x > 9 then 9 else x; tel
node main(u, v: int) returns (s: int);
con
  weakly assume "u" u < 10;
  assume "v" v < 10;
  assume "idle" u > -5;
noc
let
  s = clamp(u) + clamp(v);
  check "positive" s >= 0;
  check "bounded" s <= 18;
tel`;

describe("elements", () => {
  test("of a contract are removed from every call, and the callee's assumptions are none", async () => {
    const options = { compositional: true, elements: ["assumptions", "guarantees"], properties: ["bounded"] };
    const all = await run(cores, CONTRACTS, { ...options, all: true });
    expect(sets(all, "candidates")).toEqual(["high,idle,low,u,v,wide"]);
    expect(sets(all, "core")).toEqual(["high,u,v"]);
    expect(sets(all, "unused")).toEqual(["idle"]);
    expect(only(all, "unused")[0]).toMatchObject({ properties: ["bounded"], exhaustive: true });
    const [high] = only(all, "core")[0].elements;
    expect(high).toEqual({ kind: "guarantee", name: "high", node: "clamp", file: "model.lus", line: 5, column: 3 });
    expect(pieceOf(high).about).toMatchObject({ source: "guarantee", label: "high" });
  });

  test("can be those of the main node, for all properties together", async () => {
    const all = await run(cores, CONTRACTS, { compositional: true, mainOnly: true, together: true });
    expect(sets(all, "core")).toEqual(["clamp,clamp,s,u,v"]);
  });

  test("of a cut set are by default the weak ones", async () => {
    const all = await run(cuts, CONTRACTS, { compositional: true, all: true, properties: ["positive"] });
    expect(sets(all, "cut")).toEqual(["low", "u"]);
    for (const { trace } of only(all, "cut")) expect(Number(trace.at(-1).s)).toBeLessThan(0);
  });

  test("are those that --%IVC lists, in callees too", async () => {
    const source = `node f(x: int) returns (ok: bool); var p, q: bool;
      let p = x > 0; q = x < 9; ok = p and q; --%IVC p, q;
      tel
      node main(x: int) returns (ok: bool); let assert f(x); ok = x >= 0; --%PROPERTY ok;
      tel`;
    expect(sets(await run(cores, source, { dialect: "jkind" }), "core")).toEqual(["p"]);
    expect(sets(await run(cores, source, { dialect: "jkind", elements: ["calls"] }), "core")).toEqual(["f"]);
  });

  test("take a callee's assertions with its call", async () => {
    const source = `node f(x: int) returns (y: int); let assert x > 0; y = 0; tel
      node main(x: int) returns (y: int); let y = f(x); check x > 0; tel`;
    expect(sets(await run(cores, source, { all: true }), "core")).toEqual(["f,x > 0"]);
  });

  test("include the equations of each state", async () => {
    const source = `node main(c: bool) returns (y: int);
      let automaton
        initial state A let y = 1; tel until if c restart B;
        state B let y = 2; tel
      returns y; check y > 0; tel`;
    const [core] = only(await run(cores, source), "core");
    expect(core.elements.map(({ name, line }) => `${name}:${line}`)).toEqual(["y:3", "y:4"]);
  });
});

describe("a freed variable", () => {
  test("loses a range that had to be proved", async () => {
    const source = "node main() returns (y: subrange [0, 3] of int); let y = 2; check y < 4; tel";
    expect(sets(await run(cores, source), "core")).toEqual(["y", "y"]);
  });

  test("no longer shares its past with the one that it copied", async () => {
    const source = `node main(x: int) returns (ok: bool); var y: int;
      let y = x; ok = (pre x = pre y) -> true; --%PROPERTY ok;
      tel`;
    expect(sets(await run(cores, source, { dialect: "jkind" }), "core")).toEqual(["ok,y"]);
  });

  test("is free for each value of a quantified variable", async () => {
    const source = `function same(b: bool) returns (z: bool); let z = b; tel
      node main() returns (); let check exists (b: bool) same(b) = b; tel`;
    const all = await run(cuts, source, { elements: ["equations"] });
    expect(sets(all, "cut")).toEqual(["z"]);
  });
});

test("a recursive function stays whole, and its call can be removed", async () => {
  const source = `function rec sum(n: int) returns (s: int);
    con assume n >= 0; guarantee s >= 0; decreases n; noc
    let s = when n = 0 then 0 else n + sum(n - 1); tel
    node main(x: int) returns (y: int); let assert x >= 0; assert x < 99; y = sum(x); check "p" y >= 0; tel`;
  const all = await run(cores, source, { properties: ["p"], elements: ["equations", "calls", "guarantees"] });
  expect(sets(all, "candidates")).toEqual(["sum,y"]);
  expect(only(all, "core")).toMatchObject([{ minimal: true, elements: [{ name: "y" }, { name: "sum" }] }]);
});

test("an interrupted search claims no more than it has shown", async () => {
  const stop = new AbortController();
  const options = { jobs: 1, all: true, must: true, properties: ["bounded"], signal: stop.signal };
  const all = [];
  for await (const event of cores(await loadModel(text(CONTRACTS)), options)) {
    if (event.event === "candidates") stop.abort();
    all.push(event);
  }
  expect(only(all, "core")).toMatchObject([{ minimal: false }]);
  expect(only(all, "must")).toMatchObject([{ elements: [], complete: false }]);
  expect(only(all, "unused")).toMatchObject([{ elements: [], exhaustive: false }]);
  expect(all.at(-1)).toMatchObject({ valid: 1, incomplete: 1 });
});

describe("the commands", () => {
  const { write } = scratch();
  const file = write("m.lus", 'node main(x: int) returns (); let assert x > 1; check "a" x > 0; check "b" x > 5; tel');

  test("print JSON, and exit as check does", () => {
    const { status, stdout } = modus("cores", file, "--json");
    expect(status).toBe(40);
    const events = jsonLines(stdout);
    expect(events.map(({ event }) => event).join(" ")).toBe("property property core explained unused summary");
    expect(events.at(-1)).toEqual({ event: "summary", valid: 1, falsified: 1, unknown: 0, sets: 1, incomplete: 0 });
  });

  test("print a cut set with its counterexample", () => {
    const { status, stdout } = modus("cuts", file, "--property", "a");
    expect(status).toBe(0);
    expect(stdout).toMatch(/minimal cut set of a: 1 element\n {2}assertion +x > 1 .*\n +step/);
  });

  test("refuse an unknown kind of element", () => {
    const { status, stderr } = modus("cores", file, "--elements", "equation");
    expect(status).toBe(2);
    expect(stderr).toContain("did you mean `equations`?");
  });
});
