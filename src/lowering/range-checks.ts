import type { Rational } from "../base/rational";
import { BOOL, formatRange, INT, isScalar, isSubrange, partsOf, type Type } from "../base/types";
import type { Condition, Expression, Variable } from "../kernel/kernel";
import { type Builder, read, type Site } from "./builder";

function hasSubrange(type: Type): boolean {
  return isScalar(type)
    ? isSubrange(type)
    : type.kind === "array"
      ? hasSubrange(type.element)
      : type.parts.some(hasSubrange);
}

/** The property that a stream stays within the subranges of its type, if it has any. Ranges are never assumed. */
export function rangeCheck(builder: Builder, value: Variable): Condition[] {
  const { name, type, span } = value;
  if (!hasSubrange(type)) return [];
  const site: Site = { clock: value.clock, span };
  const number = (n: Rational): Expression => ({ kind: "constant", value: n, type: INT });

  const bounds = (part: Expression, partType: Type): Expression[] => {
    if (!isScalar(partType)) {
      return partsOf(partType).flatMap((inner, i) =>
        bounds(builder.apply("select", [part, number(i)], inner, site), inner),
      );
    }
    if (!isSubrange(partType)) return [];
    const { low, high } = partType;
    return [
      ...(low === undefined ? [] : [builder.apply("<=", [number(low), part], BOOL, site)]),
      ...(high === undefined ? [] : [builder.apply("<=", [part, number(high)], BOOL, site)]),
    ];
  };
  const all = bounds(read(value), type).reduce((a, b) => builder.apply("and", [a, b], BOOL, site));
  return [
    {
      name: `${name} in ${type.kind === "int" ? formatRange(type) : "range"}`,
      variable: builder.name(all, site),
      span,
      about: { source: "type", statement: span, ...(value.role !== "local" && { contractual: true }) },
    },
  ];
}
