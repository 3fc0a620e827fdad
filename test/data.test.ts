import { describe, expect, test } from "vitest";
import { loadModel } from "../src/index";
import { expectError, expectTrace } from "./support/language";
import { diagnosticsOf, outcomes, scratch, text, verdicts } from "./support/run";

const PARTS = `node acc(x: int) returns (s: int); let s = x + (0 fby s); tel
  function step(a, x: int) returns (b, y: int); let b = a + x; y = a; tel
  function small(a, x: int) returns (go: bool; b: int); let b = a + x; go = b < 3; tel
  node upTo(x: int) returns (go: bool; y: int); let go = x < 2; y = acc(x); tel
  function both(i, a, x: int) returns (go: bool; b, y: int); let go = i < 1; b = a + x; y = i; tel
  function digits(a, x: int) returns (b: int); let b = 10 * a + x; tel`;

/** Checks that a constant expression has a value, which is written as another. */
async function expectEqual(left, right, prelude = PARTS, options = {}) {
  const source = `${prelude} node main() returns (ok: bool); let ok = (${left}) = (${right}); tel`;
  await expectTrace(source, "=> ok=true", options);
}

describe("arrays", () => {
  test.each([
    ["[1, 2, 3, 4][1 .. 2]", "[2, 3]"],
    ["[1, 2, 3, 4][3 .. 0 step -2]", "[4, 2]"],
    ["[1] @ 2^2 | [3]", "[1, 2, 2, 3]"],
    ["reverse [acc(1), 2]", "[2, 1]"],
    ["transpose([[1, 2, 3], [4, 5, 6]]; 1; 2)", "[[1, 4], [2, 5], [3, 6]]"],
    ["([[1, 2], [3, 4]] with [1][acc(0)] = 9)", "[[1, 2], [9, 4]]"],
    ["('([acc(1)], [2, 3], 4) with [0] = [5])", "'([5], [2, 3], 4)"],
    ["[1, 2][acc(5) := 9]", "[1, 2]"],
    ["([1, 2].[acc(2)] default 7), ([1, 2].[acc(1)] default 7), ([1, 2].[-1] default 7)", "7, 2, 7"],
    ["[1, 2][>acc(-4)<], [1, 2][>acc(4)<]", "1, 2"],
    ["(map acc <<2>>)([1, 2])", "[1, 2]"],
    ["(map $+$ <<2>>)([1, 2], [10, 20])", "[11, 22]"],
    ["(mapi $*$ <<3>>)([5, 5, 5])", "[0, 5, 10]"],
    ["(fold digits <<3>>)(0, [1, 2, 3])", "123"],
    ["(mapfold step <<3>>)(0, [1, 2, 3])", "6, [0, 1, 3]"],
    ["(foldw small <<4>> if true)(0, [1, 2, 3, 4])", "2, 3"],
    ["(foldw small <<4>> if false)(0, [1, 2, 3, 4])", "0, 0"],
    ["(mapw upTo <<3>> if true default 9)([1, 2, 3])", "2, [1, 2, 9]"],
    ["(mapfoldwi both <<3>> if true default 9)(0, [5, 6, 7])", "2, false, 11, [0, 1, 9]"],
    ["red<<red<<+, 2>>, 2>>(0, [[1, 2], [3, 4]])", "10"],
    ["fillred<<step; 2>>(1, [1, 1])", "3, [1, 2]"],
    ["boolred<<1, 2, 3>>([true, true, false]), boolred<<0, 1, 2>>(true^2)", "true, false"],
  ])("%s", (left, right) => expectEqual(left, right));

  test("Heptagon's iterators have the accumulator last", async () => {
    const prelude = `fun f(k, x, i, a: int) returns (b: int) let b = 100 * a + k * x + i tel
      fun g(x, a: int) returns (y, b: int) let y = a; b = a + x tel`;
    await expectEqual("foldi<<2>> f<(10)>([1, 2], 0)", "1021", prelude, { dialect: "ept" });
    await expectEqual("mapfold<<2>> g([1, 2], 5)", "[5, 6], 8", prelude, { dialect: "ept" });
  });

  test("each index has its own instance, which sleeps when it is skipped", () =>
    expectTrace(
      `${PARTS} node main(i: int) returns (k: int; y: int^2); let k, y = (mapw upTo <<2>> if true default 0)([i, 1]); tel`,
      "i=1,5,1 => k=2,1,2 y[0]=1,6,7 y[1]=1,0,2",
    ));

  test("one element may be defined from another", () =>
    expectTrace(
      "node main(i: int) returns (a: int^4); let a[1 .. 2] = [a[0] + 1, a[1] * 2]; a[0] = i; a[3] = 0 -> pre a[2]; tel",
      "i=1,2 => a[2]=4,6 a[3]=0,4",
    ));
});

