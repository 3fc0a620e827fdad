import { CsvError, parse } from "csv-parse/sync";
import { errorAt, fileError } from "../base/diagnostics";
import type { Source, Span } from "../base/source";
import { quotedList } from "../base/wording";

/** A trace file as text cells, before they are given types. */
export interface Table {
  readonly file: string;
  readonly columns: readonly string[];
  readonly hasHeader: boolean;
  readonly rows: readonly Row[];
  /** Whether a comma can be a decimal mark, since it does not separate cells. */
  readonly decimalCommas: boolean;
}

export interface Row {
  readonly cells: ReadonlyMap<string, string>;
  readonly span: Span | undefined;
}

/** Reads CSV or JSON. `resolve` gives the stream that a heading names, if any. */
export function readTable(
  source: Source,
  resolve: (heading: string) => string | undefined,
  expected: readonly string[],
): Table {
  return /^\s*[[{]/.test(source.text) ? readJson(source, resolve) : readCsv(source, resolve, expected);
}

interface CsvRecord {
  readonly record: string[];
  readonly info: { readonly lines: number };
}

const LINES_BEFORE_HEADER = 20;

function readCsv(source: Source, resolve: (heading: string) => string | undefined, expected: readonly string[]): Table {
  // A node without streams has a trace of empty lines.
  if (expected.length === 0 && source.text.trim() === "") {
    const rows = source.text
      .split("\n")
      .slice(2)
      .map((): Row => ({ cells: new Map(), span: undefined }));
    return { file: source.name, columns: [], hasHeader: true, rows, decimalCommas: false };
  }
  // The header is the early line, split in the way, that names the most streams; anything above it is a title.
  const headers = source.text.split("\n", LINES_BEFORE_HEADER).flatMap((line, index) =>
    [",", ";", "\t", "|"].map((delimiter) => {
      const headings = line.split(delimiter).map((cell) =>
        cell
          .trim()
          .replace(/^"(.*)"$/, "$1")
          .trim(),
      );
      return { line: index + 1, delimiter, width: headings.length, known: headings.filter(resolve).length };
    }),
  );
  const header = headers.reduce((best, other) => (other.known > best.known ? other : best));
  if (header.known === 0) {
    throw fileError(source.name, "trace", "no line names the model's streams", {
      hint: `start with a header that has ${quotedList(expected)}`,
    });
  }
  // With one column no separator is needed, so a comma can only be a decimal mark.
  const delimiter = header.width === 1 ? ";" : header.delimiter;
  const text = source.text
    .split("\n")
    .map((line, index) => (index + 1 < header.line ? "" : line))
    .join("\n");
  let records: CsvRecord[];
  try {
    records = parse(text, {
      delimiter,
      info: true,
      trim: true,
      relax_column_count: true,
      skip_empty_lines: true,
    }) as unknown as CsvRecord[];
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw errorAt(source.lineSpan(Number(error.lines)), "trace", `not well-formed CSV: ${error.message}`);
  }

  const [{ record: headings }, ...body] = records;
  const columns = headings.map((heading) => resolve(heading.trim()) ?? heading.trim());
  const repeated = columns.find((column, i) => column !== "" && columns.indexOf(column) !== i);
  if (repeated) throw errorAt(source.lineSpan(header.line), "trace", `there are two columns for \`${repeated}\``);
  const rows = body
    .filter(({ record }) => record.some((cell) => cell.trim() !== ""))
    .map(({ record, info }): Row => {
      const span = source.lineSpan(info.lines);
      if (record.some((cell, i) => cell !== "" && (columns[i] ?? "") === "" && i > 0)) {
        const hint = "if numbers have decimal commas, separate the cells with semicolons";
        throw errorAt(span, "trace", "this row has more cells than the header has names", { hint });
      }
      return { cells: new Map(record.map((cell, i) => [columns[i], cell.trim()])), span };
    });
  return {
    file: source.name,
    columns: columns.filter(Boolean),
    hasHeader: true,
    rows,
    decimalCommas: delimiter !== ",",
  };
}

/** An array with an object for each step, or an object that has one as `trace`. */
function readJson(source: Source, resolve: (heading: string) => string | undefined): Table {
  let content: unknown;
  try {
    // Numbers are turned into strings first, so that none is rounded on the way.
    content = JSON.parse(
      source.text.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g, (token) => (token[0] === '"' ? token : `"${token}"`)),
    );
  } catch (error) {
    throw fileError(
      source.name,
      "trace",
      `not well-formed JSON: ${(error as Error).message.replace(/ at position.*/, "")}`,
    );
  }
  const steps = Array.isArray(content) ? content : (content as { trace?: unknown }).trace;
  const isStep = (step: unknown): step is object => typeof step === "object" && step !== null && !Array.isArray(step);
  if (!Array.isArray(steps) || !steps.every(isStep)) {
    throw fileError(source.name, "trace", "expected an array with one object for each step", {
      hint: 'for example [{"x": 1}, {"x": 2}]',
    });
  }
  const cellOf = (value: unknown): string =>
    value === null ? "nil" : typeof value === "object" ? "{…}" : String(value).trim();
  const rows = steps.map(
    (step): Row => ({
      cells: new Map(Object.entries(step).map(([key, value]) => [resolve(key.trim()) ?? key, cellOf(value)])),
      span: undefined,
    }),
  );
  return {
    file: source.name,
    columns: [...new Set(rows.flatMap(({ cells }) => [...cells.keys()]))],
    hasHeader: false,
    rows,
    decimalCommas: false,
  };
}
