import type { Format } from "./objects";

function members(object: object): string[] {
  return Object.entries(object).flatMap(([key, value]) => (value === undefined ? [] : `"${key}" : ${inline(value)}`));
}

/** `JSON.stringify` cannot write an integer of any size as a number. */
function inline(value: unknown): string {
  if (typeof value === "bigint") return String(value);
  if (Array.isArray(value)) return `[${value.map(inline).join(", ")}]`;
  return typeof value === "object" && value !== null ? `{${members(value).join(", ")}}` : JSON.stringify(value);
}

function block(object: object): string {
  return `{\n  ${members(object).join(",\n  ")}\n}\n`;
}

/** One array, or if `incremental` its objects with nothing between them. */
export function jsonFormat(incremental: boolean): Format {
  return {
    open: (options) => (incremental ? "" : "[\n") + block({ objectType: "kind2Options", ...options }),
    write: (object) =>
      // The schema has no such answer, so a log entry alone tells of it.
      object.objectType === "realizabilityCheck" && object.result === "unknown"
        ? ""
        : (incremental ? "\n" : ",\n") + block(object),
    close: () => (incremental ? "" : "]\n"),
  };
}
