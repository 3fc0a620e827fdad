import { cellText, type Trace } from "./trace";

function quoted(cell: string): string {
  return /[",;\s]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

/** A header of stream names and one row a step. */
export function formatCsv({ streams, steps }: Trace): string {
  const names = streams.map(({ name }) => name);
  const rows = [names, ...steps.map((step) => names.map((name) => cellText(step, name)))];
  return rows.map((row) => `${row.map(quoted).join(",")}\n`).join("");
}
