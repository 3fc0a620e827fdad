import { structuralAbstraction } from "../engines/abstraction";
import { boundedSearch } from "../engines/bmc";
import type { Engine } from "../engines/engine";
import { bitLevelIc3 } from "../engines/ic3/bit-cubes";
import { ic3 } from "../engines/ic3/ic3";
import { abstractIc3 } from "../engines/ic3/implicit-abstraction";
import { inductiveStep } from "../engines/induction";
import { interpolation } from "../engines/interpolation";
import { constantBits } from "../engines/invariants/bits";
import { backwardHulls } from "../engines/invariants/hulls";
import { differences, equalities, intervals } from "../engines/invariants/numeric";
import { type EarlierInvariants, reuseInvariants } from "../engines/invariants/reuse";
import { hierarchy, implications, orderings } from "../engines/invariants/templates";
import { type EngineName, GENERATORS, type TechniqueName } from "../engines/names";
import { randomSearch } from "../engines/simulation";
import { terminationCheck } from "../engines/termination";

/** What to check with. It is plain data, since worker threads get a copy. */
export interface Strategy {
  readonly engines: readonly EngineName[];
  readonly disabled: readonly TechniqueName[];
  readonly solver: string;
  /** In megabytes. */
  readonly memory: number;
  readonly earlier?: EarlierInvariants;
}

export interface PlannedTask {
  readonly name: string;
  readonly engine: Engine;
  /** Its part of the thread's work, relative to the others. */
  readonly share: number;
  /** How much work a task of share 1 does before this one starts. Easy problems should not pay for every engine. */
  readonly delay: number;
  /** With n threads it ends up on thread `lane % n`. Thread 0 is the caller's, where everything starts. */
  readonly lane: number;
}

/** Shallow induction is cheap enough to repeat whenever there are new lemmas. */
const SHALLOW = 2;
const FOREVER = Number.POSITIVE_INFINITY;
const [SOON, LATER, LAST] = [20_000, 60_000, 300_000];

const SCHEDULE: Record<EngineName, Omit<PlannedTask, "name">> = {
  bmc: { engine: (context) => boundedSearch(context, FOREVER), share: 2, delay: 0, lane: 1 },
  ic3: { engine: ic3, share: 5, delay: 0, lane: 0 },
  hierarchy: { engine: hierarchy, share: 5, delay: 5000, lane: 0 },
  simulation: { engine: randomSearch, share: 2.5, delay: 5000, lane: 1 },
  equalities: { engine: equalities, share: 3, delay: SOON, lane: 2 },
  intervals: { engine: intervals, share: 3, delay: SOON, lane: 2 },
  implications: { engine: implications, share: 2, delay: LATER, lane: 3 },
  differences: { engine: differences, share: 3, delay: LATER, lane: 2 },
  induction: { engine: (context) => inductiveStep(context, SHALLOW + 1, FOREVER), share: 1, delay: LATER, lane: 5 },
  orderings: { engine: orderings, share: 0.5, delay: LAST, lane: 7 },
  hulls: { engine: backwardHulls, share: 1, delay: LAST, lane: 7 },
  "ic3-abstract": { engine: abstractIc3, share: 2, delay: LATER, lane: 5 },
  interpolation: { engine: interpolation, share: 2, delay: LATER, lane: 4 },
  abstraction: { engine: structuralAbstraction, share: 2, delay: LATER, lane: 6 },
  termination: { engine: terminationCheck, share: 1, delay: LATER, lane: 6 },
};

export function planTasks({ engines, earlier }: Strategy): PlannedTask[] {
  const on = (name: EngineName): boolean => engines.includes(name);
  const tasks: PlannedTask[] = [...new Set(engines)].map((name) => ({ name, ...SCHEDULE[name] }));
  if (!on("bmc")) {
    // Every proof needs its base case, which for most engines is only the first step.
    const longest = on("induction") || on("termination") ? FOREVER : 1;
    tasks.unshift({ ...SCHEDULE.bmc, name: "bmc", engine: (context) => boundedSearch(context, longest) });
  }
  if (on("induction") || earlier || GENERATORS.some(on)) {
    const deepest = on("induction") ? SHALLOW : 0;
    const engine: Engine = (context) => inductiveStep(context, Math.min(1, deepest), deepest);
    tasks.push({ name: "shallow induction", engine, share: 3, delay: 10_000, lane: 0 });
  }
  if (on("ic3")) tasks.push({ name: "ic3 on bits", engine: bitLevelIc3, share: 5, delay: SOON, lane: 3 });
  if (on("intervals")) tasks.push({ name: "constant bits", engine: constantBits, share: 2, delay: SOON, lane: 2 });
  if (earlier)
    tasks.push({ name: "reuse", engine: (context) => reuseInvariants(context, earlier), share: 30, delay: 0, lane: 0 });
  return tasks;
}
