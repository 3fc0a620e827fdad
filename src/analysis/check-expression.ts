import { foldTree } from "../base/graph";
import type { Span } from "../base/source";
import { BOOL, REAL, type Type } from "../base/types";
import { counted, didYouMean } from "../base/wording";
import type * as syntax from "../syntax/tree";
import { checkAggregate } from "./check-aggregate";
import { checkOperator } from "./check-operator";
import { caseName, casesOf, type Expression, type Node, type Sampler, type Variable } from "./checked";
import type { Scope } from "./scope";
import { join } from "./type-relations";
import { agree, expectTypes, operation } from "./typing";

type Syntax<Kind> = syntax.Expression & { kind: Kind };

/** Resolves names and infers types. The result is `undefined` once an error in the expression has been reported. */
export function checkExpression(scope: Scope, root: syntax.Expression): Expression | undefined {
  return foldTree<syntax.Expression, Expression | undefined>(root, (source, operands) => {
    if (!operands.includes(undefined)) return checkForm(scope, source, operands as readonly Expression[]);
    if (source.kind === "call") scope.nodes.lookUp(source.callee.text, source.callee.span);
    return undefined;
  });
}

function checkForm(scope: Scope, source: syntax.Expression, operands: readonly Expression[]): Expression | undefined {
  const { span } = source;
  switch (source.kind) {
    case "boolean":
      return { kind: "constant", value: source.value, types: [BOOL], span, operands };
    case "real":
      return { kind: "constant", value: source.value, types: [REAL], span, operands };
    case "int": {
      const { value } = source;
      return { kind: "constant", value, types: [{ kind: "int", low: value, high: value }], span, operands };
    }
    case "name": {
      const meaning = scope.values.lookUp(source.name, span);
      if (!meaning || meaning.operands.length === 0) return meaning && { ...meaning, span };
      // Each use of a constant's expression has a clock of its own, so it needs a copy.
      return foldTree<Expression, Expression>(meaning, (part, copies) => ({ ...part, span, operands: copies }));
    }
    case "list":
      return { kind: "list", types: operands.flatMap(({ types }) => types), span, operands };
    case "if": {
      const conditionFits = expectTypes(scope, operands[0], [BOOL], "the condition of `if`");
      const types = agree(scope, operands.slice(1), "the branches of `if`", span);
      if (!conditionFits || !types) return undefined;
      const constant = operands.every(({ kind }) => kind === "constant");
      return constant ? operation("if", operands, types[0], span) : { kind: "if", types, span, operands };
    }
    case "unary":
    case "binary": {
      const { operator } = source;
      if (operator !== "pre" && operator !== "->" && operator !== "fby" && operator !== "current") {
        return checkOperator(scope, operator, operands, span);
      }
      const node = statefulNode(scope, `\`${operator}\``, span);
      if (node && operator === "current") node.usesClocks = true;
      const types = node && agree(scope, operands, `the two sides of \`${operator}\``, span);
      return types && { kind: operator, types, span, operands };
    }
    case "atMostOne":
      return checkOperator(scope, "atMostOne", operands, span);
    case "when": {
      const sampler = checkSampler(scope, source.sampler);
      return sampler && { kind: "when", sampler, types: operands[0].types, span, operands };
    }
    case "merge":
      return checkMerge(scope, source, operands);
    case "call":
      return checkCall(scope, source, operands);
    default:
      return checkAggregate(scope, source, operands);
  }
}

/** The enclosing node, if it may hold the memory that `what` needs. */
function statefulNode({ node, diagnostics }: Scope, what: string, span: Span): Node | undefined {
  if (node && !node.stateless) return node;
  if (!node) return diagnostics.error("type", `${what} is not constant`, span, { hint: "move it into a node" });
  return diagnostics.error("type", `${what} needs memory, which the function \`${node.name}\` cannot have`, span, {
    hint: `declare \`${node.name}\` with \`node\``,
  });
}

function clockVariable(scope: Scope, { text, span }: syntax.Name): Variable | undefined {
  const meaning = scope.values.lookUp(text, span);
  if (!meaning) return undefined;
  if (!scope.node || meaning.kind !== "variable" || !/^(bool|enum)$/.test(meaning.variable.type.kind)) {
    const hint = "a clock is a variable of type `bool` or of an enumeration";
    return scope.diagnostics.error("type", `\`${text}\` cannot be a clock`, span, { hint });
  }
  scope.node.usesClocks = true;
  return meaning.variable;
}

