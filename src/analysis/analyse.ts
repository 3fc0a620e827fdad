import type { Diagnostics } from "../base/diagnostics";
import type { Dialect } from "../base/dialect";
import type { Declaration } from "../syntax/tree";
import { checkCausality } from "./causality";
import { calleesFirst, checkProgram } from "./check-program";
import type { Node } from "./checked";
import { type Clocks, inferClocks } from "./clocks";
import { checkInitialisation } from "./initialisation";

export interface Analysed {
  /** In source order. */
  readonly nodes: readonly Node[];
  readonly clocks: Clocks;
}

/** Runs the analyses in order. The first that finds errors throws an `InputError` with all of them. */
export function analyse(program: readonly Declaration[], dialect: Dialect, diagnostics: Diagnostics): Analysed {
  const nodes = checkProgram(program, dialect, diagnostics);
  const ordered = calleesFirst(nodes);
  const clocks = inferClocks(ordered, diagnostics);
  diagnostics.stopOnErrors();
  checkCausality(ordered, clocks, dialect, diagnostics);
  diagnostics.stopOnErrors();
  for (const node of nodes) checkInitialisation(node, diagnostics);
  return { nodes, clocks };
}
