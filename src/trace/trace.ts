import { formatReal } from "../base/numerals";
import type { Scalar, Value } from "../base/operators";
import type { Rational } from "../base/rational";
import { leavesOf, partsOf, type ScalarType, scalarsOf, type Type } from "../base/types";
import type { Choice, FlatNode, Stream } from "../kernel/flat";
import type { Step } from "../kernel/interpreter";

/**
 * The value of a scalar stream at one step. Numbers are exact text (`12`, `0.25`, `1/3`), constructors are their
 * names, and `null` is nil, a value that nothing determines.
 */
export type TraceValue = boolean | string | null;

/** The values of one step by stream name. A stream that is absent has no entry. */
export type TraceStep = Record<string, TraceValue>;

export interface TraceStream {
  /** A part of a record or an array is named as in Lustre: `p.x`, `a[0]`. */
  readonly name: string;
  /** A `choice` is a value that the language leaves open, such as the first one of an unguarded `pre`. */
  readonly role: "input" | "choice" | "output" | "local";
}

export interface Trace {
  readonly streams: readonly TraceStream[];
  readonly steps: readonly TraceStep[];
}

export function formatScalar(value: Scalar, type: ScalarType): TraceValue {
  if (value === null || typeof value === "boolean") return value;
  if (type.kind === "enum") return type.constructors[value as number];
  return type.kind === "real" ? formatReal(value as Rational) : String(value);
}

/** A nil record or array is nil in each of its parts. */
function scalarValues(value: Value, type: Type): Scalar[] {
  const parts = partsOf(type);
  if (parts.length === 0) return leavesOf(value);
  return parts.flatMap((part, i) => scalarValues(value === null ? null : (value as Value[])[i], part));
}

/** Collects the steps of a run in the model's names. */
export class TraceRecorder {
  private readonly steps: TraceStep[] = [];
  private readonly choices = new Set<Choice>();

  constructor(
    private readonly node: FlatNode,
    private readonly locals: readonly Stream[],
  ) {}

  record({ values, choices }: Step): void {
    const entries: [string, TraceValue][] = [];
    const add = ({ name, type }: Stream | Choice, value: Value | undefined): void => {
      if (value === undefined) return;
      const scalars = scalarValues(value, type);
      scalarsOf(type, name).forEach(
        (scalar, i) => void entries.push([scalar.name, formatScalar(scalars[i], scalar.type)]),
      );
    };
    for (const stream of [...this.node.inputs, ...this.node.outputs, ...this.locals]) add(stream, values[stream.index]);
    for (const [choice, value] of choices) {
      this.choices.add(choice);
      add(choice, value);
    }
    this.steps.push(Object.fromEntries(entries));
  }

  finish(): Trace {
    const group = (items: Iterable<Stream | Choice>, role: TraceStream["role"]): TraceStream[] =>
      [...items].flatMap(({ name, type }) => scalarsOf(type, name).map((scalar) => ({ name: scalar.name, role })));
    const { inputs, outputs } = this.node;
    const streams = [
      group(inputs, "input"),
      group(this.choices, "choice"),
      group(outputs, "output"),
      group(this.locals, "local"),
    ];
    return { streams: streams.flat(), steps: this.steps };
  }
}

/** The text of a value in a table or a CSV file, where `_` marks an absent one. */
export function cellText(step: TraceStep, name: string): string {
  return Object.hasOwn(step, name) ? String(step[name] ?? "nil") : "_";
}
