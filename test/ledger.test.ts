import { expect, test } from "vitest";
import { requireMainNodes } from "../src/api/load";
import { loadModel } from "../src/index";
import { Solvers } from "../src/solver/solvers";
import { encode } from "../src/system/encode";
import { Lane } from "../src/verify/lane";
import { Ledger } from "../src/verify/ledger";
import { text } from "./support/run";

const MODEL = `node main(up: bool) returns (n: int);
  let n = 0 -> if up then pre n + 1 else pre n; assert n < 3 or up; check "ok" n < 5; tel`;

/** The verdict that the ledger gives when a lying engine posts these findings. */
async function verdictAfter(findings) {
  const [node] = requireMainNodes(await loadModel(text(MODEL)));
  const strategy = { engines: [], disabled: [], solver: "builtin", memory: 1000 };
  const solvers = new Solvers("builtin");
  const encoding = encode(node, node.properties);
  const ledger = new Ledger(
    { node, whole: node, properties: node.properties },
    { strategy, solvers, seconds: () => 0 },
  );
  const lane = new Lane(encoding.system, strategy, solvers, (finding) => ledger.submit(finding));
  lane.start({ name: "ledger", engine: (context) => ledger.examine(context, encoding), share: 1, delay: 0 }, () => {});
  for (const finding of findings(encoding.system))
    lane.board.post({ engine: "liar", properties: [0], compressed: false, ...finding });
  while (lane.scheduler.runTurn());
  return ledger.events.at(-1);
}

const counterexample = (...ups) => ({
  kind: "counterexample",
  run: { steps: ups.map((up) => [up, 0]), functions: new Map() },
});
const lemma = (term) => ({ kind: "lemmas", terms: [term], depth: 1 });
const PROOF = { kind: "proof", depth: 1 };

test.each([
  ["a property that is not inductive", () => [PROOF], "step case fails"],
  [
    "a lemma that is not inductive",
    ({ terms, states }) => [lemma(terms.compare("<=", states[0], terms.constant(2))), PROOF],
    "step case fails",
  ],
  ["a lemma that is false from the start", ({ terms }) => [lemma(terms.false), PROOF], "base case fails"],
  ["a dead end that is none", () => [{ kind: "exhausted", steps: 2 }], "runs of more than 2 steps"],
  ["a run that violates nothing", () => [counterexample(true, true)], "holds at its last step"],
  [
    "a run that breaks an assertion",
    () => [counterexample(true, true, true, true, false, true, true)],
    "fails at step 4",
  ],
  ["an input of the wrong type", () => [counterexample(3)], "outside its type"],
])("%s gives no verdict", async (_, findings, cause) => {
  expect(await verdictAfter(findings)).toMatchObject({
    verdict: "unknown",
    reason: "error",
    detail: expect.stringContaining(cause),
  });
});

test("a true counterexample is accepted from any engine", async () => {
  expect(await verdictAfter(() => [counterexample(...Array(6).fill(true))])).toMatchObject({
    verdict: "falsified",
    length: 6,
  });
});
