import { fileError } from "../base/diagnostics";
import type { Scalar } from "../base/values";
import { didYouMean, quotedList } from "../base/wording";
import type { FlatNode } from "../kernel/flat";
import type { Environment } from "../kernel/interpreter";
import { columnsOf, readCells } from "./columns";
import { describe, isBlank, parseCell } from "./parse-cell";
import { columnFinder } from "./recorded-inputs";
import { cellText, type TraceStep } from "./trace";

function fail(cause: string, hint?: string): never {
  throw fileError("input", "trace", cause, { hint });
}

/**
 * The inputs of one step as someone types them: `name=value`, or values in the order of the inputs. An input that is
 * left out is as in the step before, except that a signal is absent.
 */
export function typedInputs({ inputs, choices }: FlatNode, line: string, before: TraceStep | undefined): Environment {
  const columnsIn = (items: FlatNode["inputs"] | FlatNode["choices"]): ReturnType<typeof columnsOf> =>
    items.flatMap(({ type, name }) => columnsOf(type, name));
  const columns = columnsIn(inputs);
  const names = [...columns, ...columnsIn(choices)].map(({ name }) => name);
  const find = columnFinder(names);
  const cells = new Map<string, string>();
  const words = line
    .replace(/\s*=\s*/g, "=")
    .replace(/[{(].*?(?=[\s;,]+[\w.[\]]+=|$)/g, (literal) => literal.replace(/\s/g, "").replaceAll(",", "\0"))
    .split(/[\s;]+|,(?!\d)|(?<!\d),/)
    .filter(Boolean)
    .map((word) => word.replaceAll("\0", ","));
  words.forEach((word, i) => {
    const [heading, text] = word.includes("=") ? word.split(/=(.*)/) : [columns[i]?.name, word];
    if (heading === undefined)
      fail(
        `\`${word}\` is one value too many`,
        `the inputs are ${quotedList(columns.map(({ name }) => name)) || "none"}`,
      );
    const column =
      find(heading) ??
      fail(
        `there is no input \`${heading}\``,
        didYouMean(heading, names) ?? `the inputs are ${quotedList(columns.map(({ name }) => name))}`,
      );
    if (cells.has(column)) fail(`\`${column}\` is given twice`);
    cells.set(column, text);
  });
  const has = (column: string): boolean => !isBlank(cells.get(column) ?? "");
  return {
    input: ({ type, name }) =>
      readCells(type, name, {
        has,
        read: (column, scalar): Scalar =>
          parseCell(cells.get(column) ?? (before ? cellText(before, column) : ""), column, scalar, false, fail) ??
          fail(`\`${column}\` needs a value`, `type \`${column}=\` and ${describe(scalar)}`),
      }),
    choose: ({ type, name }) =>
      columnsOf(type, name).some((column) => has(column.name))
        ? readCells(type, name, {
            has,
            read: (column, scalar) => parseCell(cells.get(column) ?? "", column, scalar, false, fail),
          })
        : null,
  };
}
