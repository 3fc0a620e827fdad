import { analyse } from "../analysis/analyse";
import { mainNodes } from "../analysis/main-nodes";
import { decodeSource } from "../base/decode";
import { type Diagnostic, Diagnostics, fileError, InputError } from "../base/diagnostics";
import { DIALECT_NAMES, type DialectName, dialectNamed } from "../base/dialect";
import { LimitExceeded } from "../base/limits";
import { Interrupted, watched } from "../base/work";
import { keepLocalAssertions } from "../kernel/assertion-scope";
import type { FlatNode } from "../kernel/flat";
import { flatten } from "../kernel/flatten";
import { sharePasts } from "../kernel/shared-past";
import { lower } from "../lowering/lower";
import { parseProgram } from "../syntax/parse";
import { watchdog } from "../verify/watchdog";
import { includeReader, readSource } from "./files";
import { oneOf } from "./option-error";

export interface LoadOptions {
  /** The main node. By default, those marked `--%MAIN`, or else the dialect's choice. */
  readonly main?: string;
  /** `lus`, the default, has Kind 2's semantics, and `jkind` has JKind's. */
  readonly dialect?: DialectName;
}

/** A model that has passed the static analyses. */
export interface Model {
  readonly file: string;
  readonly warnings: readonly Diagnostic[];
  readonly mainNodes: readonly { readonly name: string; readonly properties: readonly string[] }[];
}

const flatNodes = new WeakMap<Model, readonly FlatNode[]>();

/** @internal */
export function nodesOf(model: Model): readonly FlatNode[] {
  const nodes = flatNodes.get(model);
  if (!nodes) throw new TypeError("expected a model from loadModel");
  return nodes;
}

/**
 * Reads a model from a file, or from text that stands for a file. Rejects with an `InputError` that lists what is
 * wrong with it.
 */
export async function loadModel(
  source: string | { readonly file: string; readonly text: string },
  options: LoadOptions = {},
): Promise<Model> {
  return loadBefore(Number.POSITIVE_INFINITY, source, options);
}

/** @internal Throws `Interrupted` at the deadline. */
export function loadBefore(deadline: number, input: Parameters<typeof loadModel>[0], options: LoadOptions): Model {
  const dialect = dialectNamed(oneOf("dialect", options.dialect ?? "lus", DIALECT_NAMES));
  const source = typeof input === "string" ? readSource(input) : decodeSource(input.file, input.text);
  const file = source.name;
  const diagnostics = new Diagnostics();
  const frontEnd = (): FlatNode[] => {
    const { nodes, clocks } = analyse(
      parseProgram(source, dialect, diagnostics, includeReader(source)),
      dialect,
      diagnostics,
    );
    const flat = lower(mainNodes(nodes, options.main, dialect, file), clocks, dialect).map((node) =>
      dialect.sharedPast ? sharePasts(flatten(node)) : flatten(node),
    );
    return dialect.localAssertions ? flat.map((node) => keepLocalAssertions(node, diagnostics)) : flat;
  };
  try {
    const nodes = watched(watchdog(deadline), frontEnd);
    const summaries = nodes.map(({ name, properties }) => ({
      name,
      properties: properties.map((property) => property.name),
    }));
    const model: Model = { file, warnings: diagnostics.inSourceOrder(), mainNodes: summaries };
    flatNodes.set(model, nodes);
    return model;
  } catch (error) {
    if (error instanceof LimitExceeded || (error instanceof Interrupted && error.reason === "memory"))
      throw fileError(file, "limit", error.message);
    if (error instanceof InputError)
      throw new InputError([...new Set([...diagnostics.inSourceOrder(), ...error.diagnostics])]);
    throw error;
  }
}

/** @internal */
export function requireMainNodes(model: Model): readonly FlatNode[] {
  const nodes = nodesOf(model);
  if (nodes.length > 0) return nodes;
  throw fileError(model.file, "main", "the file defines no node", { hint: "is it empty, or cut short?" });
}
