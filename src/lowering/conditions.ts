import { fits } from "../analysis/typing/type-relations";
import { BOOL, type Type } from "../base/types";
import type { Condition, Variable } from "../kernel/kernel";
import { boolean, read } from "./builder";
import { rangeCheck } from "./range-checks";
import type { Unit } from "./region";

/** Assertions and properties. */

/** A suspended node has no say, also where it goes on computing. */
export function whileRunning({ builder }: Unit, condition: Condition): Condition {
  const { variable } = condition;
  if (!builder.guard) return condition;
  return {
    ...condition,
    variable: builder.name(builder.apply("=>", [read(builder.guard), read(variable)], BOOL, variable), variable),
  };
}

/** The question whether `variable` can be present and true. */
export function query(unit: Unit, condition: Condition): Condition {
  const { builder } = unit;
  const { variable } = condition;
  return whileRunning(unit, {
    ...condition,
    variable: builder.name(builder.apply("not", [read(variable)], BOOL, variable), variable),
    query: true,
  });
}

/** That a variable is within its subranges, unless that follows from `inferred`, the type of its value. */
export function rangeChecks(unit: Unit, variable: Variable, inferred: Type | undefined): Condition[] {
  if (inferred && unit.context.dialect.staticRanges && fits(inferred, variable.type)) return [];
  return rangeCheck(unit.builder, variable).map((check) => whileRunning(unit, check));
}

export function constancy(unit: Unit, input: Variable): Condition {
  const { builder } = unit;
  const same = builder.apply("=", [read(input), builder.pre(read(input), input)], BOOL, input);
  const variable = builder.name(builder.choose(builder.first(input), boolean(true), same, input), input);
  return whileRunning(unit, {
    name: `${input.name} is constant`,
    variable,
    span: input.span,
    about: { source: "type", statement: input.span, contractual: true },
  });
}

/** Guarantees as they hold of a call: while its assumptions have held, or for a function while they hold. */
export function underAssumptions(
  unit: Unit,
  guarantees: readonly Condition[],
  assumptions: readonly Condition[],
  stateless: boolean,
): readonly Condition[] {
  const { builder } = unit;
  if (guarantees.length === 0 || assumptions.length === 0) return guarantees;
  const site = { clock: [], span: guarantees[0].span };
  const assumed = builder.fresh(BOOL, site);
  const before = stateless ? [] : [builder.arrow(boolean(true), builder.pre(read(assumed), site), site, BOOL)];
  const now = assumptions.map(({ variable }) => builder.lift(read(variable), variable.clock, boolean(true), site));
  builder.define(
    assumed,
    [...before, ...now].reduce((a, b) => builder.apply("and", [a, b], BOOL, site)),
  );
  if (!stateless)
    unit.hints.push({
      name: "the assumptions have held",
      variable: assumed,
      span: site.span,
      about: { source: "assumption", statement: site.span },
    });
  return guarantees.map(({ variable, ...rest }) => ({
    ...rest,
    variable: builder.name(builder.apply("=>", [read(assumed), read(variable)], BOOL, variable), variable),
  }));
}
