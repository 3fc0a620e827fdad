import type { Diagnostics } from "../../base/diagnostics";
import type { Dialect } from "../../base/dialect";
import { components, foldTree, isCyclic, shortestCycle } from "../../base/graph";
import { required } from "../../base/maps";
import type { Type } from "../../base/types";
import type * as syntax from "../../syntax/tree";
import { calleesFirst, calleesOf, type Node } from "../checked";
import { declareConstant } from "./check-constant";
import { checkExpression } from "./check-expression";
import { checkStatement } from "./check-statement";
import { checkType, declareType } from "./check-type";
import { declareAlias, declareNode } from "./instances";
import { iteratorNode } from "./iterators";
import { Namespace } from "./namespace";
import { boolredNode, primitiveNode } from "./primitives";
import { Registry } from "./registry";
import type { Rules, Scope } from "./scope";

const RULES: Rules = {
  expression: checkExpression,
  type: checkType,
  operator: checkOperator,
  statement: checkStatement,
};

/** Resolves names, checks types and makes the instances of generic nodes. Gives all nodes, or throws an `InputError`. */
export function checkProgram(
  program: readonly syntax.Declaration[],
  dialect: Dialect,
  diagnostics: Diagnostics,
): Node[] {
  const registry = new Registry(diagnostics);
  const scope: Scope = {
    diagnostics,
    dialect,
    rules: RULES,
    registry,
    types: new Namespace(diagnostics, "type"),
    values: new Namespace(diagnostics, "name"),
    nodes: new Namespace(diagnostics, "node"),
    prefix: "",
    library: false,
    generic: false,
    draft: undefined,
  };
  const packages = declareAll(scope, program);
  for (const [inner, declarations] of packages)
    for (const declaration of declarations) if (declaration.kind === "open") open(inner, declaration.name);
  for (const [inner, declarations] of packages) {
    for (const { kind, name } of inDependencyOrder(declarations))
      (kind === "type" ? inner.types : inner.values).lookUp(name.text, name.span);
  }
  for (const [inner, declarations] of packages) {
    for (const { kind, name } of declarations)
      if (kind === "node" || kind === "alias") inner.nodes.lookUp(name.text, name.span);
  }
  registry.checkBodies();
  refuseRecursion(registry.nodes, diagnostics);
  refuseMemoryInFunctions(registry, diagnostics);
  diagnostics.stopOnErrors();
  return registry.nodes;
}

/** Declares everything, and gives each package's scope with its declarations. */
function declareAll(
  scope: Scope,
  declarations: readonly syntax.Declaration[],
): (readonly [Scope, readonly syntax.Declaration[]])[] {
  const inner = declarations.flatMap((declaration) => {
    if (declaration.kind === "type") declareType(scope, declaration);
    else if (declaration.kind === "constant") declareConstant(scope, declaration);
    else if (declaration.kind === "node") declareNode(scope, declaration);
    else if (declaration.kind === "alias") declareAlias(scope, declaration);
    else if (declaration.kind === "clock")
      scope.values.declare(declaration.name, () => ({ kind: "clock", declaration, scope }));
    if (declaration.kind !== "package") return [];
    const { text } = declaration.name;
    const { types, values, nodes, prefix } = scope;
    const own = { types: types.member(text), values: values.member(text), nodes: nodes.member(text) };
    return declareAll(
      { ...scope, ...own, prefix: `${prefix}${text}::`, library: scope.library || declaration.library },
      declaration.declarations,
    );
  });
  return [...inner, [scope, declarations]];
}

function open({ types, values, nodes, diagnostics }: Scope, { text, span }: syntax.Name): void {
  if ([types, values, nodes].every((names) => names.open(text))) return;
  diagnostics.error("name", `unknown package \`${text}\``, span, { hint: "declare it, or check the spelling" });
}

/** The node that an operator is for arguments of these types. Without them, one that needs them is quietly nothing. */
function checkOperator(scope: Scope, operator: syntax.Operator, args: readonly Type[] | undefined): Node | undefined {
  switch (operator.kind) {
    case "named":
      return scope.nodes.lookUp(operator.name.text, operator.name.span)?.({ scope, operator, args });
    case "primitive":
      return args && primitiveNode(scope, operator, args);
    case "iterator":
      return iteratorNode(scope, operator, args);
    case "boolred":
      return boolredNode(scope, operator);
  }
}

/** Working types and constants out in this order keeps a long chain of forward references off the call stack. */
function inDependencyOrder(
  declarations: readonly syntax.Declaration[],
): (syntax.TypeDeclaration | syntax.ConstantDeclaration)[] {
  const globals = declarations.filter((declaration) => declaration.kind === "type" || declaration.kind === "constant");
  const byName = new Map(globals.map((declaration) => [`${declaration.kind} ${declaration.name.text}`, declaration]));
  return components(globals, (declaration) => {
    const keys: string[] = [];
    const inExpression = (root: syntax.Expression | undefined): void => {
      if (!root) return;
      foldTree(root, (part) => {
        if (part.kind === "name") keys.push(`constant ${part.name}`);
        else if (part.kind === "record") keys.push(`type ${part.type?.text}`);
      });
    };
    const inType = (type: syntax.TypeExpression | undefined): void => {
      if (type?.kind === "named") keys.push(`type ${type.name}`);
      else if (type?.kind === "subrange") [type.low, type.high].forEach(inExpression);
      else if (type?.kind === "tuple") type.parts.forEach(inType);
      else if (type?.kind === "record") for (const field of type.fields) inType(field.type);
      else if (type?.kind === "sum")
        for (const field of type.constructors.flatMap(({ fields }) => fields)) inType(field.type);
      else if (type?.kind === "array") {
        inType(type.element);
        inExpression(type.size);
      }
    };
    inType(declaration.kind === "type" ? declaration.definition : declaration.type);
    if (declaration.kind === "constant") inExpression(declaration.value);
    return keys.flatMap((key) => byName.get(key) ?? []);
  }).flat();
}

function refuseRecursion(nodes: readonly Node[], diagnostics: Diagnostics): void {
  for (const component of components(nodes, calleesOf)) {
    // With open parameters, a recursion that will end looks like one that will not.
    if (!isCyclic(component, calleesOf) || component.every(({ generic }) => generic)) continue;
    const [first] = component;
    const cycle = [...shortestCycle(first, calleesOf), first];
    diagnostics.error("recursion", `\`${first.name}\` calls itself`, required(first.callees, cycle[1]), {
      note: cycle.map(({ name }) => name).join(" -> "),
      hint: "refer to earlier steps with `pre`; only a recursion on static parameters, ended by `with`, is allowed",
    });
  }
}

function refuseMemoryInFunctions({ nodes, doubtfulCalls }: Registry, diagnostics: Diagnostics): void {
  if (doubtfulCalls.length === 0) return;
  const stateful = new Set<Node>();
  for (const node of calleesFirst(nodes)) {
    if (node.hasMemory || (node.external && !node.stateless) || calleesOf(node).some((callee) => stateful.has(callee)))
      stateful.add(node);
  }
  for (const { caller, callee, span } of doubtfulCalls.filter((call) => stateful.has(call.callee))) {
    const message = `a call of \`${callee.name}\` needs memory, which the function \`${caller.name}\` cannot have`;
    diagnostics.error("type", message, span, { hint: `declare \`${caller.name}\` with \`node\`` });
  }
}
