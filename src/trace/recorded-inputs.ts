import { type Diagnostic, errorAt, fileError } from "../base/diagnostics";
import { parseNumber } from "../base/numerals";
import type { Scalar, Value } from "../base/operators";
import { isInteger } from "../base/rational";
import type { Source } from "../base/source";
import { formatRange, inRange, leavesOf, mapScalars, type ScalarType, scalarsOf } from "../base/types";
import { didYouMean, quotedList } from "../base/wording";
import type { Choice, FlatNode, Stream } from "../kernel/flat";
import type { Environment } from "../kernel/interpreter";
import { type Row, readTable, type Table } from "./read-table";

const BOOLEANS = new Map([
  ...["true", "t", "1", "yes"].map((text) => [text, true] as const),
  ...["false", "f", "0", "no"].map((text) => [text, false] as const),
]);

/** The steps of a trace file as environments for the interpreter. Outputs and locals in the file are not read. */
export function recordedInputs(node: FlatNode, source: Source, warn: (warning: Diagnostic) => void): Environment[] {
  const namesOf = (items: readonly (Stream | Choice)[]): string[] =>
    items.flatMap(({ type, name }) => scalarsOf(type, name).map((scalar) => scalar.name));
  const known = new Set(namesOf([...node.inputs, ...node.outputs, ...node.locals, ...node.choices]));
  const folded = new Map<string, string | undefined>();
  for (const name of known) folded.set(name.toLowerCase(), folded.has(name.toLowerCase()) ? undefined : name);
  const resolve = (heading: string): string | undefined =>
    known.has(heading) ? heading : folded.get(heading.toLowerCase());
  const table = readTable(source, resolve, namesOf(node.inputs.length > 0 ? node.inputs : node.outputs));

  const columns = new Set(table.columns);
  const strangers = table.columns.filter((column) => !known.has(column));
  const missing = namesOf(node.inputs.filter(({ tick }) => !tick)).filter((name) => !columns.has(name));
  if (table.rows.length === 0) throw fileError(source.name, "trace", "the trace has no steps");
  if (missing.length > 0) {
    const hint =
      didYouMean(missing[0], strangers)?.replace("did you mean", "is it the column") ?? "add a column for each input";
    throw fileError(source.name, "trace", `the trace has no values for ${quotedList(missing)}`, { hint });
  }
  if (strangers.length > 0) {
    const message = `${quotedList(strangers)} ${strangers.length === 1 ? "names" : "name"} no stream of \`${node.name}\`, and will not be read`;
    warn({ severity: "warning", code: "trace", message, file: source.name });
  }
  return table.rows.map((row, index) => ({
    input: (stream) => readValue(table, row, index, stream, true),
    choose: (choice) => readValue(table, row, index, choice, false),
  }));
}

function readValue(table: Table, row: Row, index: number, { name, type }: Stream | Choice, isRequired: boolean): Value {
  const value = mapScalars(type, name, (scalar, column): Scalar => {
    const text = row.cells.get(column) ?? "";
    const fail = (cause: string, hint?: string): never => {
      const message = `step ${index}: ${cause}`;
      throw row.span
        ? errorAt(row.span, "trace", message, { hint })
        : fileError(table.file, "trace", message, { hint });
    };
    if (scalar.kind === "enum" && scalar.constructors.includes(text)) return scalar.constructors.indexOf(text);
    if (text === "" || text === "_" || text === "nil")
      return isRequired ? fail(`the input \`${column}\` has no value`) : null;
    if (table.decimalCommas && /^[+-]?[1-9]\d{0,2}[,.]\d{3}$/.test(text) && scalar.kind === "int") {
      return fail(`the separator in \`${text}\` could mark decimals or thousands`, "write integers without separators");
    }
    return (
      parseScalar(table.decimalCommas ? text.replace(/^([+-]?\d*),(\d+(?:e[+-]?\d+)?)$/i, "$1.$2") : text, scalar) ??
      fail(`\`${column}\` must be ${describe(scalar)}, not \`${text.slice(0, 60)}\``)
    );
  });
  return leavesOf(value).every((scalar) => scalar === null) ? null : value;
}

function parseScalar(text: string, type: ScalarType): Scalar | undefined {
  if (type.kind === "bool") return BOOLEANS.get(text.toLowerCase());
  const number = type.kind === "enum" ? undefined : parseNumber(text.replace("\u2212", "-"));
  return number === undefined || (type.kind === "int" && !(isInteger(number) && inRange(number, type)))
    ? undefined
    : number;
}

function describe(type: ScalarType): string {
  if (type.kind === "enum") return `one of ${quotedList(type.constructors)}`;
  if (type.kind === "int")
    return (type.low ?? type.high) === undefined ? "an integer" : `an integer in ${formatRange(type)}`;
  return type.kind === "bool" ? "true or false" : "a number such as 1.5 or 1/3";
}
