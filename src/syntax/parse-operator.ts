import { type CallHead, callOf, NONE, namedOperator } from "./build";
import type { Cursor } from "./cursor";
import { binaryOperator, precedencesOf } from "./precedence";
import type { Expression, Iteration, Name, Operator, StaticArgument } from "./tree";

/** Calls, and what they can apply: nodes with their static arguments, operators, iterators and activations. */

const ITERATOR = /^(map|fold|mapfold)(w?)(i?)$/;
/** Lustre v6's names for iterators and for operators. */
const V6_ITERATORS = new Map(Object.entries({ red: "fold", fill: "mapfold", fillred: "mapfold" }));
const V6_OPERATORS = new Map(
  Object.entries({
    plus: "+",
    minus: "-",
    times: "*",
    slash: "/",
    uminus: "negate",
    impl: "=>",
    eq: "=",
    neq: "<>",
  }).concat(Object.entries({ lt: "<", lte: "<=", gt: ">", gte: ">=", int2real: "real", real2int: "floor" })),
);
const UNARY = new Set(["not", "pre", "if", "real", "negate", "floor"]);

function atIterator(cursor: Cursor, distance = 0): boolean {
  const { text } = cursor.peek(distance);
  return (ITERATOR.test(text) || V6_ITERATORS.has(text) || text === "boolred") && !cursor.declared.has(text);
}

/** How many tokens the name in `(+)` or `(++)` has, if one starts here. */
function symbolicNameLength(cursor: Cursor): number {
  if (!cursor.at("(")) return 0;
  let length = 0;
  while (/^([-+*/=<>&|@^%]+|or|and|xor|not)$/.test(cursor.peek(length + 1).text)) length++;
  return cursor.peek(length + 1).text === ")" ? length : 0;
}

/** The name of a node, which in Heptagon may be made of symbols, as in `(++)`. */
export function parseNodeName(cursor: Cursor): Name {
  const length = symbolicNameLength(cursor);
  if (length === 0) return cursor.qualifiedName("the name of a node");
  const start = cursor.next();
  const text = Array.from({ length }, () => cursor.next().text).join("");
  cursor.next();
  return { text, span: cursor.since(start) };
}

