import type { Diagnostics } from "../base/diagnostics";
import type { Dialect } from "../base/dialect";
import { components, foldTree, isCyclic, shortestCycle } from "../base/graph";
import { required } from "../base/maps";
import type * as syntax from "../syntax/tree";
import { declareConstant, declareType } from "./check-globals";
import { checkBody, checkSignature, type OpenNode } from "./check-node";
import type { Node } from "./checked";
import { Namespace, type Scope } from "./scope";

/** Resolves names and checks types. Gives the nodes in source order, or throws an `InputError`. */
export function checkProgram(
  program: readonly syntax.Declaration[],
  dialect: Dialect,
  diagnostics: Diagnostics,
): Node[] {
  const scope: Scope = {
    diagnostics,
    dialect,
    types: new Namespace(diagnostics, "type"),
    values: new Namespace(diagnostics, "name"),
    nodes: new Namespace(diagnostics, "node"),
    node: undefined,
  };
  const opened = new Map<syntax.NodeDeclaration, OpenNode | undefined>();
  for (const declaration of program) {
    if (declaration.kind === "type") declareType(scope, declaration);
    else if (declaration.kind === "constant") declareConstant(scope, declaration);
    else {
      scope.nodes.declare(declaration.name, () => {
        opened.set(declaration, checkSignature(scope, declaration));
        return opened.get(declaration)?.node;
      });
    }
  }
  for (const { kind, name } of inDependencyOrder(program)) {
    (kind === "type" ? scope.types : kind === "constant" ? scope.values : scope.nodes).lookUp(name.text, name.span);
  }
  const nodes: Node[] = [];
  for (const declaration of program) {
    const open = declaration.kind === "node" && opened.get(declaration);
    if (!open) continue;
    nodes.push(open.node);
    if (declaration.body) checkBody(open, declaration.body);
  }
  refuseRecursion(nodes, diagnostics);
  diagnostics.stopOnErrors();
  return nodes;
}

/** Working declarations out in this order keeps a long chain of forward references off the call stack. */
function inDependencyOrder(program: readonly syntax.Declaration[]): syntax.Declaration[] {
  const byName = new Map(program.map((declaration) => [`${declaration.kind} ${declaration.name.text}`, declaration]));
  const uses = (declaration: syntax.Declaration): syntax.Declaration[] => {
    const keys: string[] = [];
    const inExpression = (root: syntax.Expression | undefined): void => {
      if (!root) return;
      foldTree(root, (part) => {
        if (part.kind === "name") keys.push(`constant ${part.name}`);
        else if (part.kind === "record") keys.push(`type ${part.type.text}`);
      });
    };
    const inType = (type: syntax.TypeExpression | undefined): void => {
      if (type?.kind === "named") keys.push(`type ${type.name}`);
      else if (type?.kind === "subrange") [type.low, type.high].forEach(inExpression);
      else if (type?.kind === "tuple" || type?.kind === "record") type.parts.forEach(inType);
      else if (type?.kind === "array") {
        inType(type.element);
        inExpression(type.size);
      }
    };
    if (declaration.kind !== "node") inType(declaration.kind === "type" ? declaration.definition : declaration.type);
    if (declaration.kind === "constant") inExpression(declaration.value);
    return keys.flatMap((key) => byName.get(key) ?? []);
  };
  const globals = program.filter(({ kind }) => kind !== "node");
  return [...components(globals, uses).flat(), ...program.filter(({ kind }) => kind === "node")];
}

function calleesOf(node: Node): Node[] {
  return [...node.callees.keys()];
}

function refuseRecursion(nodes: readonly Node[], diagnostics: Diagnostics): void {
  for (const component of components(nodes, calleesOf)) {
    if (!isCyclic(component, calleesOf)) continue;
    const [first] = component;
    const cycle = [...shortestCycle(first, calleesOf), first];
    diagnostics.error("recursion", `\`${first.name}\` calls itself`, required(first.callees, cycle[1]), {
      note: cycle.map(({ name }) => name).join(" -> "),
      hint: "a node cannot be recursive; refer to earlier steps with `pre`",
    });
  }
}

/** The nodes, each after those that it calls. */
export function calleesFirst(nodes: readonly Node[]): Node[] {
  return components(nodes, calleesOf).flat();
}
