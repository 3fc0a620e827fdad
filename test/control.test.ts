import { describe, expect, test } from "vitest";
import { expectError, expectTrace } from "./support/language";
import { diagnosticsOf } from "./support/run";

const ACC = "node acc(x: int) returns (s: int); let s = x + (0 fby s); tel";
const TRACK = "node track(g, dx: int) returns (x: int); let x = g -> pre x + pre dx; tel";

const sampling = (
  more = "",
) => `${ACC} node main(c: bool) returns (a, b: int when c; h: int; e: bool${more && "; n: int"});
  let a = acc(1) when c; b = acc(1 when c); h = merge(c; b; (0 fby h) when not c); e = c and not (true fby c); ${more} tel`;
const TWO_MEMORIES = `node main(c: bool) returns (p: int; l: int last = 0);
  let switch c | true do p = (0 fby p) + 1; l = last l + 1 | false do p = (0 fby p) - 1; l = last l - 1 end tel`;
const ramp = (start, turn) => `${ACC} node main(go: bool) returns (o, q: int); var d: int;
  let automaton state Idle do o = 0 ${start} go then Ramp(1)
    state Ramp(k: int) do o = last o + k until o * k >= 5 then Ramp(-k) end;
  automaton state A do d = 0 -> 1 until q > 1 ${turn} B state B do d = -1 until q < -1 ${turn} A end;
  q = acc(d); tel`;
const DRIFT = `${TRACK} node main(g, dx: int; s: bool) returns (x, y: int);
  let automaton state Fix do x = g until s then Drift state Drift do x = track(g, dx) until s then Fix end;
  y = (restart track every s)(g, dx); tel`;
const pulse = (style) => `node main(x: bool) returns (o: bool);
  let ${style} automaton state A do o = false unless x then B state B do o = true until true then A end tel`;

describe("the traces of the language's specification", () => {
  test.each([
    ["sampling", sampling(), "c=0101001 => a=_,2,_,4,_,_,7 b=_,1,_,2,_,_,3"],
    ["an edge", sampling(), "c=001101 => e=001001"],
    ["holding", sampling(), "c=10110 => h=1,1,2,3,3"],
    ["current", sampling("n = current b;"), "c=00010 => n=nil,nil,nil,1,1"],
    ["pre and last", TWO_MEMORIES, "c=110010 => p=1,2,-1,-2,3,-3 l=1,2,1,0,1,0"],
    ["last", TWO_MEMORIES, "c=11100111001 => l=1,2,3,2,1,2,3,4,3,2,3"],
    [
      "weak and strong",
      `node main(b: bool) returns (w, s: bool default = false);
      let automaton state L until b restart H state H w = true; until b restart L returns w;
      automaton state L unless b restart H state H unless b restart L; s = true; returns s; tel`,
      "b=00100101 => w=00011100 s=00111001",
    ],
    [
      "parameters, and resuming",
      ramp("until", "continue"),
      "go=001111111111 => o=0,0,0,1,2,3,4,5,4,3,2,1 q=0,1,2,1,0,-1,-2,-1,0,1,2,1",
    ],
    ["restarting", ramp("until", "then"), "go=00 => q=0,1,2,1,0,-1,-2,-2,-1,0,1,2"],
    [
      "signal patterns",
      `node main(dn, up: int sig) returns (o: int);
      let automaton state Boot do o = 0 until true then Move(1)
      state Move(k: int) do o = last o + k unless dn(v) & k > 0 then Move(-v) | up(v) & k < 0 then Move(v) end tel`,
      "dn=_,_,_,1,_,_,9,_ up=_,3,_,_,_,_,_,_,_,2,_ => o=0,1,2,1,0,-1,-2,-3,-4,-2,0,2",
    ],
    ["a state's instances", DRIFT, "g=6,8,2,5,8,6,7,8,10 dx=2,3,0,2,1,3,2,1,1 s=010010100 => x=6,8,2,2,4,6,7,8,9"],
    ["modular reset", DRIFT, "g=3,5,6,9,11,15,16 dx=1,2,2,1,0,3,1 s=0010010 => y=3,4,6,8,9,15,18"],
    [
      "a reset during sleep",
      `${ACC} node main(c, r: bool) returns (a, b: int);
      let a = merge(c; (restart acc every r)(1 when c); 0); b = merge(c; (activate (restart acc every r) every c)(1); 0); tel`,
      "c=110011 r=001000 => a=1,2,0,0,1,2 b=1,2,0,0,3,4",
    ],
    ["strong then weak", pulse(""), "x=01001100 => o=01001100"],
    ["one transition a tick", pulse("single"), "x=01001100 => o=01101100"],
    [
      "strong guards are reset",
      `${ACC} node main() returns (o: bool);
      let automaton state A do o = false unless acc(1) = 3 then B state B do o = true unless true then A end tel`,
      "=> o=00100010",
    ],
    [
      "a reset is never lost",
      `${ACC} node main(x: bool) returns (o: int);
      let automaton state A do o = acc(1) until o = 2 then A unless x continue B state B do o = 0 until true continue A end tel`,
      "x=00100 => o=1,2,0,1,2",
    ],
    [
      "synchro",
      `node main(a, b: bool) returns (o: bool default = false);
      let automaton state Run let
        automaton state P unless a restart Q final state Q returns ..;
        automaton state P until b restart Q final state Q returns ..;
      tel until synchro restart Done state Done o = true; returns o; tel`,
      "a=01000 b=00100 => o=00001 automaton=Run.P+Run.P,Run.Q+Run.P,Run.Q+Run.P,Run.Q+Run.Q,Done automaton.fired=_,Run.P->Q,Run.P->Q,Run->Done,_",
    ],
    [
      "a mode automaton",
      `node main(i: int) returns (x: int last = 0);
      let mode automaton state Fill do x = pre x + i until x > 4 then Drain state Drain do x = pre x - 1 until x < 4 then Fill end tel`,
      "i=2 => x=0,2,4,6,5,4,3,5,4",
    ],
    [
      "oversampling",
      `node main(c: bool; x: int when c) returns (y: int when c); var k, p: int;
      let k = merge(c; x; (1 fby k) when not c); p = k * (if c then k else 1 fby p); y = (1 fby p) when c; tel`,
      "c=100010001 x=2,_,_,_,3,_,_,_,4 => y=1,_,_,_,32,_,_,_,243",
    ],
  ])("%s", (_, source, trace) => expectTrace(source, trace));

  test("and its rejections", async () => {
    const node = (body, word = "node") => `${word} f(x: int; c: bool) returns (o: int); let ${body} tel`;
    await expectError(node("o = x + (x when c);"), "clock", "different clocks", "x + (x when c)");
    await expectError(node("o = 0 -> pre x;", "function"), "type", "needs memory", "pre x");
    await expectError(
      node("automaton state A do o = 1 unless o > 0 then A end"),
      "causality",
      "`o` depends on itself",
      "o",
    );
    for (const [source, place] of [
      [node("o = 0 -> pre (pre x);"), "(pre x)"],
      [ramp("unless", "continue"), "last o"],
    ]) {
      await expectError(source, "initialisation", "at the first step", place, { dialect: "ept" });
      expect(await diagnosticsOf(source)).toMatchObject([{ severity: "warning" }]);
    }
  });
});

