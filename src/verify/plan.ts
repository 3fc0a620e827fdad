import { boundedSearch } from "../engines/bmc";
import type { Engine } from "../engines/engine";
import type { EngineName, TechniqueName } from "../engines/names";
import { inductiveStep } from "../engines/induction";
import { intervalAnalysis } from "../engines/intervals";
import { implications, orderings } from "../engines/templates";

/** What to check with. It is plain data, since worker threads get a copy. */
export interface Strategy {
  readonly engines: readonly EngineName[];
  readonly disabled: readonly TechniqueName[];
  readonly solver: string;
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

export function planTasks({ engines }: Strategy): PlannedTask[] {
  const on = (name: EngineName): boolean => engines.includes(name);
  // Without these two, the first step is still checked, and so is whether the lemmas imply the properties.
  const longest = on("bmc") || on("induction") ? FOREVER : 1;
  const shallow = on("induction") ? SHALLOW : 0;
  const tasks: (PlannedTask | false)[] = [
    { name: "bmc", engine: (context) => boundedSearch(context, longest), share: 3, lane: 1 },
    engines.some((name) => name !== "bmc") && {
      name: "shallow induction",
      engine: (context) => inductiveStep(context, Math.min(1, shallow), shallow),
      share: 3,
      lane: 0,
    },
    on("induction") && { name: "induction", engine: (context) => inductiveStep(context, SHALLOW + 1, FOREVER), share: 1, lane: 3 },
    on("intervals") && { name: "intervals", engine: intervalAnalysis, share: 2, lane: 0 },
    on("implications") && { name: "implications", engine: implications, share: 2, lane: 0 },
    on("orderings") && { name: "orderings", engine: orderings, share: 1, lane: 2 },
  ];
  return tasks.filter((task) => task !== false);
}
