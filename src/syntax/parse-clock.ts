import { listOf, nameExpression } from "./build";
import type { Cursor } from "./cursor";
import type { ClockAnnotation, Expression, Name, Sampler } from "./tree";

/** Samplings, declared clocks and `merge`. */

export function atWhen({ token: { text } }: Cursor): boolean {
  return text === "when" || text === "whenot" || text === "whennot";
}

function parseLabel(cursor: Cursor): Name {
  const { token } = cursor;
  return cursor.accept("true") || cursor.accept("false") ? { text: token.text, span: token } : cursor.qualifiedName();
}

/** Parses from `when`, `on` or one of their negations on. */
export function parseSampler(cursor: Cursor): Sampler {
  const keyword = cursor.next();
  const parenthesised = cursor.accept("(");
  const negated = keyword.text.endsWith("ot") || cursor.accept("not");
  let label: Name = { text: String(!negated), span: keyword };
  if (!negated && cursor.lookAhead(() => parseLabel(cursor) && cursor.accept("(") && cursor.peek(1).text === ")")) {
    label = parseLabel(cursor);
  }
  const enclosed = cursor.accept("(");
  const variable = cursor.qualifiedName("the name of a clock variable");
  if (parenthesised && cursor.accept("match")) label = parseLabel(cursor);
  const hint = "a clock is one variable: give the condition a name";
  if (enclosed) cursor.expect(")", hint);
  if (parenthesised) cursor.expect(")", hint);
  return { variable, label };
}

/** `when c`, `on c` or `:: . on c on d`, if one follows. */
export function parseClockAnnotation(cursor: Cursor): ClockAnnotation | undefined {
  let clock: ClockAnnotation | undefined;
  if (cursor.accept("::")) {
    const variable = cursor.accept(".") ? undefined : cursor.name("`.` or the name of a clock variable");
    clock = variable ? { variable, label: { text: "true", span: variable.span } } : "base";
  }
  while (atWhen(cursor) || cursor.at("on") || cursor.at("onot")) clock = parseSampler(cursor);
  return clock;
}

/** `merge(c; a; b)`, `merge c (A -> a) (B -> b)` or `merge c a b`. `operand` reads a literal or the like. */
export function parseMerge(cursor: Cursor, operand: () => Expression): Expression {
  const start = cursor.next();
  const enclosed = cursor.accept("(");
  const selector = cursor.qualifiedName("the name of a clock variable");
  const operands: Expression[] = [];
  const labels: Name[] = [];
  const branch = (): Expression => {
    const { token } = cursor;
    if (token.kind === "name") return nameExpression(cursor.qualifiedName());
    return cursor.at("(")
      ? listOf(
          cursor.parenthesised(() => cursor.expression()),
          cursor.since(token),
        )
      : operand();
  };
  if (enclosed) {
    while (cursor.accept(";")) operands.push(cursor.expression());
    cursor.expect(")");
  } else if (cursor.lookAhead(() => cursor.accept("(") && parseLabel(cursor) && /^[-=]>$/.test(cursor.token.text))) {
    while (cursor.accept("(")) {
      labels.push(parseLabel(cursor));
      if (!cursor.accept("=>")) cursor.expect("->");
      operands.push(cursor.expression());
      cursor.expect(")");
    }
  } else operands.push(branch(), branch());
  return { kind: "merge", selector, labels: labels.length ? labels : undefined, span: cursor.since(start), operands };
}