describe("generic nodes", () => {
  const GENERIC = `node hold<T>(x: T) returns (y: T); let y = x fby x; tel
    function twice(x: 'N) returns (y: 'N) where 'N numeric y = x + x;
    function power<<const n: int>>(x: int) returns (y: int); let y = with n = 0 then 1 else x * power<<n - 1>>(x); tel
    function repeat<<type t; node f(a: t) returns (b: t); n>>(x: t) returns (y: t);
    let y = with n = 0 then x else repeat<<t, f, n - 1>>(x); tel
    node apply<<node f(a: int) returns (b: int)>>(x: int) returns (y: int); let y = f(f(x)); tel
    function cube = power<<3>>;
    function sum<<n>> = red<<+, n>>;`;
  test.each([
    ["hold(1), hold@<bool>(true), hold([1.5])", "1, true, [1.5]"],
    ["twice(2), twice(0.25)", "4, 0.5"],
    ["power<<10>>(2), cube(3)", "1024, 27"],
    ["apply<<power<<2>>>>(3), apply<<cube>>(2), apply<<twice>>(1)", "81, 512, 4"],
    ["repeat<<int, cube, 500>>(2)", "2"],
    ["sum<<2>>(0, [1, 2]), sum<<1>>(0.5, [1.0])", "3, 1.5"],
  ])("%s", (left, right) => expectEqual(left, right, GENERIC));

  test("instances of an imported function are different functions", async () => {
    const source =
      'function imported f<<n>>(x: int) returns (y: int); node main() returns (); let check "other" f<<1>>(0) = f<<2>>(0); check "same" f<<1>>(0) = f<<1>>(0); tel';
    expect(outcomes(await verdicts(text(source)))).toEqual({ other: "falsified 1", same: "valid" });
  });

  test("a polymorphic node that nothing calls is checked for any type", async () => {
    const source = 'node main<T>(x, y: T) returns (); let check "equal" x = y; check "same" x = x; tel';
    expect(outcomes(await verdicts(text(source)))).toEqual({ equal: "falsified 1", same: "valid" });
  });
});

describe("sum types", () => {
  const SHAPE = "datatype Shape = Dot | Box(w: int, h: int) | Line(w: int);";
  const AREA = `${SHAPE} node main(s: Shape; c: bool) returns (o: int; t: Shape);
    let o = match (s, c) with | (Box(0, _), _) | (Dot, _) : 0 | (Box(w, h), true) : w * h | (Box(w, _) | Line(w), _) : w end;
    t = if c then Line(o) else Dot; tel`;

  test("patterns nest, and the first that fits counts", () =>
    expectTrace(
      AREA,
      "s=Dot,Box,Box,Box,Line s.Box.w=_,0,2,2,_ s.Box.h=_,3,3,3,_ s.Line.w=_,_,_,_,7 c=11100 => o=0,0,6,2,7 t=Line,Line,Line,Dot,Dot t.Line.w=0,0,6,_,_",
    ));

  test("equality and functions see only the fields of a value's own constructor", async () => {
    const source = `${SHAPE} function imported f(s: Shape) returns (y: int);
      node main(a: Shape^2) returns (); var dots: bool;
      let dots = match (a[0], a[1]) with | (Dot, Dot) : true | _ : false end;
      check "equal" dots => a = [Dot, Dot]; check "function" dots => f(a[0]) = f(a[1]); check "all" a[0] = a[1]; tel`;
    expect(outcomes(await verdicts(text(source)))).toEqual({ equal: "valid", function: "valid", all: "falsified 1" });
  });

  test("a `match` is strict", () =>
    expectTrace(
      `${PARTS} node main(c: bool) returns (o: int); let o = match c with | true : acc(1) | false : 0 end; tel`,
      "c=101 => o=1,0,3",
    ));

  test("a redundant case is a warning", async () => {
    const source = "node main(i: int) returns (o: int); let o = (case i of | 1 : 0 | _ : 1 | 2 : 3); tel";
    expect(await diagnosticsOf(source)).toMatchObject([{ severity: "warning", code: "redundant-pattern" }]);
  });
});