const main = (signature, body, locals = "") => `${ACC} node main${signature}; ${locals} let ${body} tel`;
const CO = "(c: bool) returns (o: int)";
const CDO = "(c, d: bool) returns (o: int)";

describe("blocks", () => {
  test.each([
    ["reset", main(CO, "reset o = acc(1) every c"), "c=00101 => o=1,2,1,2,1"],
    [
      "reset leaves `last` of an outer variable alone",
      main("(c: bool) returns (o: int last = 0)", "reset o = last o + 1; every c"),
      "c=0010 => o=1,2,3,4",
    ],
    [
      "but not that of its own",
      main(CO, "reset var k: int last = 0; let k = last k + 1; o = k; tel every c"),
      "c=0010 => o=1,2,1,2",
    ],
    [
      "a reset reaches a sleeping branch",
      main(CDO, "reset switch c | true do o = acc(1) | false do o = 0 end every d"),
      "c=11001 d=00100 => o=1,2,0,0,1",
    ],
    ["a call with `every`", main(CO, "o = acc(1) every c;"), "c=0010 => o=1,2,1,2"],
    [
      "`else if` sleeps in the branch before",
      main(CDO, "activate if c then o = 0; else if acc(1) = 2 then o = 1; else o = 2; returns o;"),
      "c=1010 d=00 => o=0,2,0,1",
    ],
    [
      "`present` tests all its guards",
      main(CDO, "present | c do o = 0 | acc(1) = 2 do o = 1 default do o = 2 end"),
      "c=1010 d=00 => o=0,1,0,2",
    ],
    ["`if … fi` is strict", main(CO, "if c then o = acc(1); else o = 0; fi"), "c=101 => o=1,0,3"],
    ["`when … end` is not", main(CO, "when c then o = acc(1); else o = 0; end"), "c=101 => o=1,0,2"],
    [
      "nor is `cond`",
      main(CDO, "cond | c: o = acc(1); | d: o = -1; otherwise: o = 0; end"),
      "c=1001 d=0100 => o=1,-1,0,2",
    ],
    [
      "a frame",
      main("(c: bool) returns (o, k: int)", "frame (o, k) o = 10; k = 7; let if c then o = last o + 1; fi tel"),
      "c=0110 => o=10,11,12,12 k=7,7,7,7",
    ],
    [
      "a default's delays belong to its declaration",
      main("(c: bool) returns (o: int default = acc(1))", "switch c | true do o = 0 | false do end"),
      "c=0110 => o=1,0,0,4",
    ],
    [
      "a branch reads what it leaves out",
      main("(c: bool) returns (o: int default = 5; p: int)", "switch c | true do o = 1; p = o | false do p = o end"),
      "c=10 => p=1,5",
    ],
    [
      "branches order their variables apart",
      main("(c: bool) returns (x, y: int)", "switch c | true do x = 0; y = x + 1 | false do y = 0; x = y - 1 end"),
      "c=10 => x=0,-1 y=1,0",
    ],
    ["an input's last value", main("(i: int last = 9) returns (o: int)", "o = last i;"), "i=1,2,3 => o=9,1,2"],
    [
      "a slower clock inside a branch",
      main("(c, d: bool) returns (o: int when d)", "switch c | true do o = acc(1 when d) | false do o = 0 end"),
      "c=11011 d=10111 => o=1,_,0,2,3",
    ],
    [
      "a branch on a slower clock",
      main("(c, d: bool) returns (o: int when d)", "switch c when d | true do o = acc(1) | false do o = 0 end"),
      "c=11011 d=10111 => o=1,_,0,2,3",
    ],
    [
      "`activate … match`",
      `type T = enum { A, B, C }; ${main("(t: T) returns (o: int)", "activate when t match | A | B : o = acc(1); | _ : o = 0; returns o;")}`,
      "t=A,C,B => o=1,0,2",
    ],
    ["Heptagon's `if`", main(CO, "if c then o = acc(1) else o = 0 end"), "c=101 => o=1,0,2", { dialect: "ept" }],
  ])("%s", (_, source, trace, options = {}) => expectTrace(source, trace, options));
});

