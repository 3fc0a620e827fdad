import { LIMITS } from "../base/limits";
import { NONE, nameExpression } from "./build";
import type { Cursor } from "./cursor";
import type { Token } from "./lexer";
import { parsePrimary } from "./parse-primary";
import { collectionType, parseRefinement } from "./parse-refinement";
import type { Expression, Field, TypeExpression } from "./tree";

export function parseType(cursor: Cursor): TypeExpression {
  if (cursor.at("sig") && /^[;)]$/.test(cursor.peek(1).text))
    return { kind: "signal", value: undefined, span: cursor.next() };
  let type = cursor.nested(() => parseElementType(cursor));
  for (let dimensions = 0; cursor.at("^") || cursor.at("["); dimensions++) {
    if (dimensions >= LIMITS.structureNesting) cursor.tooDeep(LIMITS.structureNesting);
    const size = parseSize(cursor);
    type = { kind: "array", element: type, size, span: cursor.since(type.span) };
  }
  return cursor.accept("sig") ? { kind: "signal", value: type, span: cursor.since(type.span) } : type;
}

/** `^n`, `^(n + 1)` or `[n]`. */
function parseSize(cursor: Cursor): Expression {
  const closer = cursor.next().text === "[" ? "]" : cursor.accept("(") ? ")" : undefined;
  if (!closer) return cursor.atName() ? nameExpression(cursor.qualifiedName()) : parsePrimary(cursor);
  const size = cursor.expression();
  cursor.expect(closer);
  return size;
}

function parseElementType(cursor: Cursor): TypeExpression {
  const start = cursor.token;
  const { text } = start;
  if (text === "bool" || text === "int" || text === "real") return { kind: text, span: cursor.next() };
  if (cursor.accept("'")) {
    const name = { text: `'${cursor.name("the name of a type variable").text}`, span: cursor.since(start) };
    if (!cursor.typeVariables.has(name.text)) cursor.typeVariables.set(name.text, name);
    return { kind: "named", name: name.text, span: name.span };
  }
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
    const constructors = cursor.separated(",", () => ({ name: cursor.name("a constructor name"), fields: NONE }));
    cursor.expect("}");
    return { kind: "sum", constructors, span: cursor.since(start) };
  }
  if (cursor.accept("struct") || cursor.at("{"))
    return { kind: "record", fields: parseFields(cursor, "{", "}"), span: cursor.since(start) };
  const follower = cursor.peek(1).text;
  if (text === "subtype" && follower === "{") return cursor.next() && parseRefinement(cursor);
  if (text === "history" && follower === "(") {
    const [stream] = cursor.next() && cursor.parenthesised(() => cursor.name("a variable name"));
    return {
      kind: "history",
      stream: stream ?? cursor.expected("a variable in `history(…)`"),
      span: cursor.since(start),
    };
  }
  if ((text === "uint" || text === "sint") && follower === "<") return parseWidth(cursor, cursor.next());
  const { text: name, span } = cursor.qualifiedName("a type");
  if (!cursor.at("<")) return { kind: "named", name, span };
  const types = cursor.angled(() => parseType(cursor));
  return name === "set" || name === "map"
    ? collectionType(cursor, name, types, cursor.since(start))
    : { kind: "named", name, types, span: cursor.since(start) };
}

function parseWidth(cursor: Cursor, start: Token): TypeExpression {
  const [width] = cursor.angled(() =>
    cursor.atName() ? nameExpression(cursor.qualifiedName()) : parsePrimary(cursor),
  );
  return { kind: "machine", signed: start.text === "sint", width, span: cursor.since(start) };
}

/** The type of a conversion such as `uint8 x` or `sint@<12> x`, if one starts here. */
export function parseConversion(cursor: Cursor): TypeExpression | undefined {
  const { text } = cursor.token;
  const next = cursor.peek(1);
  if (cursor.dialect.name !== "lus") return undefined;
  if (/^[us]int$/.test(text) && next.text === "@") {
    const start = cursor.next();
    return cursor.next() && parseWidth(cursor, start);
  }
  const operand = next.kind !== "symbol" || /^(\(|-|!|pre|if|int)$/.test(next.text);
  return operand && /^u?int(8|16|32|64)$/.test(text) ? { kind: "named", name: text, span: cursor.next() } : undefined;
}

function parseBound(cursor: Cursor, closer: string): Expression | undefined {
  const bound = cursor.accept("*") ? undefined : cursor.expression();
  cursor.expect(closer);
  return bound;
}

function parseFields(cursor: Cursor, opener: string, closer: string): Field[] {
  const fields: Field[] = [];
  cursor.expect(opener);
  do {
    const names = cursor.separated(",", () => cursor.name("a field name"));
    cursor.expect(":");
    const type = parseType(cursor);
    const fallback = cursor.accept("=") ? cursor.expression() : undefined;
    for (const name of names) fields.push({ name, type, fallback });
  } while ((cursor.accept(";") || cursor.accept(",")) && !cursor.at(closer));
  cursor.expect(closer);
  return fields;
}

/** `A | B(x: int)`. */
export function parseSumType(cursor: Cursor, datatype: boolean): TypeExpression {
  const start = cursor.token;
  cursor.accept("|");
  const constructors = cursor.separated("|", () => ({
    name: cursor.name("a constructor name"),
    fields: cursor.at("(") ? parseFields(cursor, "(", ")") : NONE,
  }));
  return { kind: "sum", constructors, datatype, span: cursor.since(start) };
}
