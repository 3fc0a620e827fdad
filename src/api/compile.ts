import type { Diagnostic } from "../base/diagnostics";
import { PEERS, type Peer } from "../codegen/lustre/names";
import { printProgram } from "../codegen/lustre/program";
import { contentsOf, type Model, requireMainNodes } from "./load";

export { PEERS, type Peer };

/** The model's main nodes, and all that they call, as plain dataflow. */
export function compileToLustre(
  model: Model,
  peer: Peer,
): { readonly text: string; readonly warnings: readonly Diagnostic[] } {
  requireMainNodes(model);
  const { modular, initialised } = contentsOf(model);
  return printProgram(modular, { peer, initialised });
}
