import { printable } from "../report/style";

/** Rows of a name and values, aligned. A row of one cell is a heading. */
export function formatColumns(rows: readonly (readonly string[])[], indent = ""): string {
  const widths: number[] = [];
  for (const row of rows.filter(({ length }) => length > 1))
    for (const [i, cell] of row.entries()) widths[i] = Math.max(widths[i] ?? 0, cell.length);
  const line = (row: readonly string[]): string =>
    row.map((cell, i) => (i === 0 ? cell.padEnd(widths[0] ?? 0) : cell.padStart(widths[i]))).join(" ");
  return rows.map((row) => `${printable(indent + line(row)).trimEnd()}\n`).join("");
}
