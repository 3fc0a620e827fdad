import { formatType } from "../base/types";
import type { Dependencies } from "./causality";
import type { Node, Variable } from "./checked";
import { formatSamplers } from "./clock-terms";
import type { Clocks } from "./clocks";
import type { Initialisation } from "./initialisation";

export interface Port {
  readonly name: string;
  readonly type: string;
  /** Such as `when c`; absent on the base clock. */
  readonly clock?: string;
}

/** All that the analyses tell a caller about a node. */
export interface Signature {
  readonly name: string;
  readonly kind: "node" | "function";
  /** `initialised` is whether the input must never be nil. */
  readonly inputs: readonly (Port & { readonly initialised: boolean })[];
  readonly outputs: readonly (Port & {
    /** The inputs that it needs within a step. */
    readonly dependsOn: readonly string[];
    /** Whether it is nil at its first tick whatever the inputs, and otherwise the inputs whose nil it passes on. */
    readonly nil: boolean;
    readonly nilWith: readonly string[];
  })[];
}

export function signatureOf(
  node: Node,
  clocks: Clocks,
  dependencies: Dependencies,
  { required, outputs }: Initialisation,
): Signature {
  const port = (variable: Variable): Port => {
    const clock = formatSamplers(clocks.ofVariable(variable));
    return { name: variable.name, type: formatType(variable.type), ...(clock && { clock }) };
  };
  const names = (positions: readonly number[]): string[] => positions.map((i) => node.inputs[i].name);
  return {
    name: node.name,
    kind: node.stateless ? "function" : "node",
    inputs: node.inputs.map((input, i) => ({ ...port(input), initialised: required[i] })),
    outputs: node.outputs.map((output, i) => ({
      ...port(output),
      dependsOn: names(dependencies[i]),
      nil: outputs[i].nil !== undefined,
      nilWith: names(outputs[i].inputs),
    })),
  };
}
