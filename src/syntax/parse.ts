import { type Diagnostics, InputError } from "../base/diagnostics";
import type { Dialect } from "../base/dialect";
import { LIMITS } from "../base/limits";
import type { Source } from "../base/source";
import { Cursor } from "./cursor";
import { tokenize } from "./lexer";
import { parseDeclarations } from "./parse-declaration";
import type { Declaration, Include } from "./tree";

/** Finds an included file, or throws an `InputError`. It gives the same object for the same file. */
export type IncludeReader = (path: string, from: Source) => Source;

/** Parses a file and those it includes, each once. Throws an `InputError` with all syntax errors, if there are any. */
export function parseProgram(
  root: Source,
  dialect: Dialect,
  diagnostics: Diagnostics,
  readInclude: IncludeReader,
): Declaration[] {
  const declarations: Declaration[] = [];
  const seen = new Set<Source>();
  const declared = new Set<string>();

  const include = ({ path, span }: Include, depth: number): void => {
    if (depth >= LIMITS.structureNesting) {
      diagnostics.error("limit", `includes are nested more than ${LIMITS.structureNesting} levels deep`, span);
      return;
    }
    let source: Source;
    try {
      source = readInclude(path, span.source);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const hint = "the path starts from the folder of the including file";
      diagnostics.error("include", `cannot include ${error.message}`, span, { hint });
      return;
    }
    if (!seen.has(source)) parseFile(source, depth + 1);
  };

  const parseFile = (source: Source, depth: number): void => {
    seen.add(source);
    const tokens = tokenize(source, diagnostics);
    const cursor = new Cursor(tokens, diagnostics, dialect, declared);
    // A node may be called before it is declared, and its name wins over a prefix word there too.
    tokens.forEach(({ text }, i) => {
      if (text !== "node" && text !== "function") return;
      cursor.declare(tokens[tokens[i + 1].text === "imported" ? i + 2 : i + 1].text);
    });
    parseDeclarations(cursor, (item) => (item.kind === "include" ? include(item, depth) : declarations.push(item)));
  };

  parseFile(root, 0);
  diagnostics.stopOnErrors();
  return declarations;
}
