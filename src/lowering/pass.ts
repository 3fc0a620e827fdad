import type { Node, Statement, Variable } from "../analysis/checked";
import type { Clocks } from "../analysis/clocks";

/** A node on its way to the kernel. Calls keep pointing at the callee as it was checked. */
export interface Unit {
  readonly node: Node;
  readonly locals: readonly Variable[];
  readonly body: readonly Statement[];
}

/** A rewriting of a unit. It records in `clocks` the clock of each variable and expression that it makes. */
export type Pass = (unit: Unit, clocks: Clocks) => Unit;