/** Whether a call starts here with something other than a plain name. */
export function atSpecialCall(cursor: Cursor): boolean {
  const next = cursor.peek(1);
  if (cursor.at("(")) {
    if (next.kind !== "name") return next.text === "$" || symbolicNameLength(cursor) > 0;
    if (next.text === "activate" || next.text === "restart") return !cursor.declared.has(next.text);
    if (atIterator(cursor, 1) && !cursor.atDouble("<", 2)) return !/^[<[]$/.test(cursor.peek(2).text);
    return cursor.atDouble("<", 2) && cursor.scanBracket(0).inside.at(-1) === ">";
  }
  if (cursor.at("$") || cursor.at("condact")) return true;
  return cursor.atName() && (cursor.atDouble("<", 1) || (cursor.at("Lustre") && next.text === "::"));
}

/** The rest of a call whose head has been read. */
export function parseCall(cursor: Cursor, head: CallHead, start = head.callee.span): Expression {
  const args = cursor.parenthesised(() => cursor.expression());
  const restarted = !head.restart && !head.activation && !cursor.atAwaited() && cursor.accept("every");
  return callOf(restarted ? { ...head, restart: cursor.expression() } : head, args, cursor.since(start));
}

export function parseSpecialCall(cursor: Cursor): Expression {
  const start = cursor.token;
  return cursor.at("condact") ? parseCondact(cursor) : parseCall(cursor, parseHead(cursor), start);
}

/** `condact(c, f(args), defaults)`, or Lustre v6's `condact<<f, defaults>>(c, args)`. */
function parseCondact(cursor: Cursor): Expression {
  const start = cursor.next();
  const expressions = (): Expression[] => cursor.separated(",", () => cursor.expression());
  if (cursor.atDouble("<")) {
    const [callee, defaults] = inAngles(cursor, () => {
      const operator = parseOperator(cursor);
      return [operator, acceptSeparator(cursor) ? expressions() : NONE] as const;
    });
    const [condition, ...args] = cursor.parenthesised(() => cursor.expression());
    if (!condition) cursor.expected("a condition among the arguments of `condact`");
    return callOf({ callee, activation: "hold", condition, defaults }, args, cursor.since(start));
  }
  cursor.expect("(");
  const condition = cursor.expression();
  cursor.expect(",");
  const head = parseHead(cursor);
  if (head.activation) cursor.fail("syntax", "`condact` already says when the node runs", "remove `activate`");
  const args = cursor.parenthesised(() => cursor.expression());
  const defaults = cursor.accept(",") ? expressions() : NONE;
  cursor.expect(")");
  return callOf({ ...head, activation: "hold", condition, defaults }, args, cursor.since(start));
}

/** An operator that takes nothing but its arguments at run time. */
export function parseOperator(cursor: Cursor): Operator {
  if (!cursor.accept("node")) cursor.accept("function");
  const { callee, leading, activation, restart } = parseHead(cursor);
  if (!leading?.length && !activation && !restart) return callee;
  return cursor.unsupported("conditions and defaults inside an operator that is passed on", "wrap it in a node");
}

function parseHead(cursor: Cursor): CallHead {
  return cursor.nested(() => {
    const symbolic = symbolicNameLength(cursor);
    if (symbolic > 1) return { callee: namedOperator(parseNodeName(cursor)) };
    const closer = cursor.accept("(") ? ")" : cursor.accept("$") ? "$" : undefined;
    if (!closer) return parseBareHead(cursor);
    const keyword = closer === ")" && (cursor.atKeyword("activate") || cursor.atKeyword("restart"));
    const head = keyword ? parseActivation(cursor) : parseHead(cursor);
    cursor.expect(closer);
    return head;
  });
}

function parseBareHead(cursor: Cursor): CallHead {
  const start = cursor.token;
  if (atIterator(cursor)) return parseIterator(cursor);
  const builtIn = cursor.at("Lustre") && cursor.peek(1).text === "::" && cursor.next() && cursor.next();
  if (!builtIn && cursor.atName() && !/^(fby|times)$/.test(start.text))
    return { callee: parseNamed(cursor, parseNodeName(cursor)) };
  const { text } = cursor.token;
  const known = builtIn && (V6_OPERATORS.get(text) ?? V6_OPERATORS.get(text.replace(/^[ir]/, "")));
  const symbol = known || text;
  if (!UNARY.has(symbol) && !precedencesOf("lus").binary.has(symbol)) cursor.expected("a node or an operator");
  cursor.next();
  return { callee: { kind: "primitive", operator: binaryOperator(symbol), span: cursor.since(start) } };
}

/** `f`, `f@<T>` or `f<<statics>>`. */
export function parseNamed(cursor: Cursor, name: Name): Operator & { kind: "named" } {
  const types = cursor.typeArguments();
  const statics = cursor.atDouble("<") ? staticList(cursor, () => parseStaticArgument(cursor)) : NONE;
  return { kind: "named", name, types, statics, span: cursor.since(name.span) };
}

function acceptSeparator(cursor: Cursor): boolean {
  return cursor.accept(",") || cursor.accept(";");
}

function inAngles<T>(cursor: Cursor, parse: () => T): T {
  cursor.expect("<");
  cursor.expect("<");
  const content = parse();
  cursor.expect(">");
  cursor.closeAngle();
  return content;
}

/** `<< item, … >>`. */
export function staticList<T>(cursor: Cursor, item: () => T): T[] {
  return inAngles(cursor, () => {
    const items = [item()];
    while (acceptSeparator(cursor)) items.push(item());
    return items;
  });
}

function parseStaticArgument(cursor: Cursor): StaticArgument {
  if (cursor.accept("const")) return { kind: "constant", value: cursor.expression() };
  const endsAfter = (distance: number): boolean => /^[,;>]$/.test(cursor.peek(distance).text);
  const basic = /^(bool|int|real|subrange)$/.test(cursor.token.text) && cursor.peek(1).text !== "(";
  if (basic || cursor.accept("type")) return { kind: "type", value: cursor.type() };
  const marked = cursor.at("node") || cursor.at("function");
  const bare = cursor.token.kind === "symbol" && !/^(true|false)$/.test(cursor.token.text) && endsAfter(1);
  if (marked || bare || atSpecialCall(cursor)) return { kind: "node", value: parseOperator(cursor) };
  return { kind: "constant", value: cursor.expression() };
}

/** `activate f every c …` or `restart f every r`, inside parentheses. */
function parseActivation(cursor: Cursor): CallHead {
  const restarts = cursor.next().text === "restart";
  const inner = cursor.awaiting("every", () => parseHead(cursor));
  if (inner.activation || (restarts && inner.restart)) {
    cursor.unsupported(
      "two activations, or a restart around one,",
      "put `restart` inside `activate`, or wrap the call in a node",
    );
  }
  cursor.expect("every");
  if (restarts) return { ...inner, restart: cursor.expression() };
  const condition = cursor.expression();
  const restart =
    !inner.restart && cursor.accept("restart") && cursor.expect("every") ? cursor.expression() : inner.restart;
  const held = cursor.accept("initial");
  if (!held && !cursor.at("default")) return { ...inner, restart, condition, activation: "sampled" };
  cursor.expect("default");
  const defaults = cursor.separated(",", () => cursor.expression());
  return { ...inner, restart, condition, defaults, activation: held ? "hold" : "default" };
}

/** Whether the `<< >>` after the next name has another after it. */
function hasSecondList(cursor: Cursor): boolean {
  for (let distance = 1; cursor.peek(distance).kind !== "end" && cursor.peek(distance).text !== ";"; distance++) {
    if (cursor.atDouble(">", distance) && cursor.peek(distance + 2).text !== ">")
      return cursor.atDouble("<", distance + 2);
  }
  return false;
}

/** Scade's `map f <<n>>`, Heptagon's `map<<n>> f`, and Lustre v6's `map<<f, n>>`. */
function parseIterator(cursor: Cursor): CallHead {
  const start = cursor.next();
  const sizeList = (): Expression[] => staticList(cursor, () => cursor.expression());
  if (start.text === "boolred") return { callee: { kind: "boolred", bounds: sizeList(), span: cursor.since(start) } };
  const [, family, partial, indexed] = ITERATOR.exec(V6_ITERATORS.get(start.text) ?? start.text) as string[];
  const accumulatorLast = cursor.dialect.name === "ept" && cursor.atDouble("<");
  const accumulators = family === "map" ? 0 : cursor.token.kind === "int" ? Number(cursor.next().text) : 1;
  let step: Operator;
  let sizes: Expression[];
  let shared: readonly Expression[] = NONE;
  if (accumulatorLast) {
    sizes = sizeList();
    step = parseOperator(cursor);
    if (cursor.accept("<")) {
      shared = cursor.parenthesised(() => cursor.expression());
      cursor.closeAngle();
    }
  } else if (cursor.atDouble("<")) {
    [step, sizes] = inAngles(cursor, () => {
      const operator = parseOperator(cursor);
      return [operator, acceptSeparator(cursor) ? [cursor.expression()] : cursor.expected("`,` and a size")];
    });
  } else {
    // In `map f <<n>>` the last list is the size, not a static argument of `f`.
    step =
      cursor.atName() && !atIterator(cursor) && !hasSecondList(cursor)
        ? namedOperator(parseNodeName(cursor))
        : parseOperator(cursor);
    sizes = sizeList();
  }
  const condition = partial && cursor.expect("if") ? [cursor.expression()] : NONE;
  const given =
    partial && family !== "fold" && cursor.expect("default") ? cursor.separated(",", () => cursor.expression()) : NONE;
  const defaults = given.flatMap((value) => (value.kind === "list" ? value.operands : [value]));
  const iteration: Iteration = {
    name: start.text,
    accumulators,
    maps: family !== "fold",
    indexed: indexed !== "",
    partial: partial !== "",
    defaults: defaults.length,
    shared: shared.length,
    accumulatorLast,
  };
  return {
    callee: { kind: "iterator", iteration, step, sizes, span: cursor.since(start) },
    leading: [...condition, ...defaults, ...shared],
  };
}
