import type { Place } from "../../base/source";

/** What Kind 2 reports, in the shape of its JSON. The XML and the text are made from these too. */
export type Kind2Object =
  | Log
  | AnalysisStart
  | Property
  | ElementSet
  | NoElementSet
  | RealizabilityCheck
  | { readonly objectType: "satisfiabilityCheck"; readonly runtime: Runtime; readonly result: string }
  | { readonly objectType: "execution"; readonly trace: readonly Block[] }
  | { readonly objectType: "postAnalysisStart"; readonly name: string }
  | { readonly objectType: "analysisStop" | "postAnalysisEnd" };

export const LEVELS = ["fatal", "error", "warn", "note", "info"] as const;

export interface Log extends Partial<Place> {
  readonly objectType: "log";
  readonly level: (typeof LEVELS)[number];
  readonly source: string;
  readonly value: string;
}

export interface Options {
  readonly enabled: readonly string[];
  readonly timeout: number;
  readonly bmcMax: number;
  readonly compositional: boolean;
  readonly modular: boolean;
}

export interface AnalysisStart {
  readonly objectType: "analysisStart";
  readonly top: string;
  readonly context?: "type" | "contract" | "environment";
  readonly concrete: readonly string[];
  readonly abstract: readonly string[];
  readonly assumptions: readonly never[];
}

export interface Runtime {
  readonly unit: "sec";
  readonly timeout: boolean;
  readonly value: number;
}

export function runtime(seconds: number, timeout = false): Runtime {
  return { unit: "sec", timeout, value: Math.round(1000 * seconds) / 1000 };
}

export interface Identity extends Place {
  readonly name: string;
  readonly expr: string;
  readonly scope?: string;
  readonly source:
    | "Assumption"
    | "Guarantee"
    | "Ensure"
    | "OneModeActive"
    | "NonVacuityCheck"
    | "PropAnnot"
    | "Generated";
}

export interface Property extends Identity {
  readonly objectType: "property";
  readonly isCandidate: false;
  readonly runtime: Runtime;
  readonly k?: number;
  readonly trueFor?: number;
  readonly unreachableFor?: number;
  readonly answer: {
    readonly source?: string;
    readonly value: "valid" | "falsifiable" | "reachable" | "unreachable" | "unknown";
  };
  readonly counterExample?: readonly Block[];
  readonly witness?: readonly Block[];
}

/** The streams of a node, and of its calls. The place is that of its own call. */
export interface Block extends Partial<Place> {
  readonly blockType: "node" | "function";
  readonly name: string;
  readonly streams: readonly TypedStream[];
  readonly subnodes?: readonly Block[];
}

export interface TypeInfo {
  readonly name?: string;
  readonly values?: readonly string[];
  readonly constructors?: readonly string[];
  readonly baseType?: string;
  readonly baseTypeInfo?: TypeInfo;
  readonly sizes?: readonly number[];
}

export type StreamValue = boolean | bigint | string | { readonly num: bigint; readonly den: bigint } | StreamValue[];

export interface TypedStream {
  readonly name: string;
  readonly type: string;
  readonly typeInfo?: TypeInfo;
  readonly class: "input" | "output" | "local";
  readonly instantValues: readonly (readonly [instant: number, value: StreamValue])[];
}

export function valueText(value: StreamValue): string {
  if (Array.isArray(value)) return `[${value.map(valueText).join(",")}]`;
  if (typeof value !== "object") return String(value);
  return value.den === 1n ? String(value.num) : `${value.num}/${value.den}`;
}

export interface ModelElement extends Place {
  readonly category: "nodeCall" | "assumption" | "guarantee" | "require" | "ensure" | "equation" | "assertion";
  readonly name: string;
}

export interface ElementSet {
  readonly objectType: "modelElementSet";
  readonly class: `${"must" | "ivc" | "mcs"}${"" | " complement"}` | "conflicting constraints";
  readonly size: number;
  readonly property?: string;
  readonly runtime: Runtime;
  readonly approximate: boolean;
  readonly nodes: readonly { readonly name: string; readonly elements: readonly ModelElement[] }[];
  readonly counterExample?: readonly Block[];
}

export interface NoElementSet {
  readonly objectType: "noModelElementSet";
  readonly class: ElementSet["class"];
  readonly property?: string;
  readonly answer: "noSolution" | "unknown";
  readonly runtime: Runtime;
}

export interface RealizabilityCheck {
  readonly objectType: "realizabilityCheck";
  readonly runtime: Runtime;
  readonly result: "realizable" | "unrealizable" | "unknown";
  readonly deadlockingTrace?: readonly Block[];
  readonly conflictingSet?: ElementSet;
}

/** One of Kind 2's forms of output. Each method gives the text to print. */
export interface Format {
  open(options: Options): string;
  write(object: Kind2Object): string;
  close(): string;
}
