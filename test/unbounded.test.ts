import { describe, expect, test } from "vitest";
import { Stepper } from "../src/api/stepper";
import { Random } from "../src/base/random";
import { loadModel } from "../src/index";
import { typedInputs } from "../src/trace/typed-inputs";
import { jsonLines, modus, outcomes, scratch, text, verdicts } from "./support/run";

const { folder, write } = scratch();
const results = async (source, options) => outcomes(await verdicts(text(source), { timeout: 60, ...options }));

describe("quantifiers, collections and recursive types", { timeout: 120_000 }, () => {
  test.each([
    [
      "a set that grows",
      `node main(x: int) returns (s: set<int>); var n: int; let n = 0 -> pre n + 1; s = ({}@<int> -> pre s) + {n};
       check "natural" forall (k: int) k in s => k >= 0; check "short" not (2 in s); check "has n" n in s; tel`,
      { natural: "valid", short: "falsified 3", "has n": "valid" },
    ],
    [
      "a map says nothing of the keys that it lacks",
      `node main(m: map<int, bool>; k: int) returns (); let
       check "stored" m[k := true][k]; check "gone" not (k in m - {k}); check "lacking" not (m[k := false] - {k})[k];
       check "empty" map[]@<int, int>[0] = 0; check "order" map[1 := 2; 3 := 4] = map[3 := 4; 1 := 2]; tel`,
      { stored: "valid", gone: "valid", lacking: "falsified 1", empty: "falsified 1", order: "valid" },
    ],
    [
      "an array of any size, with a memory in each element",
      `const N: subrange [1, *] of int; node main(a: bool^N) returns (seen: bool^N); let seen[i] = a[i] or (false -> pre seen[i]);
       check "keeps" true -> forall (i: int) 0 <= i and i < N and pre a[i] => seen[i]; check "equal" seen = a; check "outside" seen[N] = a[N]; tel`,
      { keeps: "valid", equal: "falsified 2", outside: "falsified 1" },
    ],
    [
      "an inductive definition",
      `node main(const n: int; x: int) returns (a: int^n); let a[i] = if i = 0 then x else a[i - 1] + 1;
       check "second" n > 1 => a[1] = x + 1; check "short" n > 0 => a[n - 1] < x + 3; tel`,
      { second: "valid", short: "falsified 1" },
    ],
    [
      "a callee's assumption under a quantifier is about the values that count",
      `function f(x: int) returns (y: int); con assume "pos" x > 0; noc let y = x; tel
       node main() returns (); let check "a" forall (i: int | i > 0) f(i) > 0; check "b" forall (i: int | i >= 0) f(i) >= 0; tel`,
      { a: "valid", b: "valid", "f#1.pos": "valid", "f#2.pos": "falsified 1" },
    ],
    [
      "`any` under an index is a choice for each element",
      `node main(const n: int) returns (a: int^n); let a[i] = any { v: int | v >= i };
       check "large" n > 5 => a[5] >= 5; check "alike" n > 1 => a[0] = a[1]; tel`,
      { large: "valid", alike: "falsified 1" },
    ],
    [
      "an inductive definition in two dimensions",
      `const N: int; node main() returns (m: int^N^N); let m[i][j] = if j = 0 then i else m[i][j - 1] + 1;
 check "four" N > 2 => m[2][2] = 4; check "three" N > 2 => m[1][2] <> 3; tel`,
      { four: "valid", three: "falsified 1" },
    ],
    [
      "the guarantee of an imported node, whose assumptions are proved beside it",
      `node imported f(s: set<int>) returns (y: int); con assume "natural" forall (k: int) k in s => k >= 0; guarantee y > 0; noc
 node main(x: int | x > 0) returns (); let check "positive" f({x}) > 0; tel`,
      { positive: "valid", "f.natural": "valid" },
    ],
    [
      "a call under an index is a call for each element",
      `node imported noise() returns (y: int); node wrapped(i: int) returns (y: int); let y = any@<int>; tel
 node main(const n: int) returns (a, b: int^n); let a[i] = noise(); b[i] = wrapped(i);
 check "a" n > 1 => a[0] = a[1]; check "b" n > 1 => b[0] = b[1]; tel`,
      { a: "falsified 1", b: "falsified 1" },
    ],
    [
      "the bounds at the start of a premise, and no later ones, say where the rest is computed",
      `function p(i: int) returns (b: bool); con assume "natural" i >= 0; noc let b = true; tel
 node main(x: int) returns (); let check "early" forall (i: int) p(i) and 0 <= i and i < 3 => true;
 check "late" forall (i: int) 0 <= i and i < x => p(i) and any { y: int | 0 <= y and y <= i } >= 0; check "other" x > 0; tel`,
      { "p#1.natural": "falsified 1", "p#2.natural": "valid", late: "valid", other: "falsified 1" },
    ],
    [
      "an abstract type may have one value",
      `type T; node main(x: T) returns (); let check "two" exists (y: T) y <> x; check "one" forall (y: T) y = x; tel`,
      { two: "falsified 1", one: "falsified 1" },
    ],
    [
      "a recursive type",
      `datatype List<T> = Nil | Cons(head: T, tail: List<T>); node main(x: int; k: List<int>) returns (l: List<int>);
       let l = Cons(x, Nil@<int> -> pre l); check "finite" k <> Cons(x, k); check "grows" true -> l.tail = pre l;
       check "short" match l with | Cons(_, Cons(_, Cons(_, _))): false | _: true end; tel`,
      { finite: "valid", grows: "valid", short: "falsified 3" },
    ],
    [
      "a function of a set goes by its elements, and a constant map by its entries",
      `function imported size(s: set<int>) returns (n: int); node use(const m: map<int, int>) returns (y: bool); let y = 1 in m; tel
       node main(x: int) returns (); let check "same" size({x, 1}) = size({1, x, 1}); check "other" size({x}) = size({1}); check use(map[1 := 2]); tel`,
      { same: "valid", other: "falsified 1", "use.m is constant": "valid" },
    ],
    [
      "the history of a stream",
      `node main(x: int) returns (top: int); let top = x -> if x > pre top then x else pre top;
       check "greatest" forall (v: history(x)) v <= top; check "latest" forall (v: history(x)) v <= x; tel`,
      { greatest: "valid", latest: "falsified 2" },
    ],
  ])("%s", async (_, source, expected) => {
    expect(await results(source)).toMatchObject(expected);
  });

  test("random operations on sets agree with JavaScript's, in the interpreter and in the solver", async () => {
    const random = new Random(5);
    const literal = (set) => (set.length > 0 ? `{${set.join(", ")}}` : "{}@<int>");
    const make = (depth) => {
      if (depth === 0) {
        const set = [0, 1, 2, 3].filter(() => random.chance(0.5));
        return [`(if c then ${literal(set)} else {9})`, set];
      }
      const [[a, x], [b, y], operator] = [make(depth - 1), make(random.below(depth)), random.pick(["+", "*", "-"])];
      const has = (k) =>
        operator === "+" ? x.includes(k) || y.includes(k) : x.includes(k) && y.includes(k) === (operator === "*");
      return [`(${a} ${operator} ${b})`, [0, 1, 2, 3].filter(has)];
    };
    const cases = Array.from({ length: 12 }, () => make(3));
    const source = `node main(c: bool) returns (${cases.map((_, i) => `s${i}`)}: set<int>); let
      ${cases.map(([value, set], i) => `s${i} = ${value}; check "p${i}" c => s${i} = ${literal(set)};`).join("\n")} tel`;
    const stepper = new Stepper(await loadModel(text(source)), {});
    stepper.take(typedInputs(stepper.node, "c=true", undefined));
    expect(cases.map((_, i) => stepper.recorder.steps[0][`s${i}`])).toEqual(
      cases.map(([, set]) => `{${set.join(", ")}}`),
    );
    expect(Object.values(await results(source))).toEqual(cases.map(() => "valid"));
  });

  test("a counterexample with collections is a trace that `simulate` reads", () => {
    const model = write(
      "tables.lus",
      `datatype Tree = Leaf | Fork(left: Tree, mark: bool, right: Tree); const N: int;
       node main(s: set<[int, bool]>; m: map<int, real^2>; t: Tree; a: int^N) returns (ok: bool);
       let ok = not ('(3, true) in s and not ('(4, true) in s) and 1 in m and not (2 in m) and m[2][0] = 0.5
         and t = Fork(Leaf, true, Fork(Leaf, false, Leaf)) and N = 2 and a[1] = 8); check ok; tel`,
    );
    expect(modus("check", model, "--traces", folder).status).toBe(40);
    const { stdout, stderr } = modus("simulate", model, "--inputs", `${folder}/ok.csv`, "--format", "json");
    expect(JSON.parse(stdout)).toMatchObject([{ ok: false, t: "Fork(Leaf, true, Fork(Leaf, false, Leaf))" }]);
    expect(stderr).toContain("`ok` is false at step 0");
  });

  test("a damaged collection in a trace is refused with an example", () => {
    const model = write("set.lus", "node main(s: set<int>) returns (o: bool); let o = 1 in s; tel");
    expect(modus("simulate", model, "--inputs", write("bad.csv", 's\n"{1, true}"\n'))).toMatchObject({
      status: 3,
      stderr: expect.stringContaining("must be a value of `set<int>`"),
    });
    expect(modus("simulate", model, "--random").status).toBe(0);
    expect(modus("compile", model, "--target", "lustre")).toMatchObject({
      status: 3,
      stderr: expect.stringContaining("no type like `set<int>`"),
    });
  });

  test("a property that needs no collection stays with the usual engines", () => {
    const model = write(
      "mixed.lus",
      `node main(s: set<int>) returns (n: int; t: set<int>); let n = 0 -> pre n + 2; t = s + {n};
      check "odd" n <> 7; check "in" n in t; tel`,
    );
    const engines = Object.fromEntries(
      jsonLines(modus("check", model, "--json").stdout).map(({ name, engine }) => [name, engine]),
    );
    expect(engines.in).toBe("z3");
    expect(engines.odd).not.toBe("z3");
  });
});
