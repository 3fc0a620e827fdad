import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { formatInvariants, readInvariants } from "../src/api/invariant-file";
import { applyMachineOperator, machineInteger } from "../src/base/machine-integers";
import { Random } from "../src/base/random";
import { add, multiply, numerator, ratio, subtract } from "../src/base/rational";
import { complete } from "../src/base/task";
import { Model } from "../src/logic/model";
import { exportTerms, importTerms } from "../src/logic/portable";
import { Terms } from "../src/logic/terms";
import { BuiltinSolver } from "../src/solver/builtin/builtin-solver";
import { SmtLibWriter } from "../src/solver/smtlib-text";
import { constantVector, vectorOf } from "../src/solver/smtlib-vectors";
import { encodeOperator } from "../src/system/operators";
import { onVectors } from "../src/verify/plain-vectors";
import { outcomes, scratch, text, verdicts } from "./support/run";
import { z3Oracle } from "./support/z3-oracle";

const ROUNDS = Number(process.env.MODUS_WORDS ?? 1);
const { write } = scratch();

/** Each operator of the kernel as one of SMT-LIB, on unsigned and on signed numbers. */
const OPERATORS = {
  "+": ["bvadd", "bvadd"],
  "-": ["bvsub", "bvsub"],
  "*": ["bvmul", "bvmul"],
  quot: ["bvudiv", "bvsdiv"],
  rem: ["bvurem", "bvsrem"],
  bitAnd: ["bvand", "bvand"],
  bitOr: ["bvor", "bvor"],
  bitXor: ["bvxor", "bvxor"],
  shiftLeft: ["bvshl", "bvshl"],
  shiftRight: ["bvlshr", "bvashr"],
};
const NAMES = Object.keys(OPERATORS);
const wordsOf = (widths) => widths.flatMap((width) => [false, true].map((signed) => ({ signed, width })));
const wrapOperands = ({ signed, width }) => [machineInteger(signed, width).low, ratio(1n << BigInt(width))];
const wrap = (value, word) => applyMachineOperator("wrap", [value, ...wrapOperands(word)]);
const bitsText = (value, { width }) => `(_ bv${BigInt.asUintN(width, numerator(value))} ${width})`;

/** What the interpreter makes of an operator. */
function interpreted(operator, word, a, b) {
  const exact = { "+": add, "-": subtract, "*": multiply }[operator];
  return wrap(exact ? exact(a, b) : applyMachineOperator(operator, [a, b, word.width]), word);
}

function encoded(terms, operator, word, a, b) {
  const exact = encodeOperator(terms, operator, [a, b, terms.constant(word.width)], undefined);
  return encodeOperator(terms, "wrap", [exact, ...wrapOperands(word).map((n) => terms.constant(n))], undefined);
}

function draw(random, word) {
  const { low, high } = machineInteger(word.signed, word.width);
  const pattern = Array.from({ length: word.width }, () => random.below(2)).join("");
  const any = ratio(BigInt(`0b${pattern}`));
  return wrap(random.pick([0, 1, -1, low, high, word.width, random.below(word.width), any, any, any]), word);
}

const context = {};
beforeAll(async () => {
  context.z3 = await z3Oracle();
}, 120_000);

describe("each operator, on given operands", { timeout: 120_000 * ROUNDS }, () => {
  test.each(wordsOf([1, 3, 7, 13, 33, 65]))("agrees everywhere at $width bits, signed: $signed", async (word) => {
    const random = new Random(word.width);
    const claims = [];
    for (const operator of NAMES) {
      const terms = new Terms();
      const solver = new BuiltinSolver(terms);
      const [x, y] = ["x", "y"].map((name) => terms.variable(name, "int", { ...word, blasted: true }));
      for (let round = 0; round < 4 * ROUNDS; round++) {
        const [a, b] = [draw(random, word), draw(random, word)];
        const expected = interpreted(operator, word, a, b);
        const label = `${a} ${operator} ${b}`;
        const result = encoded(terms, operator, word, x, round % 4 === 3 ? terms.constant(b) : y);
        const values = new Map([x, y].map((variable, i) => [variable, [a, b][i]]));
        expect(new Model(values, new Map()).value(result), label).toEqual(expected);
        const given = [terms.equal(x, terms.constant(a)), terms.equal(y, terms.constant(b))];
        const isRight = terms.equal(result, terms.constant(expected));
        expect((await complete(solver.check([...given, isRight]))).model, label).toBeDefined();
        expect((await complete(solver.check([...given, terms.not(isRight)]))).core, label).toBeDefined();

        const [left, right, wanted] = [a, b, expected].map((value) => bitsText(value, word));
        const operands = [vectorOf(left, word), round % 4 === 3 ? constantVector(numerator(b)) : vectorOf(right, word)];
        const certified = onVectors(operator, operands, word.width).modulo(word.width);
        claims.push(`(= ${wanted} (${OPERATORS[operator][Number(word.signed)]} ${left} ${right}) ${certified})`);
      }
    }
    expect(context.z3(`(assert (not (and ${claims.join(" ")})))`)).toBe("unsat");
  });
});

