import type * as checked from "../analysis/checked";
import { transitionsOf } from "../analysis/checked";
import { required } from "../base/maps";
import { BOOL } from "../base/types";
import type { Condition } from "../kernel/kernel";
import { boolean, read } from "./builder";
import { query, whileRunning } from "./conditions";
import type { Unit } from "./region";

/** The checks that were asked for: that states can be active, that transitions can fire, and that guards do not overlap. */
export function automatonChecks(unit: Unit, { states, name }: checked.Automaton): Condition[] {
  const { builder, context } = unit;
  const wanted = (check: (typeof context.checks)[number]): boolean => context.checks.includes(check);
  const found: Condition[] = [];
  for (const state of states) {
    const path = name && !state.automaton.parent ? `${name}.${state.path}` : state.path;
    if (wanted("states")) {
      const variable = builder.name(boolean(true), required(unit.bodies, state).site(state.span));
      found.push(
        query(unit, {
          name: `${path} can be active`,
          variable,
          span: state.span,
          about: { source: "automaton", statement: state.span },
        }),
      );
    }
    for (const { target, fires, overlaps, span } of transitionsOf(state)) {
      const label = `${path} -> ${target.name}`;
      if (wanted("transitions"))
        found.push(
          query(unit, {
            name: `${label} can fire`,
            variable: unit.variable(fires),
            span,
            about: { source: "automaton", statement: span },
          }),
        );
      if (!wanted("guards") || !overlaps) continue;
      const overlap = unit.variable(overlaps);
      const variable = builder.name(builder.apply("not", [read(overlap)], BOOL, overlap), overlap);
      found.push(
        whileRunning(unit, {
          name: `${label} overlaps no earlier guard`,
          variable,
          span,
          about: { source: "automaton", statement: span },
        }),
      );
    }
  }
  return found;
}
