import type * as checked from "../analysis/checked";
import type { Type } from "../base/types";
import type { Expression, Variable } from "../kernel/kernel";
import { constant, read, type Site } from "./builder";
import { lowerExpression } from "./expressions";
import type { Region } from "./region";

/** `switch`, `present`, `activate` and `if` blocks, and the actions of transitions. */

export function lowerCases(outer: Region, statement: checked.Cases): void {
  const { unit } = outer;
  const { builder, context } = unit;
  const { branches, joins, span } = statement;
  const region = outer.on(context.clocks.ofControl(statement));
  const site = region.site(span);
  const conditions = statement.conditions.map((condition) => lowerExpression(region, condition)[0]);
  if (statement.strict || branches.length === 1) {
    const tests = conditions.map((condition) => builder.atom(condition, site));
    for (const branch of branches) unit.block(region, branch);
    for (const { target, versions, otherwise } of joins) {
      const fallback = otherwise && lowerExpression(outer, otherwise)[0];
      const values = branches.map((_, i) => {
        const version = versions.get(i);
        return version ? read(unit.variable(version)) : (fallback as Expression);
      });
      const defined = unit.variable(target);
      builder.define(defined, firstOf(region, tests, values, defined.type, defined));
    }
    return;
  }
  const binary = branches.length === 2;
  const type: Type = { kind: "int", low: 0, high: conditions.length };
  const labels = branches.map((_, i) => (binary ? i === 0 : i));
  const selector = binary
    ? builder.name(conditions[0], site)
    : builder.define(
        builder.fresh(type, site),
        firstOf(
          region,
          conditions,
          labels.map((label) => constant(label, type)),
          type,
          site,
        ),
      );
  for (const [i, branch] of branches.entries()) unit.block(region.where(selector, labels[i]), branch);
  lowerJoins(outer, joins, selector, labels);
}

/** The value that goes with the first true condition, or else the last value. */
export function firstOf(
  { unit: { builder } }: Region,
  conditions: readonly Expression[],
  values: readonly Expression[],
  type: Type,
  site: Site,
): Expression {
  return values.reduceRight((rest, value, i) => builder.choose(conditions[i], value, rest, site, type));
}

/** `labels` are the selector's values for the branches, if those are not their indices. */
export function lowerJoins(
  region: Region,
  joins: readonly checked.Join[],
  selector: Variable,
  labels?: readonly (boolean | number)[],
): void {
  const { unit } = region;
  for (const { target, versions, otherwise } of joins) {
    const defined = unit.variable(target);
    const branches = [...versions]
      .sort(([a], [b]) => a - b)
      .map(([i, version]) => ({ value: labels?.[i] ?? i, result: read(unit.variable(version)) }));
    unit.builder.define(
      defined,
      unit.builder.merge(selector, branches, defined.type, defined, otherwise && lowerExpression(region, otherwise)[0]),
    );
  }
}
