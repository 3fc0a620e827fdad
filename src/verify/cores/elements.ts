import { reachable } from "../../base/graph";
import { cached } from "../../base/maps";
import { placeOf } from "../../base/source";
import { spend } from "../../base/work";
import { type FlatCondition, type FlatNode, reads, type Stream } from "../../kernel/flat";
import type { Piece } from "../../kernel/pieces";
import type { Element } from "./events";

export const CATEGORIES = ["equations", "calls", "assertions", "assumptions", "guarantees", "weak"] as const;
export type Category = (typeof CATEGORIES)[number];

export type Elements = ReadonlySet<Element>;

const pieces = new WeakMap<Element, Piece>();

export function pieceOf(element: Element): Piece {
  return pieces.get(element) as Piece;
}

/** Gives all instances of a piece of the source one identity, across inlinings. */
export class Catalogue {
  private readonly known = new Map<string, Element>();

  elementOf(piece: Piece): Element {
    spend(5);
    const { kind, name, node, span } = piece;
    // One equation may define several variables. Other names vary with the instance or the import.
    const key = `${span.source.name} ${span.start} ${span.end} ${kind} ${kind === "equation" ? name : ""}`;
    return cached(this.known, key, () => {
      const element = { kind, name, node, ...placeOf(span) };
      pieces.set(element, piece);
      return element;
    });
  }
}

export function piecesIn({ streams, assertions }: FlatNode): Piece[] {
  return piecesOfAll(streams, assertions);
}

/** The pieces that the properties or the assertions depend on. No other can make a difference. */
export function piecesBehind({ assertions }: FlatNode, properties: readonly FlatCondition[]): Piece[] {
  const roots = [...properties, ...assertions].map(({ stream }) => stream);
  const sources = (stream: Stream): Stream[] => (stream.delayed ? [...reads(stream), stream.delayed] : reads(stream));
  return piecesOfAll([...reachable(roots, sources)], assertions);
}

function piecesOfAll(streams: readonly Stream[], assertions: readonly FlatCondition[]): Piece[] {
  return [...streams.flatMap(({ piece }) => piece ?? []), ...assertions.flatMap((one) => one.pieces ?? [])];
}

export function isOfCategory({ kind, about }: Piece, category: Category): boolean {
  return category === "weak" ? about?.weak === true : category === `${kind}s`;
}

export function inSourceOrder(elements: Iterable<Element>): Element[] {
  const byText = (a: string, b: string): number => Number(a > b) - Number(a < b);
  return [...elements].sort(
    (a, b) => byText(a.file, b.file) || a.line - b.line || a.column - b.column || byText(a.name, b.name),
  );
}

export function without(elements: Iterable<Element>, removed: Iterable<Element>): Set<Element> {
  const rest = new Set(elements);
  spend(rest.size);
  for (const element of removed) rest.delete(element);
  return rest;
}

export function isSubset(part: Elements, whole: Elements): boolean {
  spend(1 + part.size);
  if (part.size > whole.size) return false;
  for (const element of part) if (!whole.has(element)) return false;
  return true;
}
