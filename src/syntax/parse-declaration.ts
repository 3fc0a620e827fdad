import type { Cursor } from "./cursor";
import { parseExpression } from "./parse-expression";
import { parseSampler } from "./parse-primary";
import { parseBody } from "./parse-statement";
import { parseType } from "./parse-type";
import type {
  ConstantDeclaration,
  Declaration,
  Include,
  NodeDeclaration,
  TypeDeclaration,
  VariableDeclaration,
} from "./tree";

const AFTER_FAULT = new Set(["node", "function", "type"]);

const UNSUPPORTED_DECLARATIONS = new Map([
  ["contract", "contracts"],
  ["con", "contracts"],
  ["datatype", "algebraic datatypes"],
  ["package", "packages"],
  ["opaque", "`opaque` nodes"],
  ["transparent", "`transparent` nodes"],
]);

/** Hands over each item as soon as it is parsed, since an included file declares names for the text after it. */
export function parseDeclarations(cursor: Cursor, take: (item: Declaration | Include) => void): void {
  while (!cursor.atEnd()) cursor.recovering(AFTER_FAULT, () => parseGroup(cursor).forEach(take));
}

function refuseUnsupported(cursor: Cursor): void {
  const unsupported = UNSUPPORTED_DECLARATIONS.get(cursor.token.text);
  if (unsupported) cursor.unsupported(unsupported);
}

function parseGroup(cursor: Cursor): (Declaration | Include)[] {
  if (cursor.at("node") || cursor.at("function")) return [parseNode(cursor)];
  if (cursor.accept("const")) return repeated(cursor, () => parseConstants(cursor));
  if (cursor.accept("type")) return repeated(cursor, () => parseTypeDeclarations(cursor));
  if (cursor.accept("include")) {
    if (cursor.token.kind !== "string") cursor.expected("a file name in double quotes");
    const span = cursor.next();
    cursor.accept(";");
    return [{ kind: "include", path: span.text.slice(1, -1), span }];
  }
  refuseUnsupported(cursor);
  const hint = cursor.token.text.startsWith("--") ? "annotations belong between `let` and `tel`" : undefined;
  return cursor.expected("`node`, `function`, `type`, `const` or `include`", hint);
}

/** Several declarations under one keyword, each ending with `;`. */
function repeated<T>(cursor: Cursor, parse: () => T[]): T[] {
  const groups: T[][] = [];
  do {
    groups.push(parse());
    cursor.semicolon();
  } while (cursor.atName() && /^[=:,]$/.test(cursor.peek(1).text));
  return groups.flat();
}

function parseConstants(cursor: Cursor): ConstantDeclaration[] {
  const names = cursor.separated(",", () => cursor.name("the name of a constant"));
  const type = cursor.accept(":") ? parseType(cursor) : undefined;
  const value = (!type || cursor.at("=")) && cursor.expect("=") ? parseExpression(cursor) : undefined;
  for (const { text } of names) cursor.declare(text);
  return names.map((name) => ({ kind: "constant", name, type, value }));
}

function parseTypeDeclarations(cursor: Cursor): TypeDeclaration[] {
  const names = cursor.separated(",", () => cursor.name("the name of a type"));
  if (cursor.at(";")) cursor.unsupported("abstract types", "give the type a definition");
  if (cursor.at("<")) cursor.unsupported("polymorphic types");
  cursor.expect("=");
  const definition = parseType(cursor);
  if (definition.kind === "enum") for (const { text } of definition.constructors) cursor.declare(text);
  return names.map((name) => ({ kind: "type", name, definition }));
}

function parseVariables(cursor: Cursor): VariableDeclaration[] {
  const constant = cursor.accept("const");
  if (cursor.at("clock") && cursor.peek(1).kind === "name") cursor.next();
  const names = cursor.separated(",", () => cursor.name("a variable name"));
  cursor.expect(":");
  const type = parseType(cursor);
  if (cursor.at("|")) cursor.unsupported("refinement types");
  const sampler = /^when(n?ot)?$/.test(cursor.token.text) ? parseSampler(cursor) : undefined;
  return names.map((name) => ({ name, type, sampler, constant }));
}

function parseParameters(cursor: Cursor): VariableDeclaration[] {
  const groups: VariableDeclaration[][] = [];
  cursor.expect("(");
  while (!cursor.at(")")) {
    groups.push(parseVariables(cursor));
    if (!cursor.accept(";") && !cursor.accept(",")) break;
  }
  cursor.expect(")");
  return groups.flat();
}

function parseNode(cursor: Cursor): NodeDeclaration {
  const stateless = cursor.next().text === "function";
  const imported = cursor.peek(1).kind === "name" && cursor.accept("imported");
  if (cursor.at("rec") && cursor.peek(1).kind === "name") cursor.unsupported("recursive functions");
  const name = cursor.name("the name of the node");
  if (cursor.at("<")) cursor.unsupported("type and static parameters");
  const inputs = parseParameters(cursor);
  cursor.expect("returns");
  const outputs = parseParameters(cursor);
  cursor.accept(";");
  if (cursor.at("con")) refuseUnsupported(cursor);
  const header = { kind: "node", name, stateless, inputs, outputs } as const;
  if (imported || (stateless && !/^(var|let)$/.test(cursor.token.text) && !atLocalConstants(cursor))) {
    return { ...header, markedMain: false, locals: [], constants: [], body: undefined };
  }

  const outer = new Set(cursor.declared);
  let locals: VariableDeclaration[] = [];
  let constants: ConstantDeclaration[] = [];
  for (;;) {
    if (cursor.accept("var")) locals = locals.concat(repeated(cursor, () => parseVariables(cursor)));
    else if (cursor.accept("const")) constants = constants.concat(repeated(cursor, () => parseConstants(cursor)));
    else break;
  }
  for (const variable of [...inputs, ...outputs, ...locals]) cursor.declare(variable.name.text);
  try {
    const { statements, markedMain } = parseBody(cursor);
    return { ...header, markedMain, locals, constants, body: statements };
  } finally {
    for (const word of cursor.declared) if (!outer.has(word)) cursor.declared.delete(word);
  }
}

/** After a function's header, `const` starts either its own constants or, if it has no body, global ones. */
function atLocalConstants(cursor: Cursor): boolean {
  if (!cursor.at("const")) return false;
  let distance = 1;
  while (!/^(let|var|node|function|type|)$/.test(cursor.peek(distance).text)) distance++;
  return /^(let|var)$/.test(cursor.peek(distance).text);
}