describe("automata", () => {
  const nested = (word, back) =>
    main(
      CDO,
      `automaton state P do automaton state X do o = acc(1) until d then Y state Y do o = 9 end ${word} c continue Q state Q do o = 0 until true ${back} P end`,
    );
  test.each([
    ["an outer strong arm stops the inner automaton", nested("unless", "continue"), "c=0100 d=0100 => o=1,0,2,3"],
    ["an outer weak arm lets it move", nested("until", "continue"), "c=0100 d=0100 => o=1,2,0,9"],
    ["a restart goes all the way down", nested("until", "then"), "c=0100 d=0100 => o=1,2,0,1"],
    [
      "two strong arms never chain",
      main(CO, "automaton state A do o = 0 unless c then B state B do o = 1 unless c then C state C do o = 2 end"),
      "c=111 => o=1,2,2",
    ],
    [
      "a state entered weakly may never run",
      main(CO, "automaton state A do o = 0 until true then B state B do o = 1 unless c then C state C do o = 2 end"),
      "c=01 => o=0,2",
    ],
    [
      "later guards advance when an earlier arm fires",
      main(CO, "automaton state A do o = 0 until c continue A | acc(1) = 3 then B state B do o = 1 end"),
      "c=1100 => o=0,0,0,1",
    ],
    [
      "parameters are set on `resume` too",
      main(
        CO,
        "automaton state A do o = 0 until true continue B(1) state B(k: int) do o = acc(k) unless c continue B(k * 10) end",
      ),
      "c=00100 => o=0,1,11,21,31",
    ],
    [
      "`initially`",
      main(CO, "automaton initially if c then B; otherwise A state A do o = 0 state B do o = 1 end"),
      "c=10 => o=1,1",
    ],
    [
      "a fork that reaches no target passes to the next arm",
      main(
        CDO,
        "automaton state A unless if c if d restart B end; if c restart C; o = 0; state B o = 1; state C o = 2; until if d if c restart A else restart B end; returns o;",
      ),
      "c=01110 d=00110 => o=0,2,2,1,1",
    ],
    [
      "actions",
      main(
        "(c, d: bool) returns (o: int default = 0; s, t: sig; p: int)",
        `automaton state A unless if c do let o = acc(1); emit 's; tel resume B; p = 0;
         state B p = o; until if true do { emit 't } if d resume C else resume A end; state C p = -1; returns ..;`,
      ),
      "c=01010 d=00010 => o=0,1,0,2,0 p=0,1,0,2,-1 s=_,true,_,true,_ t=_,true,_,true,_",
    ],
    [
      "`active`",
      main(
        "(c: bool) returns (o: bool)",
        "o = active(On.Hot); automaton M state Off do until c then On state On do automaton state Cold do until true then Hot state Hot do end until c then Off end",
      ),
      "c=100100 => o=001100 M=Off,On.Cold,On.Hot,On.Hot,Off,Off",
    ],
    [
      "a variable of an inactive mode automaton holds",
      main(
        "(c: bool) returns (o: int last = 0)",
        "mode automaton state A do mode automaton state X do o = pre o + 1 end until c then B state B do until c then A end",
      ),
      "c=00101 => o=0,1,2,2,2",
    ],
  ])("%s", (_, source, trace) => expectTrace(source, trace));

  test("Scade's take one transition a tick", () =>
    expectTrace(pulse(""), "x=01001100 => o=01101100", { dialect: "scade" }));
});

