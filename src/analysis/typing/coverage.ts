import { spend } from "../../base/work";

/** Which values patterns match, after Maranget, "Warnings for Pattern Matching". */

/** `undefined` matches anything, and a list is its alternatives. */
export type Shape = undefined | Head | readonly Head[];

export interface Head {
  readonly label: string;
  readonly parts: readonly Shape[];
  /** The labels of the type with their numbers of parts, unless there are endlessly many. */
  readonly family: ReadonlyMap<string, number> | undefined;
}

type Row = readonly Shape[];

function headsOf(shape: Shape): readonly Head[] {
  return shape === undefined ? [] : "label" in shape ? [shape] : shape;
}

const anything = (count: number): Shape[] => new Array<Shape>(count).fill(undefined);

/** The rows that can match values with this label, with its parts in place of their first column. */
function specialised(rows: readonly Row[], label: string, arity: number): Row[] {
  spend(rows.length);
  return rows.flatMap(([first, ...rest]) => {
    if (first === undefined) return [[...anything(arity), ...rest]];
    return headsOf(first).flatMap((head) => (head.label === label ? [[...head.parts, ...rest]] : []));
  });
}

/** Values that `row` matches and no earlier row does, as the text of a pattern for each column. */
export function uncovered(rows: readonly Row[], row: Row): string[] | undefined {
  if (rows.length === 0) return row.map((shape) => headsOf(shape)[0]?.label || "_");
  if (rows.some((other) => other.every((shape) => shape === undefined))) return undefined;
  const [first, ...rest] = row;
  const within = (label: string, parts: readonly Shape[]): string[] | undefined => {
    const found = uncovered(specialised(rows, label, parts.length), [...parts, ...rest]);
    return (
      found && [
        parts.length ? `${label}(${found.slice(0, parts.length).join(", ")})` : label,
        ...found.slice(parts.length),
      ]
    );
  };
  const firstOf = (cases: Iterable<readonly [string, readonly Shape[]]>): string[] | undefined => {
    for (const [label, parts] of cases) {
      const found = within(label, parts);
      if (found) return found;
    }
    return undefined;
  };
  if (first !== undefined) return firstOf(headsOf(first).map(({ label, parts }) => [label, parts]));
  const heads = rows.flatMap(([shape]) => headsOf(shape));
  const seen = new Set(heads.map(({ label }) => label));
  const family = [...(heads[0]?.family ?? [])].map(([label, arity]) => [label, anything(arity)] as const);
  const missing = family.find(([label]) => !seen.has(label));
  if (family.length > 0 && !missing) return firstOf(family);
  return missing ? within(...missing) : within("_", []);
}
