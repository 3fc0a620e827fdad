import type * as checked from "../analysis/checked";
import { cached } from "../base/maps";
import { isSignal } from "../base/types";
import type { Expression, Variable } from "../kernel/kernel";
import { lowerAutomaton } from "./automata";
import { read } from "./builder";
import { lowerCases } from "./cases";
import { query, rangeChecks, whileRunning } from "./conditions";
import { lowerExpression, lowerToVariable, siteOf } from "./expressions";
import type { Region, Unit } from "./region";
import { gatherSignal } from "./signals";
import { writtenEquation } from "./written";

export function lowerBlock(region: Region, { locals, statements }: checked.Block): void {
  const { unit } = region;
  for (const local of unit.declare(region, locals)) unit.locals.push(local);
  for (const statement of statements) lowerStatement(region, statement);
  closeVariables(unit, locals);
}

/** Completes variables once all their statements are lowered: a signal gets its equation, and a subrange its check. */
export function closeVariables(unit: Unit, variables: readonly checked.Variable[]): void {
  for (const variable of variables) {
    // The parameter of a state is given, and an internal variable has an equation unless it is emitted.
    const emitted =
      variable.role === "internal" || unit.parameters.has(variable)
        ? unit.emissions.has(variable)
        : isSignal(variable.type);
    if (emitted) gatherSignal(unit, variable);
    if (variable.role !== "internal")
      (variable.role === "output" ? unit.outputRanges : unit.generated).push(
        ...rangeChecks(unit, unit.variable(variable), unit.inferred.get(variable)),
      );
  }
}

function lowerStatement(region: Region, statement: checked.Statement): void {
  const { unit } = region;
  const { builder } = unit;
  switch (statement.kind) {
    case "equation":
      lowerExpression(region, statement.value).forEach((value, i) => {
        const target = statement.targets[i];
        if (unit.context.dialect.staticRanges) unit.inferred.set(target, statement.value.types[i]);
        builder.define(
          unit.variable(target),
          target.global ? globalClock(unit, target, value) : value,
          writtenEquation(unit.source, statement, target),
        );
      });
      return;
    case "emit": {
      const emission = {
        value: lowerExpression(region, statement.value)[0],
        clock: siteOf(region, statement.value).clock,
      };
      cached(unit.emissions, statement.signal, () => []).push(emission);
      return;
    }
    case "block": {
      const { reset, body } = statement;
      lowerBlock(
        region.resetBy(reset && builder.resetFlag(lowerExpression(region, reset)[0], siteOf(region, reset))),
        body,
      );
      return;
    }
    case "cases":
      lowerCases(region, statement);
      return;
    case "automaton":
      lowerAutomaton(region, statement.automaton);
      return;
  }
  const { kind, name, about, condition: source } = statement;
  const condition = {
    about,
    name: kind === "assert" ? name : region.prefix + name,
    variable: lowerToVariable(region, source),
    span: source.span,
  };
  if (kind === "query") unit.properties.push(query(unit, condition));
  else {
    const lists = {
      assert: unit.assertions,
      assume: unit.assumptions,
      guarantee: unit.guarantees,
      property: unit.properties,
    };
    lists[kind].push(whileRunning(unit, condition));
  }
}

/** The first use of a global clock on each clock computes it, and the others read that. */
function globalClock(unit: Unit, source: checked.Variable, value: Expression): Expression {
  const own = unit.variable(source);
  const known = cached(unit.globalClocks, source.global as object, (): Variable[] => []);
  const twin = known.find(
    ({ clock }) =>
      clock.length === own.clock.length &&
      clock.every((one, i) => one.variable === own.clock[i].variable && one.value === own.clock[i].value),
  );
  if (!twin) known.push(own);
  return twin ? read(twin) : value;
}
