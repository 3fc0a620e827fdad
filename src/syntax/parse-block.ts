import { blockOf } from "./build";
import type { Cursor } from "./cursor";
import { atLocals, parseLocals, scoped } from "./parse-variables";
import type { Block, Returns, Statement, VariableDeclaration } from "./tree";

/** Lists of statements, with their locals. */

/** Words that belong to a construct around the statements, unless an equation starts with one. */
const ENDINGS = new Set(
  `tel end done every until unless state initial final returns default otherwise else elsif fi | } let
   restart resume continue then node function fun type const`.split(/\s+/),
);

/** Whether the next word starts an equation, and so is no keyword. */
export function atEquation(cursor: Cursor): boolean {
  return cursor.atName() && /^[=,[.]$/.test(cursor.peek(1).text);
}

export function atEndOfStatements(cursor: Cursor): boolean {
  return cursor.atEnd() || (ENDINGS.has(cursor.token.text) && !atEquation(cursor));
}

/** The last `;` of a list is optional. */
export function endStatement(cursor: Cursor): void {
  if (!cursor.accept(";") && (cursor.atEnd() || !atEndOfStatements(cursor))) cursor.semicolon();
}

export function parseStatements(cursor: Cursor): Statement[] {
  const statements: Statement[] = [];
  while (!atEndOfStatements(cursor)) {
    const statement = cursor.statement();
    if (statement) statements.push(statement);
  }
  return statements;
}

/** `[sig …] [var …] let … tel`, one statement, or nothing. */
export function parseBlock(cursor: Cursor): Block {
  if (!cursor.at("let") && !atLocals(cursor)) {
    const statement = atEndOfStatements(cursor) ? undefined : cursor.statement();
    return blockOf(statement ? [statement] : []);
  }
  return scoped(cursor, () => {
    const locals = parseLocals(cursor);
    cursor.expect("let");
    const statements = parseStatements(cursor);
    cursor.expect("tel");
    cursor.accept(";");
    return { locals, statements };
  });
}

/** `[var …] do [var … in] statements [done]`. */
export function parseDoBlock(cursor: Cursor): Block {
  return scoped(cursor, () => {
    const before = parseLocals(cursor);
    cursor.expect("do");
    const inner = (): VariableDeclaration[] => cursor.awaiting("in", () => parseLocals(cursor));
    const declares = atLocals(cursor) && cursor.lookAhead(() => inner() && cursor.at("in"));
    const after = declares ? inner() : [];
    if (declares) cursor.expect("in");
    return { locals: [...before, ...after], statements: parseStatements(cursor) };
  });
}

export function atDoBlock(cursor: Cursor): boolean {
  return atLocals(cursor)
    ? cursor.lookAhead(() => scoped(cursor, () => parseLocals(cursor)) && cursor.at("do"))
    : cursor.at("do") && !atEquation(cursor);
}

/** `returns x, y;` or `returns ..;`. */
export function parseReturns(cursor: Cursor): Returns {
  cursor.expect("returns");
  const listed = cursor.at(";")
    ? []
    : cursor.separated(",", () => (cursor.accept("..") ? undefined : cursor.name("a variable name or `..`")));
  endStatement(cursor);
  return listed.every((name) => name !== undefined) ? listed : undefined;
}
