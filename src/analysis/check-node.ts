import type { Span } from "../base/source";
import { BOOL } from "../base/types";
import type * as syntax from "../syntax/tree";
import { checkExpression, checkSampler } from "./check-expression";
import { checkType, declareConstant } from "./check-globals";
import { type Expression, type Node, readVariable, type Statement, type Variable } from "./checked";
import type { Scope } from "./scope";
import { expectTypes } from "./typing";

/** A node whose signature is known, and the scope in which to check its body. */
export interface OpenNode {
  readonly node: Node;
  readonly scope: Scope;
}

export function checkSignature(globals: Scope, source: syntax.NodeDeclaration): OpenNode | undefined {
  const { name, stateless, markedMain } = source;
  const variables = { input: [] as Variable[], output: [] as Variable[], local: [] as Variable[] };
  const node: Node = {
    name: name.text,
    span: name.span,
    stateless,
    markedMain,
    inputs: variables.input,
    outputs: variables.output,
    locals: variables.local,
    body: undefined,
    callees: new Map(),
    usesClocks: false,
  };
  const scope: Scope = { ...globals, values: globals.values.inner(), node };
  for (const constant of source.constants) declareConstant(scope, constant);

  const sampled: [Variable, syntax.Sampler][] = [];
  let complete = true;
  const declare = (declarations: readonly syntax.VariableDeclaration[], role: keyof typeof variables): void => {
    let type: Variable["type"] | undefined;
    declarations.forEach(({ name, type: written, sampler, constant }, i) => {
      if (written !== declarations[i - 1]?.type) type = checkType({ ...scope, node: undefined }, written);
      const variable = type && { name: name.text, type, role, span: name.span, constant };
      scope.values.declare(name, () => variable && readVariable(variable, name.span));
      if (variable) variables[role].push(variable);
      else if (role !== "local") complete = false;
      if (variable && sampler) sampled.push([variable, sampler]);
    });
  };
  declare(source.inputs, "input");
  declare(source.outputs, "output");
  declare(source.locals, "local");
  for (const [variable, sampler] of sampled) variable.sampler = checkSampler(scope, sampler);
  for (const constant of source.constants) scope.values.lookUp(constant.name.text, constant.name.span);
  return complete ? { node, scope } : undefined;
}

/** Where each variable is defined. */
type Definitions = Map<Variable, Span>;

export function checkBody({ node, scope }: OpenNode, body: readonly syntax.Statement[]): void {
  const defined: Definitions = new Map();
  node.body = checkStatements(scope, body, defined, false);
  for (const variable of [...node.outputs, ...node.locals]) {
    if (defined.has(variable)) continue;
    const hint = `add \`${variable.name} = …;\`, or remove the declaration`;
    scope.diagnostics.error("definition", `\`${variable.name}\` has no equation`, variable.span, { hint });
  }
}

function checkStatements(
  scope: Scope,
  all: readonly syntax.Statement[],
  defined: Definitions,
  inBlock: boolean,
): Statement[] {
  return all.flatMap((source) => checkStatement(scope, source, defined, inBlock) ?? []);
}

function checkStatement(
  scope: Scope,
  source: syntax.Statement,
  defined: Definitions,
  inBlock: boolean,
): Statement | undefined {
  if (source.kind === "if") return checkIfBlock(scope, source, defined);
  if (source.kind === "equation") return checkEquation(scope, source, defined);
  const what = source.kind === "assert" ? "an assertion" : "a property";
  if (inBlock) {
    const hint = "move it after the block, as `condition => …`";
    return scope.diagnostics.error("unsupported", `${what} inside an \`if\` block is not supported`, source.span, {
      hint,
    });
  }
  const condition = checkCondition(scope, source.condition, what);
  return condition && { ...source, condition };
}

function checkCondition(scope: Scope, source: syntax.Expression, what: string): Expression | undefined {
  const condition = checkExpression(scope, source);
  return condition && expectTypes(scope, condition, [BOOL], what) ? condition : undefined;
}

function define(scope: Scope, variable: Variable, span: Span, defined: Definitions): void {
  const earlier = defined.get(variable);
  if (!earlier) defined.set(variable, span);
  else {
    const note = `the first equation is on line ${earlier.source.position(earlier.start).line}`;
    const hint = "a stream has one equation; choose between values with `if`";
    scope.diagnostics.error("definition", `\`${variable.name}\` is defined twice`, span, { note, hint });
  }
}

function checkEquation(
  scope: Scope,
  source: syntax.Statement & { kind: "equation" },
  defined: Definitions,
): Statement | undefined {
  const targets = source.targets.map(({ text, span }): Variable | undefined => {
    const meaning = scope.values.lookUp(text, span);
    if (!meaning) return undefined;
    if (meaning.kind !== "variable" || meaning.variable.role === "input") {
      const message = `\`${text}\` is ${meaning.kind === "variable" ? "an input" : "a constant"}, so it cannot be defined`;
      return scope.diagnostics.error("definition", message, span, { hint: "only outputs and locals have equations" });
    }
    define(scope, meaning.variable, span, defined);
    return meaning.variable;
  });
  const value = checkExpression(scope, source.value);
  if (!value || !targets.every((target) => target !== undefined)) return undefined;
  const what = `the value of \`${targets.map(({ name }) => name).join(", ") || "()"}\``;
  const types = targets.map(({ type }) => type);
  return expectTypes(scope, value, types, what) ? { kind: "equation", targets, value, span: source.span } : undefined;
}

function checkIfBlock(
  scope: Scope,
  source: syntax.Statement & { kind: "if" },
  defined: Definitions,
): Statement | undefined {
  const conditions = source.conditions.map((condition) => checkCondition(scope, condition, "the condition of `if`"));
  const inBranches = source.branches.map((): Definitions => new Map());
  const branches = source.branches.map((branch, i) => checkStatements(scope, branch, inBranches[i], true));
  for (const [variable, span] of new Map(inBranches.flatMap((definitions) => [...definitions]))) {
    define(scope, variable, span, defined);
    if (inBranches.every((definitions) => definitions.has(variable))) continue;
    const hint = "define it in every branch, `else` included";
    scope.diagnostics.error("definition", `\`${variable.name}\` is defined in only some branches`, span, { hint });
  }
  if (!conditions.every((condition) => condition !== undefined)) return undefined;
  return { kind: "if", conditions, branches, span: source.span };
}
