import type { Span } from "../base/source";
import type { Cursor } from "./cursor";
import type { TypeExpression } from "./tree";

/** The types that expressions spell too. */

export function collectionType(
  cursor: Cursor,
  kind: "set" | "map",
  types: readonly TypeExpression[],
  span: Span,
): TypeExpression {
  const [key, value] = types;
  if (types.length === (kind === "set" ? 1 : 2))
    return kind === "set" ? { kind, key, span } : { kind, key, value, span };
  return cursor.fail(
    "syntax",
    kind === "set" ? "a set needs the type of its elements" : "a map needs the types of its keys and its values",
  );
}

/** `{ x: T | predicate }`. */
export function parseRefinement(cursor: Cursor): TypeExpression {
  const start = cursor.expect("{");
  const name = cursor.name();
  const base = cursor.expect(":") && cursor.type();
  cursor.declare(name.text);
  const predicate = cursor.expect("|") && cursor.expression();
  cursor.expect("}");
  return { kind: "subtype", name, base, predicate, span: cursor.since(start) };
}
