import { analyse } from "../analysis/analyse";
import type { Signature } from "../analysis/signatures";
import { decodeSource } from "../base/decode";
import { type Diagnostic, Diagnostics, fileError, InputError } from "../base/diagnostics";
import { DIALECT_NAMES, type DialectName, dialectNamed, dialectOfFile } from "../base/dialect";
import { LimitExceeded } from "../base/limits";
import { quotedList } from "../base/wording";
import { Interrupted, watched } from "../base/work";
import { keepLocalAssertions } from "../kernel/assertion-scope";
import type { FlatNode } from "../kernel/flat";
import { flatten } from "../kernel/flatten";
import type * as kernel from "../kernel/kernel";
import { sharePasts } from "../kernel/shared-past";
import { lower } from "../lowering/lower";
import { CHECK_NAMES, type CheckName } from "../lowering/region";
import { parseProgram } from "../syntax/parse";
import { watchdog } from "../verify/watchdog";
import { includeReader, readSource } from "./files";
import { OptionError, oneOf } from "./option-error";

export interface LoadOptions {
  /** The main node. By default, those marked `--%MAIN`, or else the dialect's choice. */
  readonly main?: string;
  /** By default `scade` or `ept` for a file with that extension, and otherwise `lus`, which has Kind 2's semantics. */
  readonly dialect?: DialectName;
  /** The checks to generate, which become properties of the model. */
  readonly checks?: readonly CheckName[];
}

/** A model that has passed the static analyses. */
export interface Model {
  readonly file: string;
  readonly warnings: readonly Diagnostic[];
  readonly mainNodes: readonly { readonly name: string; readonly properties: readonly string[] }[];
}

/** @internal */
export { CHECK_NAMES, type Signature };

/** @internal What a `Model` stands for. */
export interface Contents {
  /** The main nodes, with their calls and inlined. */
  readonly modular: readonly kernel.Node[];
  readonly flat: readonly FlatNode[];
  readonly signatures: readonly Signature[];
  /** Whether the initialisation analysis found no fault. */
  readonly initialised: boolean;
}

const contents = new WeakMap<Model, Contents>();

/** @internal */
export function contentsOf(model: Model): Contents {
  const found = contents.get(model);
  if (!found) throw new TypeError("expected a model from loadModel");
  return found;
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
export function loadBefore(
  deadline: number,
  input: Parameters<typeof loadModel>[0],
  options: LoadOptions & { readonly signatures?: boolean },
): Model {
  const dialect = dialectNamed(
    oneOf("dialect", options.dialect ?? dialectOfFile(typeof input === "string" ? input : input.file), DIALECT_NAMES),
  );
  const checks = options.checks?.map((name) => oneOf("check", name, CHECK_NAMES)) ?? [];
  const source = typeof input === "string" ? readSource(input) : decodeSource(input.file, input.text);
  const file = source.name;
  const diagnostics = new Diagnostics();
  const frontEnd = (): Contents => {
    const program = parseProgram(source, dialect, diagnostics, includeReader(source));
    const { mains, clocks, signatures, initialised } = analyse(program, dialect, diagnostics, { ...options, file });
    const modular = lower(mains, clocks, dialect, checks);
    const flat = modular
      .map((node) => flatten(node, dialect.cyclicConstraints))
      .map((node) => (dialect.sharedPast ? sharePasts(node) : node))
      .map((node) => (dialect.localAssertions ? keepLocalAssertions(node, diagnostics) : node));
    return { modular, flat, signatures, initialised };
  };
  try {
    const loaded = watched(watchdog(deadline), frontEnd);
    const summaries = loaded.flat.map(({ name, properties }) => ({
      name,
      properties: properties.map((property) => property.name),
    }));
    const model: Model = { file, warnings: diagnostics.inSourceOrder(), mainNodes: summaries };
    contents.set(model, loaded);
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
  const nodes = contentsOf(model).flat;
  if (nodes.length > 0) return nodes;
  throw fileError(model.file, "main", "the file defines no node", { hint: "is it empty, or cut short?" });
}

/** @internal The main node, for what needs just one. */
export function soleMainNode(model: Model): FlatNode {
  const nodes = requireMainNodes(model);
  if (nodes.length === 1) return nodes[0];
  throw new OptionError(`choose one of ${quotedList(nodes.map(({ name }) => name))} with --main`);
}
