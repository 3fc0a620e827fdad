import { expect } from "vitest";
import { Stepper } from "../../src/api/stepper";
import { loadModel } from "../../src/index";
import { cellText } from "../../src/trace/trace";
import { typedInputs } from "../../src/trace/typed-inputs";
import { agreement } from "./agreement";
import { diagnosticsOf, text } from "./run";

/** `0101` is four Booleans, and `1,_,3` three values of which one is absent. */
const cells = (values) =>
  /^[01]{2,}$/.test(values) ? [...values].map((bit) => String(bit === "1")) : values.split(",");

/** Checks a trace such as `c=0110 => x=1,_,3,4`, and that the encoding and the plain Lustre agree with the interpreter. */
export async function expectTrace(source, trace, options = {}) {
  const [inputs, outputs] = trace.split("=>").map((side) =>
    side
      .trim()
      .split(/\s+/)
      .filter(Boolean)
      .map((word) => word.split(/=(.*)/))
      .map(([name, values]) => [name, cells(values)]),
  );
  const model = await loadModel(text(source), { main: "main", ...options });
  const stepper = new Stepper(model, { locals: true });
  for (const i of outputs[0][1].keys()) {
    stepper.take(
      typedInputs(
        stepper.node,
        inputs.map(([name, values]) => `${name}=${values[i] ?? values.at(-1)}`).join(" "),
        undefined,
      ),
    );
  }
  const actual = outputs.map(([name]) => [name, stepper.recorder.steps.map((step) => cellText(step, name))]);
  expect(Object.fromEntries(actual)).toEqual(Object.fromEntries(outputs));
  expect((await agreement(model)).differences).toEqual([]);
}

/** Checks the first error: its code, a part of its message, and the text that it points at. */
export async function expectError(source, code, message, place, options = {}) {
  const [first] = (await diagnosticsOf(source, options)).filter(({ severity }) => severity === "error");
  expect(first).toMatchObject({ code, message: expect.stringContaining(message) });
  const { text: line, start, length } = first.excerpt;
  expect(line.slice(start, start + length)).toBe(place);
}
