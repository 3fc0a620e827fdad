import { readSource } from "../../api/files";
import { contentsOf, requireMainNodes } from "../../api/load";
import { OptionError } from "../../api/option-error";
import { diagnosticAt, fileError } from "../../base/diagnostics";
import { parseNumber } from "../../base/numerals";
import { divide } from "../../base/rational";
import type { Source } from "../../base/source";
import { isScalar, partName, partsOf, type Type } from "../../base/types";
import { someValue, type Value } from "../../base/values";
import { quotedList } from "../../base/wording";
import type { Environment } from "../../kernel/interpreter";
import { parseCell } from "../../trace/parse-cell";
import { instancesOf } from "../instances";
import { execute } from "../run";
import type { Job } from "./job";
import { blocksOf } from "./streams";

type Inputs = Readonly<Record<string, unknown>>;
type Fail = (cause: string, hint?: string) => never;

const MOST_VALUES = 20_000_000;
const isObject = (value: unknown): value is Inputs => typeof value === "object" && value !== null;

function readJson({ name, text }: Source): Inputs[] {
  let steps: unknown;
  try {
    // Numbers become strings first, so that none is rounded.
    steps = JSON.parse(
      text.replace(/"(?:[^"\\]|\\.)*"|(-?\d[\d.eE+-]*)/g, (all, number) => (number ? `"${all}"` : all)),
    );
  } catch {
    throw fileError(name, "trace", "it is not well-formed JSON");
  }
  if (Array.isArray(steps) && steps.every(isObject)) return steps;
  throw fileError(name, "trace", "expected an array with one object for each step");
}

/** Kind 2's CSV has one row for each input, whose first cell is its name. */
function readRows({ text }: Source): Inputs[] {
  const rows = text.split("\n").map((line) => line.split(/[\s,]+/).filter(Boolean));
  const length = rows.reduce((most, row) => Math.max(most, row.length - 1), 0);
  return Array.from({ length }, (_, i) => Object.fromEntries(rows.map((row) => [row[0], row[i + 1]])));
}

const member = (object: Inputs, key: string): unknown => (Object.hasOwn(object, key) ? object[key] : undefined);

function inputValue(given: unknown, type: Type, name: string, fail: Fail): Value {
  if (given === undefined || given === null) return fail(`the input \`${name}\` has no value`);
  if (isScalar(type)) {
    if (isObject(given)) return fail(`\`${name}\` must be a single value`);
    const [above, below, ...rest] = String(given).split("/").map(parseNumber);
    if (type.kind === "real" && above !== undefined && below && rest.length === 0) return divide(above, below);
    return parseCell(String(given), name, type, false, fail) ?? fail(`the input \`${name}\` has no value`);
  }
  const parts = partsOf(type);
  if (!isObject(given) || Object.keys(given).length !== parts.length)
    return fail(`\`${name}\` must have ${parts.length} ${type.kind === "record" ? "fields" : "elements"}`);
  return parts.map((part, i) =>
    inputValue(member(given, type.kind === "record" ? type.fields[i] : String(i)), part, partName(type, name, i), fail),
  );
}

/** `--enable interpreter`. Without inputs or steps it only reads the model, which is how CoCoSim checks its syntax. */
export function interpret({ model, flags, output }: Job): void {
  const file = flags.text("--interpreter_input_file");
  const inputs = file === undefined ? [] : (/\.json$/i.test(file) ? readJson : readRows)(readSource(file));
  const length = Math.max(0, flags.number("--interpreter_steps") ?? 0) || inputs.length;
  if (length === 0) {
    output.log("note", "The model is well-formed, and there is no step to run.");
    return;
  }
  const [node, ...others] = requireMainNodes(model);
  if (others.length > 0)
    throw new OptionError(`choose one of ${quotedList([node, ...others].map(({ name }) => name))} with --lus_main`);
  if (length * (1 + node.streams.length) > MOST_VALUES)
    throw new OptionError(`a run may hold at most ${MOST_VALUES} values; ask for fewer steps`);

  const environments = Array.from({ length }, (_, instant): Environment => {
    const fail: Fail = (cause, hint) => {
      throw fileError(file ?? model.file, "trace", `step ${instant}: ${cause}`, { hint });
    };
    return {
      input: ({ name, type }) => inputValue(member(inputs[instant] ?? {}, name), type, name, fail),
      choose: ({ type }) => someValue(type),
    };
  });
  const run = execute(node, environments);
  for (const { name, span, stream } of node.assertions) {
    const instant = environments.findIndex((_, at) => run.value(stream, at) === false);
    if (instant >= 0)
      output.diagnostic(diagnosticAt("warning", "assertion", `\`${name}\` is false at step ${instant}`, span));
  }
  output.write({ objectType: "execution", trace: blocksOf(instancesOf(contentsOf(model).modular[0], node), run) });
}
