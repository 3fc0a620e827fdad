import { structuralAbstraction } from "../engines/abstraction";
import { abstractIc3 } from "../engines/ic3/implicit-abstraction";
import { interpolation } from "../engines/interpolation";
import { backwardHulls } from "../engines/invariants/hulls";
import { type EarlierInvariants, reuseInvariants } from "../engines/invariants/reuse";
import { terminationCheck } from "../engines/termination";
import { boundedSearch } from "../engines/bmc";
import type { Engine } from "../engines/engine";
import type { EngineName, TechniqueName } from "../engines/names";
import { inductiveStep } from "../engines/induction";
import { differences, equalities, intervals } from "../engines/invariants/numeric";
import { ic3 } from "../engines/ic3/ic3";
import { randomSearch } from "../engines/simulation";
import { implications, orderings } from "../engines/invariants/templates";

/** What to check with. It is plain data, since worker threads get a copy. */
export interface Strategy {
  readonly engines: readonly EngineName[];
  readonly disabled: readonly TechniqueName[];
  readonly solver: string;
  readonly earlier?: EarlierInvariants;
}

export interface PlannedTask {
  readonly name: string;
  readonly engine: Engine;
  /** Its part of the thread's work, relative to the others. */
  readonly share: number;
  /** With n threads it ends up on thread `lane % n`. Thread 0 is the caller's, where everything starts. */
  readonly lane: number;
}

/** Shallow induction is cheap enough to repeat whenever there are new lemmas. */
const SHALLOW = 2;
const FOREVER = Number.POSITIVE_INFINITY;

export function planTasks({ engines, earlier }: Strategy): PlannedTask[] {
  const on = (name: EngineName): boolean => engines.includes(name);
  // Without these two, the first step is still checked, and so is whether the lemmas imply the properties.
  const longest = on("bmc") || on("induction") || on("termination") ? FOREVER : 1;
  const shallow = on("induction") ? SHALLOW : 0;
  const tasks: (PlannedTask | false)[] = [
    { name: "bmc", engine: (context) => boundedSearch(context, longest), share: 3, lane: 1 },
    (earlier !== undefined || engines.some((name) => /^(induction|intervals|implications|orderings|equalities|differences|hulls)$/.test(name))) && {
      name: "shallow induction",
      engine: (context) => inductiveStep(context, Math.min(1, shallow), shallow),
      share: 3,
      lane: 0,
    },
    on("induction") && { name: "induction", engine: (context) => inductiveStep(context, SHALLOW + 1, FOREVER), share: 1, lane: 3 },
    on("intervals") && { name: "intervals", engine: intervals, share: 2, lane: 0 },
    on("implications") && { name: "implications", engine: implications, share: 2, lane: 0 },
    on("orderings") && { name: "orderings", engine: orderings, share: 1, lane: 2 },
    on("equalities") && { name: "equalities", engine: equalities, share: 2, lane: 0 },
    on("differences") && { name: "differences", engine: differences, share: 2, lane: 0 },
    on("ic3") && { name: "ic3", engine: ic3, share: 4, lane: 1 },
    on("simulation") && { name: "simulation", engine: randomSearch, share: 0.5, lane: 1 },
    on("hulls") && { name: "hulls", engine: backwardHulls, share: 1, lane: 0 },
    on("ic3-abstract") && { name: "ic3-abstract", engine: abstractIc3, share: 2, lane: 0 },
    on("interpolation") && { name: "interpolation", engine: interpolation, share: 2, lane: 0 },
    on("abstraction") && { name: "abstraction", engine: structuralAbstraction, share: 2, lane: 0 },
    on("termination") && { name: "termination", engine: terminationCheck, share: 1, lane: 0 },
    earlier !== undefined && { name: "reuse", engine: (context) => reuseInvariants(context, earlier), share: 20, lane: 0 },
  ];
  return tasks.filter((task) => task !== false);
}
