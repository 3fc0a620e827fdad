import { LIMITS } from "../base/limits";
import type { Cursor } from "./cursor";
import { parseExpression } from "./parse-expression";
import { parsePrimary } from "./parse-primary";
import type { Expression, Name, TypeExpression } from "./tree";

export function parseType(cursor: Cursor): TypeExpression {
  let type = cursor.nested(() => parseElementType(cursor));
  for (let dimensions = 0; cursor.at("^") || cursor.at("["); dimensions++) {
    if (dimensions >= LIMITS.structureNesting) cursor.tooDeep(LIMITS.structureNesting);
    const size = parseSize(cursor);
    type = { kind: "array", element: type, size, span: cursor.since(type.span) };
  }
  return type;
}

/** `^n`, `^(n + 1)` or `[n]`. */
function parseSize(cursor: Cursor): Expression {
  const closer = cursor.next().text === "[" ? "]" : cursor.accept("(") ? ")" : undefined;
  if (!closer) return parsePrimary(cursor, parseExpression);
  const size = parseExpression(cursor);
  cursor.expect(closer);
  return size;
}

function parseElementType(cursor: Cursor): TypeExpression {
  const start = cursor.token;
  const { text } = start;
  if (text === "bool" || text === "int" || text === "real") return { kind: text, span: cursor.next() };
  if (cursor.accept("subrange")) {
    cursor.expect("[");
    const low = parseBound(cursor, ",");
    const high = parseBound(cursor, "]");
    cursor.expect("of");
    cursor.expect("int");
    return { kind: "subrange", low, high, span: cursor.since(start) };
  }
  if (cursor.accept("[")) {
    const parts = cursor.separated(",", () => parseType(cursor));
    cursor.expect("]");
    return { kind: "tuple", parts, span: cursor.since(start) };
  }
  if (cursor.accept("enum")) {
    cursor.expect("{");
    const constructors = cursor.separated(",", () => cursor.name("a constructor name"));
    cursor.expect("}");
    return { kind: "enum", constructors, span: cursor.since(start) };
  }
  if (cursor.accept("struct") || cursor.at("{")) return parseRecordType(cursor);
  if (text === "subtype" && cursor.peek(1).text === "{") cursor.unsupported("refinement types");
  if (cursor.peek(1).text === "<") cursor.unsupported(`types with parameters, such as \`${text}<…>\`,`);
  return { kind: "named", name: cursor.name("a type").text, span: start };
}

function parseBound(cursor: Cursor, closer: string): Expression | undefined {
  const bound = cursor.accept("*") ? undefined : parseExpression(cursor);
  cursor.expect(closer);
  return bound;
}

function parseRecordType(cursor: Cursor): TypeExpression {
  const start = cursor.expect("{");
  const fields: Name[] = [];
  const parts: TypeExpression[] = [];
  do {
    const names = cursor.separated(",", () => cursor.name("a field name"));
    cursor.expect(":");
    const type = parseType(cursor);
    for (const name of names) {
      fields.push(name);
      parts.push(type);
    }
  } while ((cursor.accept(";") || cursor.accept(",")) && !cursor.at("}"));
  cursor.expect("}");
  return { kind: "record", fields, parts, span: cursor.since(start) };
}