describe("signals and time", () => {
  test.each([
    [
      "pure emissions are or-ed",
      main("(c, d: bool) returns (o: bool)", "emit 's if c; emit 's if d; o = 's;", "sig s;"),
      "c=0101 d=0011 => o=0111",
    ],
    [
      "a signal hides a clock",
      main("(c: bool) returns (s: int sig)", "emit s = acc(1 when c);"),
      "c=0101 => s=_,1,_,2",
    ],
    [
      "a pattern on its value",
      main(
        "(s: int sig) returns (o: int)",
        "present | s(0 | 1) do o = -1 | s(v) & v > 5 do o = v default do o = 0 end",
      ),
      "s=1,7,3,_ => o=-1,7,0,0",
    ],
    ["`await`", main("(s: int sig) returns (o: int sig)", "o = await s(v) do acc(v);"), "s=_,2,_,5 => o=_,2,4,6"],
    ["`times`", main("(c: bool) returns (o: bool)", "o = 2 times c;"), "c=10111 => o=00100"],
    ["a longer delay", main("(i: int) returns (o: int)", "o = fby(i; 2; -i);"), "i=1,2,3,4 => o=-1,-1,1,2"],
    [
      "a global clock",
      `clock half = flip(); node flip() returns (b: bool); let b = true fby not b; tel
       node slow(x: int when half) returns (y: int when half); let y = acc(x); tel
       ${main("(c: bool) returns (o, q: int; r: int when c)", "o = merge(half; slow(1 when half); 0); q = merge(half; 1; 0); r = merge(half; 1 when c when half; 0 when c when not half);")}`,
      "c=01110 => o=1,0,2,0,3 q=1,0,1,0,1 r=_,1,0,1,_",
    ],
    [
      "one in the main node's signature",
      "clock half = true fby false; node main() returns (o: int when half); let o = 1; tel",
      "=> o=1,_,_",
    ],
  ])("%s", (_, source, trace) => expectTrace(source, trace));
});

