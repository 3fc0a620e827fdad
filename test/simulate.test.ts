import { describe, expect, test } from "vitest";
import { simulate } from "../src/api/simulate";
import { loadModel } from "../src/index";
import { formatCsv } from "../src/trace/csv";
import { cellText } from "../src/trace/trace";
import { MODELS, scratch, text, verdicts } from "./support/run";

const { write } = scratch();

/** Each stream of a run as one line of text. */
async function run(source, content, options = {}) {
  const { trace, warnings } = simulate(await loadModel(text(source)), {
    inputs: content && write("trace", content),
    ...options,
  });
  const streams = trace.streams.map(({ name }) => [name, trace.steps.map((step) => cellText(step, name)).join()]);
  return { ...Object.fromEntries(streams), warnings: warnings.map(({ message }) => message) };
}

const columns = (inputs) => {
  const cells = Object.values(inputs).map((values) => values.split(values.includes(",") ? "," : ""));
  return [Object.keys(inputs), ...cells[0].map((_, step) => cells.map((column) => column[step]))].join("\n");
};

describe("clocks and restarts", () => {
  const ACC = "node acc(x: int) returns (s: int); let s = x + (0 fby s); tel ";
  const SAMPLING = `${ACC} node main(c: bool) returns (a, b: int when c; held, latest: int);
    let a = acc(1) when c; b = acc(1 when c); held = merge(c; b; (0 fby held) when not c); latest = current b; tel`;

  test("sampling a result differs from slowing a node", async () => {
    expect(await run(SAMPLING, columns({ c: "0101001" }))).toMatchObject({
      a: "_,2,_,4,_,_,7",
      b: "_,1,_,2,_,_,3",
      held: "0,1,1,2,2,2,3",
      latest: "nil,1,1,2,2,2,3",
    });
  });

  test("a restart during sleep is remembered, unless the activation samples it", async () => {
    const source = `${ACC} node main(c, r: bool) returns (a, b: int);
      let a = merge(c; (restart acc every r)(1 when c); 0); b = merge(c; (activate (restart acc every r) every c)(1); 0); tel`;
    expect(await run(source, columns({ c: "110011", r: "001000" }))).toMatchObject({
      a: "1,2,0,0,1,2",
      b: "1,2,0,0,3,4",
    });
  });

  test("parameters can be on clocks", async () => {
    const power = `node power(c: bool; x: int when c) returns (y: int when c); var k, p: int;
      let k = merge(c; x; (1 fby k) when not c); p = k * (if c then k else 1 fby p); y = (1 fby p) when c; tel `;
    const inputs = columns({ c: "100010001", x: "2,_,_,_,3,_,_,_,4" });
    const caller = "node main(c: bool; x: int when c) returns (y: int when c); let y = power(c, x); tel";
    for (const source of [power, power + caller]) expect((await run(source, inputs)).y).toBe("1,_,_,_,32,_,_,_,243");
  });

  test("a clock without a value is an error at its step", async () => {
    const source =
      "node main(x: bool) returns (y: int); var c: bool; let c = pre x; y = merge(c; 0 fby (1 when c); 2); tel";
    await expect(run(source, "x\ntrue")).rejects.toThrow("step 0: a clock or a restart condition has no value");
  });
});

describe("trace files", () => {
  const SUM = `type Gear = enum { Low, High };
    node main(on: bool; x: real; g: Gear) returns (s: real); let s = (0.0 -> pre s) + if on and g = High then x else 0.0; tel`;

  test.each([
    ["plain CSV", "on,x,g\ntrue,0.1,High\nfalse,5,Low\ntrue,1/3,High\n"],
    ["reordered columns and an output", "s,g,x,on\n9,High,0.1,1\n9,Low,5,0\n9,High,1/3,1\n"],
    [
      "a spreadsheet's",
      '\ufeffRun 12;;\r\nON;x;g\r\n\r\nTRUE;0,1;High\r\n;;\r\nFALSE;"5,0";Low\r\nTRUE; 1/3 ;High\r\n',
    ],
    ["tabs in UTF-16", Buffer.from("\ufeffon\tx\tg\ntrue\t1e-1\tHigh\nfalse\t5\tLow\ntrue\t1/3\tHigh", "utf16le")],
    ["JSON", '[{"on":true,"x":0.1,"g":"High"},{"on":false,"x":5,"g":"Low"},{"on":true,"x":"1/3","g":"High"}]'],
  ])("%s", async (_, content) => {
    expect(await run(SUM, content)).toMatchObject({ s: "0.1,0.1,13/30", warnings: [] });
  });

  test.each([
    ["on,x\ntrue,1", "no values for `g`"],
    ["on,x,g\ntrue,0,5,High", "more cells than the header"],
    ["on,x,g\ntrue,1,High\nmaybe,1,High", ":3:1: step 1: `on` must be true or false"],
    ["on,x,g\ntrue,,High", "`x` has no value"],
    ["on,x,x,g\ntrue,1,2,High", "two columns for `x`"],
    ["1,2,3", "no line names the model's streams"],
    ['[{"on": true', "not well-formed JSON"],
  ])("%j is refused", async (content, message) => {
    await expect(run(SUM, content)).rejects.toThrow(message);
  });

  test.each(["1.000", "1,000"])("the integer %s between semicolons is ambiguous", async (cell) => {
    await expect(run("node main(a, b: int) returns (); let tel", `a;b\n1;${cell}`)).rejects.toThrow(
      "decimals or thousands",
    );
  });

  test("large integers in JSON are not rounded", async () => {
    const { y } = await run("node main(x: int) returns (y: int); let y = x + 1; tel", '[{"x": 9007199254740993}]');
    expect(y).toBe("9007199254740994");
  });

  test.each(MODELS.filter(({ expected }) => /falsified \d\d?\b/.test(Object.values(expected).join())))(
    "the counterexamples of $name replay from CSV",
    async ({ file, dialect, expected }) => {
      const properties = Object.keys(expected).filter((name) => expected[name].startsWith("falsified"));
      for (const { name, streams, trace, length } of Object.values(await verdicts(file, { dialect, properties }))) {
        const inputs = write("counterexample.csv", formatCsv({ streams, steps: trace }));
        const messages = simulate(await loadModel(file, { dialect }), { inputs }).warnings.map(
          ({ message }) => message,
        );
        expect(messages).toContain(`the property \`${name}\` is false at step ${length - 1}`);
        expect(messages.join()).not.toContain("the assertion");
      }
    },
  );
});

test("random inputs follow the seed and respect the assertions", async () => {
  const source = "node main(x: int; d: subrange [3, 5] of int) returns (); let assert x > 0; tel";
  const [first, again, other] = await Promise.all([1, 1, 2].map((seed) => run(source, undefined, { seed, steps: 50 })));
  expect(first).toEqual(again);
  expect(first).not.toEqual(other);
  expect(first.x).toMatch(/^([1-9]\d*,){49}[1-9]\d*$/);
  expect(first.d).toMatch(/^[345,]+$/);
});
