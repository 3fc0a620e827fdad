import { spanText } from "../base/source";
import type { Cursor } from "./cursor";
import { parseExpression } from "./parse-expression";
import type { Expression, Statement } from "./tree";

const AFTER_FAULT = new Set([";", "tel", "node", "function"]);

const UNSUPPORTED_STATEMENTS = new Map([
  ["automaton", "automata"],
  ["frame", "`frame` blocks"],
  ["when", "`when` blocks"],
  ["cond", "`cond` blocks"],
  ["switch", "`switch` blocks"],
  ["present", "`present` blocks"],
  ["activate", "`activate` blocks"],
  ["reset", "`reset` blocks"],
  ["emit", "signals"],
]);

/** Parses `let … tel`. */
export function parseBody(cursor: Cursor): { statements: Statement[]; markedMain: boolean } {
  const statements: Statement[] = [];
  let markedMain = false;
  cursor.expect("let");
  while (!cursor.accept("tel")) {
    if (cursor.atEnd() || cursor.at("node") || cursor.at("function")) cursor.expected("`tel`");
    const wasBlock = cursor.at("if") || atUnsupported(cursor) !== undefined;
    const parsed = cursor.recovering(AFTER_FAULT, () => {
      if (cursor.at("--%MAIN") || cursor.at("--!MAIN")) markedMain = parseMainMark(cursor);
      else if (cursor.accept("--%IVC") || cursor.accept("--%REALIZABLE")) parseAnalysisHint(cursor);
      else statements.push(parseStatement(cursor));
    });
    // The rest of a faulty block would only give more errors about the same fault.
    while (!parsed && wasBlock && !cursor.at("tel") && !cursor.atEnd()) cursor.next();
    if (!parsed) cursor.accept(";");
  }
  if (!cursor.accept(";")) cursor.accept(".");
  return { statements, markedMain };
}

function parseMainMark(cursor: Cursor): boolean {
  cursor.next();
  const marked = !cursor.accept(":") || !cursor.accept("false");
  cursor.accept("true");
  cursor.accept(";");
  return marked;
}

/** `--%IVC` and `--%REALIZABLE` list variables for other analyses, and mean nothing to a safety check. */
function parseAnalysisHint(cursor: Cursor): void {
  if (!cursor.at(";")) cursor.separated(",", () => parseExpression(cursor));
  cursor.expect(";");
}

function atEquation(cursor: Cursor): boolean {
  return cursor.atName() && /^[=,]$/.test(cursor.peek(1).text);
}

function atUnsupported(cursor: Cursor): string | undefined {
  return atEquation(cursor) ? undefined : UNSUPPORTED_STATEMENTS.get(cursor.token.text);
}

function parseStatement(cursor: Cursor): Statement {
  const start = cursor.token;
  if (cursor.at("if")) return cursor.nested(() => parseIfBlock(cursor));
  if (cursor.accept("assert")) {
    const condition = parseExpression(cursor);
    cursor.semicolon();
    return { kind: "assert", condition, span: condition.span };
  }
  if (start.text.endsWith("PROPERTY") && start.kind === "symbol") return parseProperty(cursor);
  if (cursor.at("check") && !atEquation(cursor)) return parseProperty(cursor);
  const unsupported = atUnsupported(cursor);
  if (unsupported) cursor.unsupported(unsupported);

  const parenthesised = cursor.accept("(");
  const targets = parenthesised && cursor.at(")") ? [] : cursor.separated(",", () => cursor.name("an equation"));
  if (parenthesised) cursor.expect(")");
  if (cursor.at("[") || cursor.at(".")) {
    cursor.unsupported("equations for a part of a stream", "define the whole array or record in one equation");
  }
  cursor.expect("=");
  const value = parseExpression(cursor);
  const span = cursor.since(start);
  cursor.semicolon();
  return { kind: "equation", targets, value, span };
}

function parseProperty(cursor: Cursor): Statement {
  cursor.next();
  cursor.accept(":");
  const refuseReachability = (): void => {
    if (cursor.atKeyword("reachable")) cursor.unsupported("reachability queries", "check the negated condition");
  };
  refuseReachability();
  const label = cursor.token.kind === "string" ? cursor.next().text.slice(1, -1) : undefined;
  refuseReachability();
  const condition = parseExpression(cursor);
  if (cursor.at("provided"))
    cursor.unsupported(
      "`provided` clauses, which also ask that their premise be reachable,",
      "write `premise => property`",
    );
  cursor.semicolon();
  return { kind: "property", name: label || spanText(condition.span), condition, span: condition.span };
}

function parseIfBlock(cursor: Cursor): Statement {
  const span = cursor.next();
  const conditions: Expression[] = [];
  const branches: Statement[][] = [];
  const branch = (): Statement[] => {
    const statements: Statement[] = [];
    while (!/^(elsif|else|fi)$/.test(cursor.token.text) || atEquation(cursor)) {
      if (cursor.at("tel")) cursor.expected("`fi`", "an `if` block ends with `fi`");
      statements.push(parseStatement(cursor));
    }
    return statements;
  };
  do {
    conditions.push(parseExpression(cursor));
    cursor.expect("then");
    branches.push(branch());
  } while (cursor.accept("elsif"));
  branches.push(cursor.accept("else") ? branch() : []);
  cursor.expect("fi");
  cursor.accept(";");
  return { kind: "if", conditions, branches, span };
}
