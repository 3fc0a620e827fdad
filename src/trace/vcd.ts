import { parseNumber } from "../base/numerals";
import { denominator, numerator } from "../base/rational";
import type { ScalarType } from "../base/types";
import { UniqueNames } from "../base/wording";
import type { TraceValue } from "./columns";
import type { Trace } from "./trace";

/** A value change dump (IEEE 1364), one time unit a step. Text uses the `string` variables that GTKWave and Surfer read. */

interface Variable {
  readonly declaration: string;
  change(value: TraceValue | undefined): string;
}

/** An absent value is high impedance, and nil is unknown. */
const missing = (value: TraceValue | undefined): string => (value === undefined ? "z" : "x");

function integerVariable(values: readonly (TraceValue | undefined)[]): Variable {
  const numbers = values.flatMap((value) => (typeof value === "string" ? [BigInt(value)] : []));
  const needed = numbers.reduce((most, n) => Math.max(most, (n < 0n ? -n - 1n : n).toString(2).length + 1), 32);
  const width = 32 * Math.ceil(needed / 32);
  return {
    declaration: `integer ${width}`,
    change: (value) =>
      `b${typeof value === "string" ? BigInt.asUintN(width, BigInt(value)).toString(2) : missing(value)} `,
  };
}

/** The format has only floating point, so this is the one place where a number is rounded. */
function approximation(text: string): number {
  const exact = parseNumber(text) ?? 0;
  const shift = BigInt(Math.max(0, denominator(exact).toString(2).length - 900));
  return Number(numerator(exact) >> shift) / Number(denominator(exact) >> shift);
}

function variableFor(type: ScalarType | undefined, values: readonly (TraceValue | undefined)[]): Variable {
  switch (type?.kind) {
    case "bool":
      return {
        declaration: "wire 1",
        change: (value) => (typeof value === "boolean" ? String(Number(value)) : missing(value)),
      };
    case "int":
      return integerVariable(values);
    case "real":
      return {
        declaration: "real 64",
        change: (value) => `r${typeof value === "string" ? approximation(value) : "nan"} `,
      };
    default:
      return {
        declaration: "string 1",
        change: (value) => `s${value === undefined ? "_" : plain(String(value ?? "nil"))} `,
      };
  }
}

/** Spaces end a token, and `$` starts a keyword. */
function plain(text: string): string {
  return text.replace(/[^!-#%-~]/g, "_");
}

function identifier(index: number): string {
  const LETTERS = 26;
  return (
    (index >= LETTERS ? identifier(Math.floor(index / LETTERS) - 1) : "") + String.fromCharCode(97 + (index % LETTERS))
  );
}

/** `types` has those of the columns that are not text. */
export function formatVcd({ streams, steps }: Trace, node: string, types: ReadonlyMap<string, ScalarType>): string {
  const names = new UniqueNames();
  const columns = streams.map(({ name }, i) => {
    const values = steps.map((step) => (Object.hasOwn(step, name) ? step[name] : undefined));
    // Readers take `[0]` after a name for a bit of a vector.
    return {
      label: names.take(plain(name).replaceAll("[", "(").replaceAll("]", ")")),
      id: identifier(i),
      values,
      ...variableFor(types.get(name), values),
    };
  });
  const lines = [
    "$timescale 1 s $end",
    `$scope module ${plain(node)} $end`,
    ...columns.map(({ declaration, id, label }) => `$var ${declaration} ${id} ${label} $end`),
    "$upscope $end",
    "$enddefinitions $end",
  ];
  for (const time of steps.keys()) {
    lines.push(`#${time}`);
    for (const { values, change, id } of columns)
      if (time === 0 || values[time] !== values[time - 1]) lines.push(change(values[time]) + id);
  }
  return `${lines.join("\n")}\n#${steps.length}\n`;
}
