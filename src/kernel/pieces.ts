import type { About, ConditionSource } from "../base/conditions";
import type { Span } from "../base/source";
import { type Type, withoutRanges } from "../base/types";
import type { Condition, Equation, Node, Variable } from "./kernel";

/** A piece of the source that constrains the runs of a model, so that removing it can only add runs. */
export interface Piece {
  readonly kind: "equation" | "call" | "assertion" | "assumption" | "guarantee";
  readonly name: string;
  readonly node: string;
  readonly span: Span;
  /** Present unless it is an equation or a call. */
  readonly about?: About;
  /** Set for the equation of a variable that `--%IVC` lists. */
  readonly listed?: true;
}

/** With `removes`, inlining notes which piece each stream and assertion comes from, and leaves out those that pass. */
export interface Removal {
  readonly removes?: (piece: Piece) => boolean;
}

const KINDS: Partial<Record<ConditionSource, Piece["kind"]>> = {
  assertion: "assertion",
  assumption: "assumption",
  guarantee: "guarantee",
  ensure: "guarantee",
};

/** For a condition that is taken as given. What a declaration implies is no piece. */
export function pieceOfCondition(node: Node, { name, about }: Condition): Piece | undefined {
  const kind = KINDS[about.source];
  return kind && { kind, name, node: node.name, span: about.statement, about };
}

export function pieceOfEquation(node: Node, equation: Equation): Piece | undefined {
  const written = "written" in equation ? equation.written : undefined;
  if (!written) return undefined;
  if (equation.kind === "call") return { kind: "call", ...written, node: node.name };
  const listed = node.marks.support?.includes(written.name);
  return { kind: "equation", ...written, node: node.name, ...(listed && { listed }) };
}

/** The values of a variable that has lost its equation. A range that had to be proved of it is lost too. */
export function freeType({ body }: Node, { type, span }: Variable): Type {
  const claimed = typeof body === "string" ? [] : [...body.properties, ...body.guarantees];
  return claimed.some(({ about }) => about.source === "type" && about.statement === span) ? withoutRanges(type) : type;
}
