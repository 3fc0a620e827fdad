import { LIMITS } from "../base/limits";
import { parseNumber } from "../base/numerals";
import type { Span } from "../base/source";
import type { Cursor } from "./cursor";
import type { Activation, Expression, Name, Sampler } from "./tree";

/** The parser of whole expressions, passed in so that the two files do not import each other. */
type Inner = (cursor: Cursor) => Expression;

const NONE: readonly Expression[] = [];

const UNSUPPORTED_PREFIXES = new Map([
  ["forall", "quantifiers"],
  ["exists", "quantifiers"],
  ["any", "`any` expressions"],
  ["choose", "`choose` expressions"],
  ["last", "`last` expressions"],
  ["match", "`match` expressions"],
  ["case", "`case` expressions"],
  ["with", "static `with` conditions"],
]);

/** Parses an operand that no operator splits: a name, literal, call or bracketed form. */
export function parsePrimary(cursor: Cursor, inner: Inner): Expression {
  const { token } = cursor;
  if (token.kind === "name") return parseNamed(cursor, inner);
  if (token.kind === "int" || token.kind === "real") {
    const value =
      parseNumber(token.text) ?? cursor.fail("limit", `a number may have at most ${LIMITS.literalDigits} digits`);
    return { kind: token.kind, value, span: cursor.next(), operands: NONE };
  }
  const bracketed = (kind: "array" | "tuple" | "atMostOne", closer: string): Expression => {
    cursor.next();
    if (kind === "atMostOne") cursor.expect("(");
    const operands = cursor.separated(",", () => inner(cursor));
    cursor.expect(closer);
    return { kind, span: cursor.since(token), operands };
  };
  switch (token.text) {
    case "true":
    case "false":
      return { kind: "boolean", value: token.text === "true", span: cursor.next(), operands: NONE };
    case "[":
      return bracketed("array", "]");
    case "'(":
      return bracketed("tuple", ")");
    case "{":
      return bracketed("tuple", "}");
    case "#":
      return bracketed("atMostOne", ")");
    case "condact":
      return parseCondact(cursor, inner);
    case "(":
      return cursor.peek(1).text === ")" ? list(parseArguments(cursor, inner), token) : parseActivated(cursor, inner);
    default:
      return cursor.expected("an expression");
  }
}

