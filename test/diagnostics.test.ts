import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { LIMITS } from "../src/base/limits";
import { loadModel } from "../src/index";
import { diagnosticsOf, scratch, text, verdicts } from "./support/run";

const node = (body, locals = "") =>
  `node main(x: int; c: bool) returns (y: int);${locals && ` var ${locals};`} let ${body} tel`;
const ID = "node id(a: int) returns (b: int); let b = a; tel ";

describe("each fault is reported at its place, with a cause", () => {
  test.each([
    ["name", "unknown name `xx`", "xx", node("y = xx;")],
    ["name", "unknown node `f`", "f", node("y = f(x);")],
    ["name", "unknown type `Speed`", "Speed", node("y = 0; z = 0;", "z: Speed")],
    ["name", "declared twice", "x", node("y = 0;", "x: int")],
    ["name", "in terms of itself", "A", "const A = A + 1;"],
    ["name", "no field `z`", "z", `type P = struct { x: int }; ${node("y = P { x = 1 }.z;")}`],
    ["name", "unknown name `inrange`", "inrange", node("y = 0; --%PROPERTY inrange;")],
    ["definition", "has no equation", "y", node("")],
    ["definition", "defined twice", "y", node("y = 0; y = 1;")],
    ["definition", "is an input", "x", node("y = 0; x = 1;")],
    ["definition", "only some branches", "y", node("if c then y = 0; fi")],
    ["type", "`int` and `real`", "x + 1.0", node("y = x + 1.0;")],
    ["type", "must be `bool`, not `int`", "x", node("y = if x then 1 else 2;")],
    ["type", "needs 1 argument", "id(x, x)", ID + node("y = id(x, x);")],
    ["type", "index 2 is outside", "2", node("y = [x, x][2];")],
    ["type", "needs memory", "pre a", "function f(a: int) returns (b: int); let b = pre a; tel"],
    ["type", "one branch for each value", "merge(c; 1)", node("y = merge(c; 1);")],
    ["type", "outside its subrange", "5", "const K: subrange [0, 3] of int = 5;"],
    ["recursion", "calls itself", "main(x, c)", node("y = main(x, c);")],
    ["clock", "different clocks", "x + (x when c)", node("y = x + (x when c);")],
    ["clock", "on the base clock", "current x", node("y = current x;")],
    ["clock", "sampled by the local `d`", "y", node("d = c; y = x when d;", "d: bool")],
    ["causality", "`y` depends on itself", "y", ID + node("y = id(y) + 1;")],
    ["causality", "`y` depends on itself", "y", node("if y > 0 then y = 0; else y = 1; fi")],
    ["syntax", "expected an expression", ";", node("y = x + ;")],
    ["syntax", "never closed", "(*", "(* open"],
  ])("%s: %s", async (code, message, place, source) => {
    const [{ excerpt, ...first }] = (await diagnosticsOf(source)).filter(({ severity }) => severity === "error");
    expect(first).toMatchObject({ code, message: expect.stringContaining(message), file: "model.lus", line: 1 });
    expect(excerpt.text.slice(excerpt.start, excerpt.start + excerpt.length)).toBe(place);
    if (!/^(syntax|unsupported)$/.test(code)) expect(first.hint).toBeTruthy();
  });

  test.each([
    ["unguarded-pre", node("y = pre x;")],
    ["unguarded-pre", node("y = 0 -> pre (pre x);")],
    ["unguarded-current", node("y = current (x when c);")],
    ["precedence", node("y = -x div 2;")],
    ["precedence", node("y = 0 fby y + 1;")],
    ["sampled-call", ID + node("y = merge(c; id(x) when c; 0);")],
    ["annotation", node("y = 0; --%PROPERTIES c;\n")],
  ])("warning %s in %s", async (code, source) => {
    expect(await diagnosticsOf(source)).toMatchObject([{ severity: "warning", code }]);
  });

  test("several faults are reported in one run, each once", async () => {
    const errors = await diagnosticsOf(node("\ny = z + true;\nz = nope + 1;\nassert 3;\n", "z: int"));
    expect(errors.map(({ line, code }) => [line, code])).toEqual([
      [2, "type"],
      [3, "name"],
      [4, "type"],
    ]);
    expect((await diagnosticsOf(node("\ny = * 1;\nassert (;\n"))).map(({ line }) => line)).toEqual([2, 3]);
  });

  test("a cycle through a callee is named, and one that a delay breaks is accepted", async () => {
    const [{ note }] = await diagnosticsOf(ID + node("y = id(y);"));
    expect(note).toBe("y -> id.a -> id.b -> y");
    const half = "node half(a: int) returns (now, before: int); let now = a; before = 0 -> pre a; tel ";
    expect(await diagnosticsOf(half + node("y, z = half(z + 1);", "z: int"))).toEqual([]);
  });
});