function checkCase(scope: Scope, { name, type }: Variable, label: syntax.Name): boolean | number | undefined {
  const names = casesOf(type).map((value) => caseName(type, value));
  const hint = didYouMean(label.text, names) ?? `the values are ${names.join(", ")}`;
  return (
    casesOf(type)[names.indexOf(label.text)] ??
    scope.diagnostics.error("type", `\`${label.text}\` is not a value of \`${name}\``, label.span, { hint })
  );
}

export function checkSampler(scope: Scope, source: syntax.Sampler): Sampler | undefined {
  const variable = clockVariable(scope, source.variable);
  const value = variable && checkCase(scope, variable, source.label);
  return variable && value !== undefined ? { variable, value } : undefined;
}

function checkMerge(scope: Scope, source: Syntax<"merge">, branches: readonly Expression[]): Expression | undefined {
  const { span, labels } = source;
  const selector = clockVariable(scope, source.selector);
  if (!selector) return undefined;
  const cases = casesOf(selector.type);
  const given = labels?.map((label) => checkCase(scope, selector, label)) ?? cases;
  if (given.some((value) => value === undefined)) return undefined;
  if (branches.length !== cases.length || cases.some((value) => !given.includes(value))) {
    const hint = `the values are ${cases.map((value) => caseName(selector.type, value)).join(", ")}`;
    const message = `\`merge\` needs exactly one branch for each value of \`${selector.name}\``;
    return scope.diagnostics.error("type", message, span, { hint });
  }
  const operands = cases.map((value) => branches[given.indexOf(value)]);
  const types = agree(scope, operands, "the branches of `merge`", span);
  return types && { kind: "merge", selector, types, span, operands };
}

function checkCall(scope: Scope, source: Syntax<"call">, operands: readonly Expression[]): Expression | undefined {
  const { span, activation } = source;
  const [args, restart, condition, defaults] = operands;
  const callee = scope.nodes.lookUp(source.callee.text, source.callee.span);
  if (!callee) return undefined;
  const what = activation === "hold" ? "holding a result" : `a call of \`${callee.name}\``;
  const node = scope.node && callee.stateless && activation !== "hold" ? scope.node : statefulNode(scope, what, span);
  if (!node) return undefined;
  if (!node.callees.has(callee)) node.callees.set(callee, span);

  const hasDefaults = activation === "default" || activation === "hold";
  const checks = [
    checkArguments(scope, args, callee.inputs, callee, "argument"),
    !hasDefaults || checkArguments(scope, defaults, callee.outputs, callee, "default"),
    ...[restart, condition].map((flag) => flag.operands.every((e) => expectTypes(scope, e, [BOOL], "the condition"))),
  ];
  if (checks.includes(false)) return undefined;
  if (activation === "sampled") {
    node.usesClocks = true;
    if (condition.operands[0].kind !== "variable") {
      const hint = "give the condition a name, or give the call a `default`";
      return scope.diagnostics.error("clock", "a clock must be a variable", condition.operands[0].span, { hint });
    }
  }
  const types = callee.outputs.map(({ type }, i): Type => (hasDefaults ? join(type, defaults.types[i]) : type));
  return { kind: "call", callee, activation, types, span, operands };
}

function checkArguments(
  scope: Scope,
  list: Expression,
  formals: readonly Variable[],
  callee: Node,
  noun: string,
): boolean {
  if (list.types.length !== formals.length) {
    const message = `\`${callee.name}\` needs ${counted(formals.length, noun)}, but has ${list.types.length} here`;
    const hint = formals.length ? `one each for ${formals.map(({ name }) => name).join(", ")}` : "remove them";
    scope.diagnostics.error("type", message, list.span, { hint });
    return false;
  }
  let position = 0;
  const results = list.operands.map((actual) => {
    const group = formals.slice(position, position + actual.types.length);
    position += group.length;
    const what = `the ${noun} for \`${group.map(({ name }) => name).join(", ")}\` of \`${callee.name}\``;
    return expectTypes(
      scope,
      actual,
      group.map(({ type }) => type),
      what,
    );
  });
  return !results.includes(false);
}
