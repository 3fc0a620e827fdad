import type * as checked from "../analysis/checked";
import { BOOL, INT } from "../base/types";
import { someValue } from "../base/values";
import { constant } from "./builder";
import type { Unit } from "./region";

/** Defines a signal as the first of its emissions that runs and is present, and as absent if there is none. */
export function gatherSignal(unit: Unit, source: checked.Variable): void {
  const { builder } = unit;
  const signal = unit.variable(source);
  const absent = constant(someValue(signal.type), signal.type);
  const lifted = (unit.emissions.get(source) ?? []).map(({ value, clock }) =>
    builder.lift(value, clock, absent, signal),
  );
  const first = lifted.reduceRight((rest, emission) => {
    const atom = builder.atom(emission, signal);
    return builder.choose(
      builder.apply("select", [atom, constant(0, INT)], BOOL, signal),
      atom,
      rest,
      signal,
      signal.type,
    );
  }, absent);
  builder.define(signal, first);
}