/** A random expression as a term and as a bit-vector. */
function expression(random, terms, word, variables, depth) {
  if (depth === 0 || random.chance(0.15)) {
    const value = draw(random, word);
    return random.chance(0.3) ? [terms.constant(value), bitsText(value, word)] : random.pick(variables);
  }
  const [[a, left], [b, right]] = [0, 1].map(() => expression(random, terms, word, variables, depth - 1));
  if (random.chance(0.15)) {
    const less = `(${word.signed ? "bvslt" : "bvult"} ${left} ${right})`;
    return [terms.ite(terms.compare("<", a, b), a, b), `(ite ${less} ${left} ${right})`];
  }
  if (random.chance(0.15)) {
    const cut = random.between(1, word.width - 1);
    const lowest = (term, width) => terms.words.wrap(term, { signed: false, width });
    const high = lowest(encoded(terms, "shiftRight", word, a, terms.constant(cut)), word.width - cut);
    const joined = terms.add(terms.scale(high, 2 ** cut), lowest(b, cut));
    const bits = `(concat ((_ extract ${word.width - 1} ${cut}) ${left}) ((_ extract ${cut - 1} 0) ${right}))`;
    return [terms.words.wrap(joined, word), bits];
  }
  const operator = random.pick(NAMES);
  return [encoded(terms, operator, word, a, b), `(${OPERATORS[operator][Number(word.signed)]} ${left} ${right})`];
}

describe("random queries", { timeout: 120_000 * ROUNDS }, () => {
  test.each(wordsOf([3, 5]))("get Z3's answer at $width bits, signed: $signed", async (word) => {
    const random = new Random(2 * word.width + Number(word.signed));
    const seen = new Set();
    const declarations = ["x", "y"].map((name) => `(declare-const ${name} (_ BitVec ${word.width}))`).join("");
    for (let round = 0; round < 10 * ROUNDS; round++) {
      const terms = new Terms();
      const solver = new BuiltinSolver(terms);
      const variables = ["x", "y"].map((name, i) => {
        const blasted = ((round >> i) & 1) === 0;
        if (round % 5 < 4) return [terms.variable(name, "int", { ...word, blasted }), name];
        const [a, b] = [draw(random, word), draw(random, word)];
        return [
          terms.ite(terms.variable(`${name} is 0`, "bool"), terms.constant(a), terms.constant(b)),
          `(ite (= ${name} ${bitsText(0, word)}) ${bitsText(a, word)} ${bitsText(b, word)})`,
        ];
      });
      for (let query = 0; query < 4; query++) {
        const atoms = [0, 1].map(() => {
          const [[a, left], [b, right]] = [0, 1].map(() => expression(random, terms, word, variables, 2));
          return random.chance(0.5)
            ? [terms.equal(a, b), `(= ${left} ${right})`]
            : [terms.compare("<", a, b), `(${word.signed ? "bvslt" : "bvult"} ${left} ${right})`];
        });
        const formula = terms.and(atoms.map(([term]) => term));
        const script = `${declarations}(assert (and ${atoms.map(([, bits]) => bits).join(" ")}))`;
        const expected = context.z3(script);
        const { model } = await complete(solver.check([formula]));
        expect(model ? "sat" : "unsat", script).toBe(expected);
        if (model) expect(model.holds(formula), script).toBe(true);
        seen.add(expected);
        if (round % 4 !== 0 || query > 1) continue;
        const [writer, commands] = [new SmtLibWriter(), []];
        writer.define([formula], commands);
        expect(context.z3(`${commands.join("")}(assert ${writer.name(formula)})`), script).toBe(expected);
      }
    }
    expect([...seen].sort()).toEqual(["sat", "unsat"]);
  });
});