describe("spellings", () => {
  test("words that other tools reserve are names", async () => {
    const source = `node merge(mode, last, end, current: int) returns (check, state: int);
      let check = mode + last; state = current + end; tel.
      node main(reset: int) returns (a~1, b!: int); let --%MAIN
      (a~1, b!) = merge(reset, 1, 2, 3); --%IVC b!;
      (*%PROPERTY b! = 5; *) --!PROPERTY : a~1 > reset; // a comment
      check "guarded" reset > 0 => a~1 > 1; /* another */ tel;`;
    const results = await verdicts(text(source));
    expect(
      Object.entries(results)
        .map(([name, { verdict }]) => [name, verdict])
        .sort(),
    ).toEqual([
      ["a~1 > reset", "valid"],
      ["b! = 5", "valid"],
      ["guarded", "valid"],
    ]);
  });

  test("the main nodes follow the dialect", async () => {
    const source = text(`${ID} node a() returns (); let check id(1) = 1; tel node b() returns (); let tel`);
    const mains = async (options) => (await loadModel(source, options)).mainNodes.map(({ name }) => name);
    expect(await mains()).toEqual(["a", "b"]);
    expect(await mains({ dialect: "jkind" })).toEqual(["b"]);
    expect(await mains({ main: "id" })).toEqual(["id"]);
    await expect(mains({ main: "c" })).rejects.toThrow("no node named `c`");
  });

  test("a callee's properties are checked at each call, under its path", async () => {
    const source = `node positive(v: int) returns (); let check v > 0; tel
      node main(c: bool) returns (); let () = positive(1); () = condact(c, positive(if c then 1 else 0)); () = positive(0); tel`;
    for (const dialect of ["lus", "jkind"]) {
      expect(await verdicts(text(source), { dialect })).toMatchObject({
        "positive#1.v > 0": { verdict: "valid" },
        "positive#2.v > 0": { verdict: "valid" },
        "positive#3.v > 0": { verdict: "falsified" },
      });
    }
  });
});

describe("files as people save them", () => {
  const { write } = scratch();
  const source = `-- Température\n${readFileSync("examples/crossing.lus", "utf8")}`;
  const summary = async (file) =>
    Object.values(await verdicts(file)).map(({ name, verdict, line }) => [name, verdict, line]);

  test.each([
    ["a byte-order mark", Buffer.from(`\ufeff${source}`)],
    ["UTF-16", Buffer.from(`\ufeff${source}`, "utf16le")],
    ["UTF-16, big-endian", Buffer.from(`\ufeff${source}`, "utf16le").swap16()],
    ["UTF-16 without a mark", Buffer.from(source, "utf16le")],
    ["Latin-1", Buffer.from(source, "latin1")],
    ["CRLF", source.replaceAll("\n", "\r\n")],
    ["CR", source.replaceAll("\n", "\r")],
  ])("%s", async (_, content) => {
    expect(await summary(write("variant.lus", content))).toEqual(await summary(write("clean.lus", source)));
  });

  test("a binary file is refused", async () => {
    await expect(loadModel(write("picture.lus", Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 0, 0, 13])))).rejects.toThrow(
      "not a text file",
    );
  });

  test("a file cut short anywhere in its last node is refused", async () => {
    for (let end = source.indexOf("node crossing") + 4; end < source.lastIndexOf("tel") + 3; end++) {
      expect(await diagnosticsOf(source.slice(0, end)), `at ${end}`).toContainEqual(
        expect.objectContaining({ severity: "error" }),
      );
    }
  });

  test("includes are read once, even in a cycle, and a missing one is placed", async () => {
    write("library.lus", `include "top.lus"\n${ID}`);
    const top = write("top.lus", `include "library.lus"\ninclude "./library.lus"\n${node("y = id(x); check y = x;")}`);
    expect((await verdicts(top))["y = x"].verdict).toBe("valid");
    await expect(loadModel(write("lost.lus", '\ninclude "nowhere.lus"'))).rejects.toThrow(
      /lost.lus:2:9: cannot include/,
    );
  });
});

describe("size", () => {
  const many = (count, make, separator = "") => Array.from({ length: count }, (_, i) => make(i)).join(separator);

  test.each([
    ["parentheses", node(`y = ${"(".repeat(100_000)}x${")".repeat(100_000)};`)],
    ["prefix operators", node(`y = ${"pre ".repeat(LIMITS.expressionNesting + 1)}x;`)],
    ["calls", ID + node(`y = ${"id(".repeat(1000)}x${")".repeat(1000)};`)],
    ["blocks", node(`${"if c then ".repeat(1000)}`)],
    ["an array", node("y = 0; z = 0^1000^1000;", "z: int^1000^1000")],
    ["a literal", node(`y = ${"9".repeat(LIMITS.literalDigits + 1)};`)],
    ["a constant", `const C0 = 3; ${many(40, (i) => `const C${i + 1} = C${i} * C${i};`)}`],
    [
      "a call tree",
      `node f0(a: int) returns (b: int); let b = a; tel ${many(60, (i) => `node f${i + 1}(a: int) returns (b: int); let b = f${i}(f${i}(a)); tel `)}`,
    ],
  ])("%s past the limit", async (_, source) => {
    expect((await diagnosticsOf(source))[0]).toMatchObject({ severity: "error", code: "limit" });
  });

  test.each([
    [
      "a deep `if`",
      node(`y = ${many(3000, (i) => `(if x = ${i} then ${i + 1} else `)}1${")".repeat(3000)}; check y > 0;`),
    ],
    [
      "a long `elsif`",
      node(`if c then y = 1; ${many(3000, (i) => `elsif x = ${i} then y = 2;`)} else y = 3; fi check y > 0;`),
    ],
    ["a long sum", node(`y = ${many(20_000, () => "x", " + ")}; check y = 20000 * x;`)],
    [
      "a chain of equations",
      node(
        `v0 = x; ${many(10_000, (i) => `v${i + 1} = v${i} + 1;`)} y = v10000; check y > x;`,
        `${many(10_001, (i) => `v${i}`, ", ")}: int`,
      ),
    ],
    [
      "a chain of constants",
      `${many(5000, (i) => `const C${i} = C${i + 1} + 1;`)} const C5000 = 0; ${node("y = C0; check y = 5000;")}`,
    ],
  ])("%s within it", async (_, source) => {
    expect(Object.values(await verdicts(text(source)))).toMatchObject([{ verdict: "valid" }]);
  });
});