describe("dialects", () => {
  const typed = (outputs, body) => `node main(x: int; c, d: bool) returns (${outputs}); let ${body} tel`;
  test.each([
    ["lus", typed("o: int", "o = 1 fby x * 2;"), "o=2,2,4"],
    ["lustrec", typed("o: int", "o = 1 fby x * 2;"), "o=1,2,4"],
    ["lustrec", typed("o: bool", "o = not x = 2 && x != 3;"), "o=100"],
    ["velus", typed("o: bool when c", "o = (x when c) < 2 + 1 when c;"), "o=true,_,false"],
    ["scade", typed("o: int when c", "o = (x when c) + x when c;"), "o=2,_,6"],
    ["ept", typed("o: bool", "o = not c fby d & true"), "o=011"],
    ["ept", typed("o': float", "o' = ~-.1.0 fby (o' +. 0.5)"), "o'=-1.0,-0.5,0.0"],
    [
      "scade",
      typed("o: float32; p: int8", "o = if c then 1 else fby(o; 1; 0) / 4; p = 126 -> pre p + 1;"),
      "o=1.0,0.25,1.0 p=126,127,-128",
    ],
    [
      "velus",
      typed("o: uint8; p: int8", "o = ((x : uint8) lsl 7) lor (lnot (x : uint8) land 3); p = (-7 * x : int8) / 2;"),
      "o=130,1,128 p=-3,-7,-10",
    ],
  ])("%s: %s", (dialect, source, outputs) => expectTrace(source, `x=1,2,3 c=101 d=00 => ${outputs}`, { dialect }));

  test("only `lus` samples a branch of `merge` by itself", async () => {
    const source = typed("o, p: int", "p = x + 1; o = merge(c; p; 0); assert p > 0 or c;");
    expect(await diagnosticsOf(source)).toEqual([]);
    for (const dialect of ["lustrec", "velus", "scade", "ept"])
      expect((await diagnosticsOf(source, { dialect }))[0].code).toBe("clock");
  });

  test("packages", () =>
    expectEqual(
      "P::Q::k, P::f(P::A), k, g()",
      "1, 2, 1, 3",
      `package P type T = enum { A, B }; function f(t: T) returns (y: int) y = Q::k + 1;
        package Q const k: int = 1; function g() returns (y: int) y = f(B) + k; end; end; open P::Q;`,
    ));

  test("a Heptagon file is a package, and its extension chooses the dialect", async () => {
    const { write } = scratch();
    write(
      "parts.ept",
      "type t = On | Off const k: int = 2 node double(x: int) returns (y: int) let y = k * x tel node spare() returns () let tel",
    );
    const top = write(
      "top.ept",
      "open Parts node main(s: t) returns (y: int) let y = if s = Parts.On then double(Parts.k) else 4; check y = 4 tel",
    );
    expect((await loadModel(top)).mainNodes).toEqual([{ name: "main", properties: ["y = 4"] }]);
    expect(outcomes(await verdicts(top))).toEqual({ "y = 4": "valid" });
  });

  test("lustrec's conversions truncate", () =>
    expectEqual("real_to_int(-1.5), int_to_real(2)", "-1, 2.0", "#open <conv>\n", { dialect: "lustrec" }));
});

describe("faults", () => {
  const node = (body, prelude = "") => `${prelude} node main(x: int; a: int^3) returns (o: int); let ${body} tel`;
  const ID = "function id<<n>>(v: int^n) returns (w: int); let w = v[n - 1]; tel";
  test.each([
    ["type", "is outside", "a[1 .. 3]", node("o = a[1 .. 3][0];")],
    ["type", "must be `int^2`", "a", node("o = id<<2>>(a);", ID)],
    ["type", "needs 1 static argument", "id", node("o = id(a);", ID)],
    ["type", "known constant", "x", node("o = id<<x>>(a);", ID)],
    [
      "type",
      "index 3 is outside",
      "n",
      node("o = f<<3>>(a);", "node f<<n>>(v: int^n) returns (w: int); let w = v[n]; tel"),
    ],
    ["name", "unknown name `nope`", "nope", "node f<<n>>(v: int^n) returns (w: int); let w = nope; tel"],
    ["type", "needs numbers", "x + x", "node f<T>(x: T) returns (y: T); let y = x + x; tel"],
    [
      "type",
      "must be integer",
      "f",
      node("o = floor(f(1.0));", "function f(x: 'T) returns (y: 'T) where 'T integer y = x mod x;"),
    ],
    ["type", "do not tell", "f", node("o = f();", "node imported f<T>() returns (y: T);")],
    ["type", "give its accumulator back", "fold $<$ <<3>>", node("o = (fold $<$ <<3>>)(0, a);")],
    [
      "type",
      "no case matches `B(_)`",
      "match A with | A : 0 | B(1) : 1 end",
      node("o = match A with | A : 0 | B(1) : 1 end;", "datatype T = A | B(v: int);"),
    ],
    ["name", "unknown name `Bb`", "Bb", node("o = match A with | A : 0 | Bb : 1 end;", "type T = A | B;")],
    ["definition", "`b[1]` has no equation", "b[0]", "node f() returns (b: int^2); let b[0] = 1; tel"],
    [
      "recursion",
      "calls itself",
      "f<<n>>()",
      node("o = f<<1>>();", "node f<<n>>() returns (y: int); let y = f<<n>>(); tel"),
    ],
    [
      "limit",
      "nested more than",
      "f<<n + 1>>",
      node("o = f<<1>>();", "node f<<n>>() returns (y: int); let y = f<<n + 1>>(); tel"),
    ],
    ["limit", "defined by each other", "g", "node g = h; node h = g;"],
    ["causality", "`b` depends on itself", "b", "node f() returns (b: int^2); let b = (map $+$ <<2>>)(b, 1^2); tel"],
    ["name", "unknown package", "Q", "open Q;"],
  ])("%s: %s", (code, message, place, source) => expectError(source, code, message, place));
});