describe("models", { timeout: 120_000 }, () => {
  const BITS = text(`node main(x, y: sint<13>; w: uint64; n: int) returns (even: sint<13>);
    let
      even = (sint@<13> 0) -> pre even + (x lsh (sint@<13> 1));
      check "parity" even <> (sint@<13> 77);
      check "sum" (x || y) + (x && y) = x + y;
      check "halves" w[63:20] ++ w[19:0] = w;
      check "complement" !(x && y) = (!x || !y);
      check "mixed" n > 0 => int(x && (sint@<13> 12)) + n > 0;
      check "product" x * y <> (sint@<13> 1001);
      check "overflow" w + (uint64 1) > w;
      check "meeting" int(x && y) + n <> 5000 or n > 1000;
    tel`);
  const PROVED = { parity: "valid", sum: "valid", halves: "valid", complement: "valid", mixed: "valid" };
  const REFUTED = { product: "falsified 1", overflow: "falsified 1", meeting: "falsified 1" };

  const COUNTERS = text(`node main(up: bool; step: int32) returns (a, b, total: int32; small: uint8);
    let
      a = (int32 0) -> if up and pre a < (int32 1000000) then pre a + (int32 1) else pre a;
      b = (int32 1000000) -> if up and pre b > (int32 0) then pre b - (int32 1) else pre b;
      total = (int32 1) -> if step > (int32 0) then pre total + step else pre total;
      small = (uint8 1) -> pre small + (uint8 1);
      check "balance" a + b = (int32 1000000);
      check "range" true -> int(pre total) <= 2147483647;
      check "positive" total > (int32 0);
      check "nonzero" small <> (uint8 0);
    tel`);

  test("of bits are decided and certified", async () => {
    expect(outcomes(await verdicts(BITS, { certify: true }))).toEqual({ ...PROVED, ...REFUTED });
  });

  test("of bits are decided by Z3 alike", async () => {
    const results = await verdicts(BITS, { solver: "z3", properties: ["halves", "complement", "product", "overflow"] });
    expect(outcomes(results)).toEqual({
      halves: "valid",
      complement: "valid",
      product: "falsified 1",
      overflow: "falsified 1",
    });
  });

  test("of counters keep their word-level invariants, and overflow", async () => {
    expect(outcomes(await verdicts(COUNTERS, { certify: true }))).toEqual({
      balance: "valid",
      range: "valid",
      positive: "falsified 2",
      nonzero: "falsified 256",
    });
  });

  test("have certificates that fail without their lemmas", async () => {
    const keep = { certificate: (_node, property, script) => write(property, script) };
    const model = text(`node main(x: uint<5>) returns (even: uint<5>);
      let even = (uint@<5> 0) -> pre even lxor (x lsh (uint@<5> 1)); check "parity" even <> (uint@<5> 7); tel`);
    const { parity } = await verdicts(model, { keep });
    const script = readFileSync(parity.certificate, "utf8").replace("(set-logic ALL)", "").replace("(check-sat)", "");
    expect(context.z3(script)).toBe("unsat");
    expect(context.z3(script.replaceAll(/(\(define-fun \|lemma [^|]*\| \(\) Bool ).*/g, "$1true)"))).toBe("sat");
  });
});

test("stored invariants keep their machine types, and a damaged type is refused", () => {
  const terms = new Terms();
  const word = { signed: true, width: 9 };
  const [x, y] = ["x", "y"].map((name) => terms.variable(name, "int", word));
  const invariant = terms.words.bit(encoded(terms, "+", word, encoded(terms, "bitXor", word, x, y), x), 3);
  const stored = formatInvariants([{ terms: exportTerms([invariant]), depth: 1 }]);
  expect(importTerms(terms, readInvariants({ name: "a.json", text: stored }).terms)[0]).toBe(invariant);
  const damaged = stored.replace(/("op":"wrap"[^}]*"value":)"\d+"/, '$1"1/2"');
  expect(() => readInvariants({ name: "a.json", text: damaged })).toThrow(/damaged/);
});