function parseNamed(cursor: Cursor, inner: Inner): Expression {
  const { text } = cursor.token;
  if (cursor.atKeyword("merge")) return parseMerge(cursor, inner);
  const follower = cursor.peek(1);
  const unsupported = UNSUPPORTED_PREFIXES.get(text);
  if (unsupported && cursor.atKeyword(text) && (follower.kind === "name" || /^[({]$/.test(follower.text))) {
    cursor.unsupported(unsupported);
  }
  const name = cursor.name();
  if (cursor.at("(")) return call(cursor, name.span, { callee: name }, parseArguments(cursor, inner));
  if (cursor.at("{") && cursor.peek(2).text === "=") return parseRecord(cursor, name, inner);
  return { kind: "name", name: text, span: name.span, operands: NONE };
}

function parseRecord(cursor: Cursor, type: Name, inner: Inner): Expression {
  const fields: Name[] = [];
  const operands: Expression[] = [];
  cursor.expect("{");
  do {
    fields.push(cursor.name("a field name"));
    cursor.expect("=");
    operands.push(inner(cursor));
  } while ((cursor.accept(";") || cursor.accept(",")) && !cursor.at("}"));
  cursor.expect("}");
  return { kind: "record", type, fields, span: cursor.since(type.span), operands };
}

/** Field and element accesses and updates. */
export function parseSuffixes(cursor: Cursor, base: Expression, inner: Inner): Expression {
  let whole = base;
  for (;;) {
    const { span } = whole;
    if (cursor.at(".") && cursor.peek(1).kind === "name") {
      cursor.next();
      whole = { kind: "field", field: cursor.name(), span: cursor.since(span), operands: [whole] };
    } else if (cursor.accept(".%")) {
      const operands = [whole, parsePrimary(cursor, inner)];
      whole = { kind: "index", span: cursor.since(span), operands };
    } else if (cursor.at("{") || (cursor.at("[") && cursor.peek(1).kind === "name" && cursor.peek(2).text === ":=")) {
      const braced = cursor.next().text === "{";
      const field = cursor.name("a field name");
      cursor.expect(":=");
      const operands = [whole, inner(cursor)];
      cursor.expect(braced ? "}" : "]");
      whole = { kind: braced ? "updateField" : "updateNamed", field, span: cursor.since(span), operands };
    } else if (cursor.accept("[")) {
      const operands = [whole, inner(cursor)];
      if (cursor.at("..")) cursor.unsupported("array slices");
      if (cursor.accept(":=")) operands.push(inner(cursor));
      cursor.expect("]");
      whole = { kind: operands.length === 2 ? "index" : "update", span: cursor.since(span), operands };
    } else return whole;
  }
}

function parseLabel(cursor: Cursor): Name {
  const { token } = cursor;
  return cursor.accept("true") || cursor.accept("false") ? { text: token.text, span: token } : cursor.name();
}

/** Parses from `when`, `whenot` or `whennot` on. */
export function parseSampler(cursor: Cursor): Sampler {
  const keyword = cursor.next();
  const parenthesised = cursor.accept("(");
  const negated = keyword.text !== "when" || cursor.accept("not");
  let label: Name = { text: String(!negated), span: keyword };
  if (!negated && cursor.peek(1).text === "(") label = parseLabel(cursor);
  const enclosed = cursor.accept("(");
  const variable = cursor.name("the name of a clock variable");
  const hint = "a clock is one variable: give the condition a name";
  if (enclosed) cursor.expect(")", hint);
  if (parenthesised) cursor.expect(")", hint);
  return { variable, label };
}

/** `merge(c; a; b)`, `merge c (A -> a) (B -> b)` or `merge c a b`. */
function parseMerge(cursor: Cursor, inner: Inner): Expression {
  const start = cursor.next();
  const enclosed = cursor.accept("(");
  const selector = cursor.name("the name of a clock variable");
  const operands: Expression[] = [];
  const labels: Name[] = [];
  if (enclosed) {
    while (cursor.accept(";")) operands.push(inner(cursor));
    cursor.expect(")");
  } else if (cursor.at("(") && /^[-=]>$/.test(cursor.peek(2).text) && cursor.peek(1).kind !== "int") {
    while (cursor.accept("(")) {
      labels.push(parseLabel(cursor));
      if (!cursor.accept("=>")) cursor.expect("->");
      operands.push(inner(cursor));
      cursor.expect(")");
    }
  } else operands.push(parseBranch(cursor, inner), parseBranch(cursor, inner));
  return { kind: "merge", selector, labels: labels.length ? labels : undefined, span: cursor.since(start), operands };
}

function parseBranch(cursor: Cursor, inner: Inner): Expression {
  const { token } = cursor;
  if (cursor.at("(")) return list(parseArguments(cursor, inner), token);
  if (token.kind === "name") return { kind: "name", name: token.text, span: cursor.next(), operands: NONE };
  return parsePrimary(cursor, inner);
}

interface CallHead {
  readonly callee: Name;
  readonly activation?: Activation;
  readonly restart?: Expression;
  readonly condition?: Expression;
  readonly defaults?: readonly Expression[];
}

function list(operands: readonly Expression[], fallback: Span): Expression {
  return operands.length === 1 ? operands[0] : { kind: "list", span: operands[0]?.span ?? fallback, operands };
}

function call(cursor: Cursor, start: Span, head: CallHead, args: readonly Expression[]): Expression {
  const { callee, activation = "always", restart, condition, defaults = NONE } = head;
  const span = cursor.since(start);
  const groups = [args, restart ? [restart] : NONE, condition ? [condition] : NONE, defaults];
  const operands = groups.map((group): Expression => ({ kind: "list", span, operands: group }));
  return { kind: "call", callee, activation, span, operands };
}

function parseArguments(cursor: Cursor, inner: Inner): Expression[] {
  cursor.expect("(");
  const args = cursor.at(")") ? [] : cursor.separated(",", () => inner(cursor));
  cursor.expect(")");
  return args;
}

/** `condact(c, f(args), defaults)`, or with a restart condition after `c`. */
function parseCondact(cursor: Cursor, inner: Inner): Expression {
  const start = cursor.next();
  cursor.expect("(");
  const condition = inner(cursor);
  cursor.expect(",");
  const restarted = cursor.at("(");
  const head = restarted ? parseHead(cursor, inner) : { callee: cursor.name("a node call") };
  if (head.activation) cursor.fail("syntax", "`condact` already says when the node runs", "remove `activate`");
  const args = parseArguments(cursor, inner);
  const defaults = cursor.accept(",") ? cursor.separated(",", () => inner(cursor)) : NONE;
  cursor.expect(")");
  return call(cursor, start, { ...head, activation: "hold", condition, defaults }, args);
}

function parseActivated(cursor: Cursor, inner: Inner): Expression {
  const start = cursor.token;
  const head = parseHead(cursor, inner);
  return call(cursor, start, head, parseArguments(cursor, inner));
}

/** `(restart f every r)` or `(activate f every c …)`. */
function parseHead(cursor: Cursor, inner: Inner): CallHead {
  cursor.expect("(");
  const head = cursor.accept("restart") ? parseRestart(cursor, inner) : parseActivate(cursor, inner);
  cursor.expect(")");
  return head;
}

function parseRestart(cursor: Cursor, inner: Inner): CallHead {
  const callee = cursor.name("a node name");
  cursor.expect("every");
  return { callee, restart: inner(cursor) };
}

function parseActivate(cursor: Cursor, inner: Inner): CallHead {
  cursor.expect("activate");
  const restarted = cursor.accept("(") && cursor.expect("restart");
  const head = restarted ? parseRestart(cursor, inner) : { callee: cursor.name("a node name") };
  if (restarted) cursor.expect(")");
  cursor.expect("every");
  const condition = inner(cursor);
  const restart = !restarted && cursor.accept("restart") && cursor.expect("every") ? inner(cursor) : head.restart;
  const held = cursor.accept("initial");
  if (!held && !cursor.at("default")) return { ...head, restart, condition, activation: "sampled" };
  cursor.expect("default");
  const defaults = cursor.separated(",", () => inner(cursor));
  return { ...head, restart, condition, defaults, activation: held ? "hold" : "default" };
}
