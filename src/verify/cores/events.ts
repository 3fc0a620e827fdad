import type { Place } from "../../base/source";
import type { Piece } from "../../kernel/pieces";
import type { DiagnosticEvent, Falsified, PropertyEvent, SummaryEvent } from "../events";

/** What `modus cores` and `modus cuts` report. With `--json` they print the same objects, except for `candidates`. */
export type ExplanationEvent =
  | DiagnosticEvent
  | PropertyEvent
  | CandidatesEvent
  | CoreEvent
  | MustEvent
  | CutEvent
  | ExplainedEvent
  | UnusedEvent
  | ExplanationSummary;

/** A piece of the source, in all its instances. `pieceOf` gives its span and its `About`. */
export interface Element extends Place {
  readonly kind: Piece["kind"];
  readonly name: string;
  readonly node: string;
}

export interface Subject {
  /** The main node. */
  readonly node: string;
  /** Absent where all the node's valid properties are taken together. */
  readonly property?: string;
}

/** The elements that the sets which follow are chosen from. */
export interface CandidatesEvent extends Subject {
  readonly event: "candidates";
  readonly elements: readonly Element[];
}

/** The property was proved with all other candidates removed. */
export interface CoreEvent extends Subject {
  readonly event: "core";
  readonly elements: readonly Element[];
  /** Whether removing any one of them was shown to falsify the property. */
  readonly minimal: boolean;
  /** On request, whether it was shown that no core has fewer elements. */
  readonly smallest?: boolean;
}

/** Removing any one of these from the whole model falsifies the property, so they are in every core. */
export interface MustEvent extends Subject {
  readonly event: "must";
  readonly elements: readonly Element[];
  /** Whether it was shown that there are no others. */
  readonly complete: boolean;
}

/** The trace falsifies the property once these are removed. */
export interface CutEvent extends Subject, Pick<Falsified, "length" | "streams" | "trace"> {
  readonly event: "cut";
  readonly elements: readonly Element[];
  /** Whether putting back any one of them was shown to make the property valid. */
  readonly minimal: boolean;
}

/** The last event about a property. */
export interface ExplainedEvent extends Subject {
  readonly event: "explained";
  /** How many cores or cut sets were reported. */
  readonly sets: number;
  /** Whether all that was asked for was shown. */
  readonly complete: boolean;
}

/** The assumptions and assertions in no reported core. All can be removed at once, and `properties` stay valid. */
export interface UnusedEvent {
  readonly event: "unused";
  readonly node: string;
  readonly elements: readonly Element[];
  readonly properties: readonly string[];
  /** Whether the reported cores are known to be all the minimal ones of those properties. */
  readonly exhaustive: boolean;
}

export interface ExplanationSummary extends SummaryEvent {
  readonly sets: number;
  /** How many `explained` events were not `complete`. */
  readonly incomplete: number;
}
