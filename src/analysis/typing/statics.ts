import { formatType, leavesOf, type Type } from "../../base/types";
import { namedOperator } from "../../syntax/build";
import type * as syntax from "../../syntax/tree";
import type { Expression, Node } from "../checked";
import { asType } from "./check-constant";
import { checkNode } from "./check-node";
import { allChecked, checkAs, isStatic } from "./rules";
import type { Request, Scope } from "./scope";
import { allCompatible, formatTypes } from "./type-relations";

/** Static parameters: binding them to the arguments of a call, or leaving them open. */

/** For each argument: text that is equal only for equal ones and has `?` for what is unknown, and text for people. */
export interface Arguments {
  readonly keys: readonly string[];
  readonly labels: readonly string[];
}

type Bound = readonly [key: string, label: string];

export function bindType(scope: Scope, name: syntax.Name, type: Type): void {
  scope.types.declare(name, () => type);
}

function bindValue(scope: Scope, name: syntax.Name, value: Expression | undefined): void {
  scope.values.declare(name, () => value && { kind: "value", value });
}

function unknownValue({ text, span }: syntax.Name, type: Type): Expression {
  return { kind: "freeConstant", name: text, types: [type], span, operands: [] };
}

/** The parameters in the order in which they can be worked out, since a constant or a node may have a later type. */
function typesFirst(parameters: readonly syntax.StaticParameter[]): number[] {
  return ["type", "constant", "node"].flatMap((kind) =>
    [...parameters.keys()].filter((i) => parameters[i].kind === kind),
  );
}

export function bindOpen(scope: Scope, parameters: readonly syntax.StaticParameter[]): void {
  for (const parameter of typesFirst(parameters).map((i) => parameters[i])) {
    const { name } = parameter;
    // Lustre v6 has no classes, and lets a body do arithmetic on a type that turns out to be a number.
    if (parameter.kind === "type")
      bindType(scope, name, { kind: "int", abstract: { name: name.text, class: "numeric" } });
    else if (parameter.kind === "constant") {
      const type = scope.rules.type(scope, parameter.type);
      bindValue(scope, name, type && unknownValue(name, type));
    } else {
      const node = checkNode({ ...scope, values: scope.values.inner() }, parameter, {
        name: name.text,
        origin: "operator",
        generic: true,
      });
      scope.nodes.declare(name, () => node && (() => node));
    }
  }
}

export function bindStatics(
  scope: Scope,
  parameters: readonly syntax.StaticParameter[],
  { scope: caller, operator }: Request,
): Arguments | undefined {
  const outside = { ...caller, draft: undefined };
  const bound: (Bound | undefined)[] = parameters.map(() => undefined);
  for (const i of typesFirst(parameters)) {
    bound[i] = bindStatic(scope, parameters[i], outside, operator.statics[i]);
    if (!bound[i]) return undefined;
  }
  return allChecked(bound) ? { keys: bound.map(([key]) => key), labels: bound.map(([, label]) => label) } : undefined;
}

/** What read as an expression, such as `t^3`, as a type. */
function asTypeExpression(value: syntax.Expression): syntax.TypeExpression | undefined {
  const { span, operands } = value;
  if (value.kind === "name") return { kind: "named", name: value.name, span };
  const element = value.kind === "binary" && value.operator === "^" && asTypeExpression(operands[0]);
  return element ? { kind: "array", element, size: operands[1], span } : undefined;
}

function bindStatic(
  scope: Scope,
  parameter: syntax.StaticParameter,
  caller: Scope,
  given: syntax.StaticArgument,
): Bound | undefined {
  const { name } = parameter;
  const { span } = given.value;
  const written = given.kind === "constant" ? given.value : undefined;
  const wrongKind = (): undefined =>
    caller.diagnostics.error("type", `the static argument for \`${name.text}\` must be a ${parameter.kind}`, span, {
      hint: "check the order of the static arguments",
    });
  if (parameter.kind === "constant") return written ? bindConstant(scope, parameter, caller, written) : wrongKind();
  if (parameter.kind === "node") {
    const operator =
      given.kind === "node" ? given.value : written?.kind === "name" && namedOperator({ text: written.name, span });
    return operator ? bindNode(scope, parameter, caller, operator) : wrongKind();
  }
  const source = given.kind === "type" ? given.value : written && asTypeExpression(written);
  const type = source ? caller.rules.type(caller, source) : wrongKind();
  if (type) bindType(scope, name, type);
  return type && [scope.registry.keyOf(type) + (caller.generic && isOpen(type) ? "?" : ""), formatType(type)];
}

/** Whether a type has a static type parameter in it, whose class only its instances know. */
function isOpen(type: Type): boolean {
  if (type.kind === "array") return isOpen(type.element);
  return "parts" in type ? type.parts.some(isOpen) : type.kind === "int" && type.abstract?.class !== undefined;
}

function bindConstant(
  scope: Scope,
  { name, type: written }: syntax.StaticParameter & { kind: "constant" },
  caller: Scope,
  source: syntax.Expression,
): Bound | undefined {
  const what = `the static argument for \`${name.text}\``;
  const type = scope.rules.type(scope, written);
  const given = type && checkAs(caller, source, type, what);
  const value = type && given && asType(caller, given, type, what);
  if (!type || !value) return undefined;
  if (value.kind === "constant") {
    bindValue(scope, name, value);
    const text = leavesOf(value.value).join(" ");
    return [text, type.kind === "enum" ? type.constructors[value.value as number] : text];
  }
  if (!caller.generic || !isStatic(value)) {
    return caller.diagnostics.error("type", `${what} must be a known constant`, source.span, {
      hint: "pass what varies as an ordinary argument",
    });
  }
  bindValue(scope, name, unknownValue(name, type));
  return ["?", name.text];
}

function bindNode(
  scope: Scope,
  parameter: syntax.StaticParameter & { kind: "node" },
  caller: Scope,
  operator: syntax.Operator,
): Bound | undefined {
  const [inputs, outputs] = [parameter.inputs, parameter.outputs].map((group) =>
    group.map(({ type }) => scope.rules.type(scope, type)),
  );
  if (!allChecked(inputs) || !allChecked(outputs)) return undefined;
  const node: Node | undefined = caller.rules.operator(caller, operator, inputs);
  if (!node) return undefined;
  const [takes, gives] = [node.inputs.filter(({ global }) => !global), node.outputs].map((group) =>
    group.map(({ type }) => type),
  );
  const what = `the static argument for \`${parameter.name.text}\``;
  if (!allCompatible(takes, inputs) || !allCompatible(gives, outputs)) {
    const note = `\`${node.name}\` takes ${formatTypes(takes)} and gives ${formatTypes(gives)}`;
    return caller.diagnostics.error(
      "type",
      `${what} must take ${formatTypes(inputs)} and give ${formatTypes(outputs)}`,
      operator.span,
      { note, hint: "wrap it in a node that does" },
    );
  }
  if (parameter.stateless && !node.stateless) {
    return caller.diagnostics.error("type", `${what} must be a function`, operator.span, {
      hint: "declare the parameter with `node`",
    });
  }
  scope.nodes.declare(parameter.name, () => () => node);
  return [scope.registry.idOf(node) + (node.generic ? "?" : ""), node.name];
}