describe("faults", () => {
  const automaton = (states, signature = CO) => main(signature, `automaton ${states} end`).slice(ACC.length);
  const plain = (...parts) => main(...parts).slice(ACC.length);
  const LAST = "(c: bool) returns (o: int last = 0)";
  test.each([
    ["name", "no state `C`", "C", automaton("state A do o = 0 until c then C")],
    ["name", "declared twice", "A", automaton("state A do o = 0 state A do o = 1")],
    ["name", "unknown name `t`", "t", automaton("state A var t: int; do t = 0; o = t unless t > 0 then A")],
    ["name", "unknown state `B`", "active(B)", automaton("state A do o = 0; check active(B)")],
    ["definition", "one initial state", "B", automaton("initial state A do o = 0 initial state B do o = 1")],
    ["definition", "defined twice", "o", plain(CO, "o = 0; automaton state A do o = 1 end")],
    [
      "definition",
      "a parameter of the state",
      "k",
      automaton("state A do o = 0 until c then B(1) state B(k: int) do o = 0; k = 2"),
    ],
    ["definition", "not listed", "o", plain(CO, "automaton state A o = 1; returns;")],
    [
      "definition",
      "both by this action",
      "o",
      plain(LAST, "automaton state A unless c do o = 1; restart B; state B o = 2; returns o;"),
    ],
    [
      "definition",
      "defined twice",
      "o",
      plain(LAST, "automaton state A o = 2; until c do o = 1; restart A; returns o;"),
    ],
    ["definition", "defined twice", "s", plain("(c: bool) returns (s: int sig)", "emit s = 1; emit s = 2;")],
    ["definition", "is an input", "s", plain("(s: sig) returns ()", "emit 's;")],
    ["definition", "needs a first value", "o", plain(CO, "mode automaton state A do o = 1 end")],
    ["type", "cannot have parameters", "A", automaton("state A(k: int) do o = k")],
    ["type", "needs 1 argument", "B", automaton("state A do o = 0 until c then B state B(k: int) do o = k")],
    ["type", "needs an automaton inside", "synchro", automaton("state A do o = 0 until synchro then A")],
    ["type", "no case matches `false`", "switch", plain(CO, "switch c | true do o = 0 end")],
    ["type", "has no last value", "last s", plain("(s: int sig) returns (o: int sig)", "o = last s;")],
    ["type", "strong transitions", "c", plain(LAST, "mode automaton state A do o = 1 unless c then A end")],
    ["type", "`pre` in a guard", "pre c", plain(LAST, "mode automaton state A do o = 1 until pre c then A end")],
    [
      "type",
      "an automaton needs memory",
      "automaton",
      "function f() returns (o: int); let automaton state A do o = 0 end tel",
    ],
    [
      "clock",
      "only `when d`",
      "i",
      plain(
        "(c, d: bool; i: int) returns (o: int when d)",
        "switch c when d | true do o = i when d | false do o = 0 end",
      ),
    ],
    [
      "causality",
      "`s` depends on itself",
      "'s",
      plain("() returns ()", "automaton state A unless 's restart A; emit 's; returns ..;", "sig s;"),
    ],
    ["causality", "depends on itself", "active(A)", automaton("state A do o = 0 unless active(A) then A")],
    ["causality", "`o` depends on itself", "o", plain(CO, "reset o = 0 fby 1 every o > 0")],
  ])("%s: %s", (code, message, place, source) => expectError(source, code, message, place));

  test.each([
    ["a variable that the first state leaves out", automaton("state A do until c then B state B do o = 1")],
    ["a nil inside a reset", plain(CO, "reset k = pre o every c; o = 0 -> k;", "var k: int;")],
    ["a nil that a callee delays", `${ACC} ${plain(CO, "o = 0 -> acc(pre o);")}`],
    [
      "a nil that a callee gives",
      `node late(x: int) returns (y: int); let y = pre x; tel ${plain(CO, "o = late(1);")}`,
    ],
    ["`current` under an arrow", plain(CO, "o = 0 -> current (1 when c);")],
  ])("initialisation refuses %s", async (_, source) => {
    expect(await diagnosticsOf(source, { dialect: "ept" })).toMatchObject([
      { severity: "error", code: "initialisation" },
    ]);
  });

  test("and follows a nil through a call to the arrow that guards it", async () => {
    const source = `node late(x: int) returns (y: int); let y = pre x; tel node id(x: int) returns (y: int); let y = x; tel
      ${plain(CO, "o = 0 -> id(late(o));")}`;
    expect(await diagnosticsOf(source, { dialect: "ept" })).toEqual([]);
  });
});

describe("what one part of a block must not see of another", () => {
  test("a strong guard reads the variable, not what its own action gives it", () =>
    expectTrace(
      `node main() returns (o: int default = 0); let
       automaton state A unless if (0 fby o) = 5 do o = 1; restart B; o = 5; state B returns o; tel`,
      "=> o=5,1,0",
    ));

  test("a strong action reads the body's value of what another action defines", () =>
    expectTrace(
      `node main(c: bool) returns (o: int default = 0; p: int default = 0); let
       automaton state A unless if c do o = 1; resume B; if true do p = o; resume A; o = 5; state B returns ..; tel`,
      "c=00 => p=5,5",
    ));

  test("the value of an absent signal is fixed, so a counterexample cannot rest on it", () =>
    expectTrace(
      `node main(c: bool) returns (o: int); var s: int sig; let emit s = 7 if c;
       present | s(v) & (1 -> pre v) = 0 do o = v default do o = -1 end; tel`,
      "c=011 => o=-1,7,-1",
    ));

  test.each([
    ["node main(c: bool) returns (s: sig); let if c then emit 's; fi tel", "unsupported", "an emission", "emit 's"],
    [
      "node main() returns (o: int^1 last = [0]); let mode automaton state A do o[0] = 5 end; tel",
      "type",
      "parts of",
      "o[0]",
    ],
    [
      "node main(c: bool) returns (); var y: int; let do var k: bool in k = c; y = 1 when k done tel",
      "clock",
      "another block",
      "y",
    ],
  ])("refuses %s", expectError);
});
