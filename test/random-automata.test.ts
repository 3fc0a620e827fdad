import { expect, test } from "vitest";
import { Stepper } from "../src/api/stepper";
import { Random } from "../src/base/random";
import { loadModel } from "../src/index";
import { cellText } from "../src/trace/trace";
import { typedInputs } from "../src/trace/typed-inputs";
import { agreement } from "./support/agreement";
import { printChart, randomChart } from "./support/random-charts";
import { call } from "./support/react";
import { text } from "./support/run";

const CHARTS = Number(process.env.MODUS_CHARTS ?? 150);
const STEPS = 30;

const outermost = ({ statements }) =>
  statements.flatMap((one) =>
    one.kind === "automaton" ? [one.name] : (one.branches ?? (one.body ? [one.body] : [])).flatMap(outermost),
  );

/** Parallel paths are sorted, because the reference runs statements in another order than they are written. */
function expectedCells(main, { outputs, automata }) {
  const values = main.outputs.map(({ name, type }, i) => [name, type === "sig" && !outputs[i] ? "_" : `${outputs[i]}`]);
  const paths = (name) => automata.find((one) => one.name === name)?.paths.sort() ?? ["_"];
  return [...values, ...outermost(main.body).map((name) => [name, paths(name).join("+")])];
}

test("random automata react as the rules of the language say", { timeout: CHARTS * 3000 }, async () => {
  let nested = 0;
  for (let seed = 0; seed < CHARTS; seed++) {
    const random = new Random(seed);
    const nodes = randomChart(random);
    const [main, source] = [nodes.at(-1), printChart(nodes)];
    const model = await loadModel(text(source), { main: "main" }).catch((error) =>
      expect.unreachable(`seed ${seed} is refused: ${error.message}\n${source}`),
    );
    const doubts = model.warnings.filter(({ code }) => code === "initialisation");
    expect(doubts, `seed ${seed}:\n${source}`).toEqual([]);

    const [stepper, memory, lines] = [new Stepper(model, {}), new Map(), []];
    for (let step = 0; step < STEPS; step++) {
      const inputs = main.inputs.map(({ type }) => (type === "int" ? random.below(4) : random.chance(0.4)));
      lines.push(inputs.join(" "));
      stepper.take(typedInputs(stepper.node, lines[step], undefined));
      const expected = expectedCells(main, call(main, inputs, memory));
      const cell = (name) => cellText(stepper.recorder.steps[step], name).split("+").sort().join("+");
      const actual = expected.map(([name]) => [name, cell(name)]);
      expect(actual, `seed ${seed}, after the inputs ${lines.join("; ")}:\n${source}`).toEqual(expected);
      if (expected.some(([, value]) => value.includes("."))) nested++;
    }
    if (seed % 8 === 0) expect((await agreement(model, [1])).differences, `seed ${seed}:\n${source}`).toEqual([]);
  }
  expect(nested).toBeGreaterThan((CHARTS * STEPS) / 10);
});
