import type { Cursor } from "./cursor";
import type { Expression, Name } from "./tree";

/** Reading and updating the parts of records and arrays. */

interface Path {
  readonly path: (Name | undefined)[];
  readonly indices: Expression[];
}

/** `[i].field[j]`. */
function parsePath(cursor: Cursor): Path {
  const path: Path["path"] = [];
  const indices: Expression[] = [];
  do {
    if (cursor.accept(".")) path.push(cursor.name("a field name"));
    else {
      cursor.expect("[");
      path.push(undefined);
      indices.push(cursor.expression());
      cursor.expect("]");
    }
  } while (cursor.at("[") || cursor.atModifier("."));
  return { path, indices };
}

/** From `with` on in `a with [i] = v`, `r with .f = v` or `r with f = v; g = w`. */
export function parseWith(cursor: Cursor, base: Expression): Expression {
  let whole = base;
  cursor.expect("with");
  do {
    const { path, indices } = cursor.atName() ? { path: [cursor.name()], indices: [] } : parsePath(cursor);
    cursor.expect("=");
    const operands = [whole, cursor.expression(), ...indices];
    whole = { kind: "update", path, span: cursor.since(base.span), operands };
  } while (cursor.accept(";") && cursor.atName());
  return whole;
}

/** Field and element accesses, slices and updates. `operand` reads a literal or the like. */
export function parseSuffixes(cursor: Cursor, base: Expression, operand: () => Expression): Expression {
  let whole = base;
  for (;;) {
    const { span } = whole;
    if (cursor.token.kind !== "symbol") return whole;
    if (cursor.acceptModifier(".")) {
      whole = { kind: "field", field: cursor.name(), span: cursor.since(span), operands: [whole] };
    } else if (cursor.at(".") && cursor.peek(1).text === "[") {
      cursor.next();
      const { path, indices } = parsePath(cursor);
      cursor.expect("default", "`a.[i]` needs a value for when `i` is outside the array");
      const operands = [whole, cursor.expression(), ...indices];
      return { kind: "project", path, span: cursor.since(span), operands };
    } else if (cursor.accept(".%")) {
      const operands = [whole, operand()];
      whole = { kind: "index", span: cursor.since(span), operands };
    } else if (cursor.at("{") && cursor.peek(1).kind === "name" && cursor.peek(2).text === ":=") {
      const field = cursor.next() && cursor.name("a field name");
      const operands = [whole, cursor.expect(":=") && cursor.expression()];
      cursor.expect("}");
      whole = { kind: "update", path: [field], span: cursor.since(span), operands };
    } else if (cursor.accept("[")) whole = parseBrackets(cursor, whole);
    else return whole;
  }
}

function parseAssignment(cursor: Cursor, whole: Expression, position: Expression): Expression {
  const value = cursor.expect(":=") && cursor.expression();
  const span = cursor.since(whole.span);
  return position.kind === "name"
    ? { kind: "updateNamed", field: { text: position.name, span: position.span }, operands: [whole, value], span }
    : { kind: "update", path: [undefined], operands: [whole, value, position], span };
}

/** After the `[` of `a[i]`, `a[i := v]`, `x[7:4]`, `a[i..j step k]` or `a[>i<]`. */
function parseBrackets(cursor: Cursor, whole: Expression): Expression {
  const clamped = cursor.accept(">");
  const position = cursor.expression();
  const close = (): Expression["span"] => cursor.expect("]") && cursor.since(whole.span);
  if (clamped && cursor.expect("<")) return { kind: "clampedIndex", span: close(), operands: [whole, position] };
  if (cursor.at(":=")) {
    let updated = parseAssignment(cursor, whole, position);
    while (cursor.accept(";")) updated = parseAssignment(cursor, updated, cursor.expression());
    return { ...updated, span: close() };
  }
  if (cursor.accept(":")) return { kind: "bits", operands: [whole, position, cursor.expression()], span: close() };
  if (!cursor.accept("..")) return { kind: "index", span: close(), operands: [whole, position] };
  const operands = [whole, position, cursor.expression()];
  if (cursor.accept("step")) operands.push(cursor.expression());
  return { kind: "slice", span: close(), operands };
}
