import type * as syntax from "../../syntax/tree";

/** What can be told of statements before they are checked. */

function actionsOf(arms: readonly syntax.Arm[]): syntax.Block[] {
  return arms.flatMap(({ action, target }) => [
    ...(action ? [action] : []),
    ...(target.kind === "fork" ? actionsOf(target.arms) : []),
  ]);
}

/** A state as two blocks: what runs while it is selected, and what runs while it is active. */
export function blocksOfState({ strong, body, weak, parameters }: syntax.State): readonly [syntax.Block, syntax.Block] {
  const nested = (arms: readonly syntax.Arm[]): syntax.Statement[] =>
    actionsOf(arms).map((action) => ({ kind: "block", body: action, span: arms[0].span }));
  return [
    { locals: parameters, statements: nested(strong) },
    { locals: [...parameters, ...body.locals], statements: [...body.statements, ...nested(weak)] },
  ];
}

export function blocksIn(statement: syntax.Statement): readonly syntax.Block[] {
  if (statement.kind === "automaton") return statement.states.flatMap(blocksOfState);
  return "branches" in statement ? statement.branches : "body" in statement ? [statement.body] : [];
}

/** The name that an equation's target starts with. */
export function rootOf(target: syntax.Expression): syntax.Name {
  let root = target;
  while (root.operands.length > 0) [root] = root.operands;
  return { text: root.kind === "name" ? root.name : "", span: root.span };
}

/** The names from outside a block that it defines or emits, each where it first does. */
export function definedIn({ locals, statements }: syntax.Block): ReadonlyMap<string, syntax.Name> {
  const names = new Map<string, syntax.Name>();
  for (const statement of statements)
    for (const name of definedBy(statement)) if (!names.has(name.text)) names.set(name.text, name);
  for (const { name } of locals) names.delete(name.text);
  return names;
}

const known = new WeakMap<syntax.Statement, readonly syntax.Name[]>();

function definedBy(statement: syntax.Statement): readonly syntax.Name[] {
  if (statement.kind === "equation") return statement.targets.map(rootOf);
  if (statement.kind === "emit") return [statement.signal];
  const listed =
    statement.kind === "frame" ? statement.variables : "returns" in statement ? (statement.returns ?? []) : [];
  const names = known.get(statement) ?? [
    ...blocksIn(statement).flatMap((block) => [...definedIn(block).values()]),
    ...listed,
  ];
  known.set(statement, names);
  return names;
}
