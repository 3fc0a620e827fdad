import type { EarlierInvariants } from "../engines/invariants/reuse";
import type { FlatCondition, FlatNode } from "../kernel/flat";
import { type Part, split } from "../kernel/split";
import type { Solvers } from "../solver/solvers";
import { type Background, findBackground } from "./background";
import type { Strategy } from "./plan";

/** Properties that are checked together, in their part of a main node. */
export interface Problem extends Part {
  readonly whole: FlatNode;
  /** Present if the node was split. */
  readonly background?: Background;
}

/** Where proofs are stored, if the user wants them kept. */
export interface Keep {
  /** Gives the name under which the certificate can be found. */
  certificate?(node: string, property: string, text: string): string;
  invariants?(invariants: EarlierInvariants): void;
}

/** What the problems of one check have in common. */
export interface Settings {
  readonly strategy: Strategy;
  readonly solvers: Solvers;
  readonly listInvariants: boolean;
  readonly certify: boolean;
  readonly keep: Keep | undefined;
  /** Enforces the limits of time and memory. */
  readonly poll: () => void;
  readonly seconds: () => number;
}

export function problemsOf(whole: FlatNode, properties: readonly FlatCondition[], { disabled }: Strategy): Problem[] {
  if (disabled.includes("multi-property"))
    return properties.map((property) => ({ whole, node: whole, properties: [property] }));
  const parts =
    properties.length > 1 && !disabled.includes("splitting") && !disabled.includes("slicing")
      ? split(whole, properties)
      : [];
  const background = parts.length > 1 && findBackground(whole);
  return background ? parts.map((part) => ({ ...part, whole, background })) : [{ whole, node: whole, properties }];
}
