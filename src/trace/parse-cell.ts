import { parseNumber } from "../base/numerals";
import { isInteger } from "../base/rational";
import { formatRange, formatType, inRange, isUnbounded, type ScalarType } from "../base/types";
import type { Scalar } from "../base/values";
import { someValue } from "../base/values";
import { quotedList } from "../base/wording";
import { formatLiteral, parseLiteral } from "./literals";

const BOOLEANS = new Map([
  ...["true", "t", "1", "yes"].map((text) => [text, true] as const),
  ...["false", "f", "0", "no"].map((text) => [text, false] as const),
]);

export function isBlank(text: string): boolean {
  return text === "" || text === "_";
}

/** The value of a cell as a person or a spreadsheet writes it; nil if it has none. */
export function parseCell(
  text: string,
  column: string,
  type: ScalarType,
  decimalCommas: boolean,
  fail: (cause: string, hint?: string) => never,
): Scalar {
  if (type.kind === "enum" && type.constructors.includes(text)) return type.constructors.indexOf(text);
  if (isBlank(text) || text === "nil") return null;
  if (decimalCommas && /^[+-]?[1-9]\d{0,2}[,.]\d{3}$/.test(text) && type.kind === "int") {
    return fail(`the separator in \`${text}\` could mark decimals or thousands`, "write integers without separators");
  }
  return (
    parseScalar(decimalCommas ? text.replace(/^([+-]?\d*),(\d+(?:e[+-]?\d+)?)$/i, "$1.$2") : text, type) ??
    fail(`\`${column}\` must be ${describe(type)}, not \`${text.slice(0, 60)}\``)
  );
}

function parseScalar(text: string, type: ScalarType): Scalar | undefined {
  if (isUnbounded(type))
    return parseLiteral(text, type, (word, own) =>
      own.kind === "enum" && own.constructors.includes(word) ? own.constructors.indexOf(word) : parseScalar(word, own),
    ) as Scalar | undefined;
  if (type.kind === "bool") return BOOLEANS.get(text.toLowerCase());
  const number = type.kind === "enum" ? undefined : parseNumber(text.replace("\u2212", "-"));
  return number === undefined || (type.kind === "int" && !(isInteger(number) && inRange(number, type)))
    ? undefined
    : number;
}

export function describe(type: ScalarType): string {
  if (isUnbounded(type))
    return `a value of \`${formatType(type)}\`, such as ${formatLiteral(someValue(type), type, (part, own) => (own.kind === "enum" ? own.constructors[part as number] : String(part)))}`;
  if (type.kind === "enum") return `one of ${quotedList(type.constructors)}`;
  if (type.kind === "int")
    return (type.low ?? type.high) === undefined ? "an integer" : `an integer in ${formatRange(type)}`;
  return type.kind === "bool" ? "true or false" : "a number such as 1.5 or 1/3";
}
