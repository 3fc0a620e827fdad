import { formatType, isSignal, type Type, withoutRanges } from "../../base/types";
import { counted } from "../../base/wording";
import type * as syntax from "../../syntax/tree";
import type { Node } from "../checked";
import { checkNode } from "./check-node";
import { forwardingNode } from "./primitives";
import { allChecked } from "./rules";
import type { Callable, Request, Scope } from "./scope";
import { type Arguments, bindOpen, bindStatics, bindType } from "./statics";
import { compatible, isOfClass, join } from "./type-relations";

/**
 * Nodes with type and static parameters. Each is checked once with its parameters left open, which finds the faults
 * that do not depend on them, and then once for each set of arguments that it is given.
 */

function ownScope(scope: Scope): Scope {
  return { ...scope, types: scope.types.inner(), values: scope.values.inner(), nodes: scope.nodes.inner() };
}

export function declareNode(scope: Scope, source: syntax.NodeDeclaration): void {
  const { typeParameters, statics } = source;
  const name = scope.prefix + source.name.text;
  const origin = scope.library ? "library" : "declared";
  scope.nodes.declare(source.name, (): Callable | undefined => {
    if (typeParameters.length + statics.length === 0) {
      const node = checkNode({ ...scope, values: scope.values.inner() }, source, { name, origin });
      return node && ((request) => (refuseExtraArguments(request, source) ? undefined : node));
    }
    const generic = statics.length > 0 || typeParameters.some((parameter) => parameter.class);
    const open = { ...ownScope(scope), generic };
    for (const parameter of typeParameters)
      bindType(open, parameter.name, { kind: "int", abstract: { name: parameter.name.text, class: parameter.class } });
    bindOpen(open, statics);
    const undecided = statics.some(({ kind }) => kind === "node");
    return (
      checkNode(open, source, { name, origin, template: source, generic, undecided }) &&
      ((request) => instantiate(scope, source, request))
    );
  });
}

/** `node h = f<<4>>`. It can be a main node if it has no parameters left. */
export function declareAlias(scope: Scope, source: syntax.AliasDeclaration): void {
  const { name, operator, statics } = source;
  const callable: Callable = (request) => {
    const inner = { ...ownScope(scope), generic: request.scope.generic };
    if (refuseExtraArguments(request, source) || !bindStatics(inner, statics, request)) return undefined;
    return scope.registry.resolving(name.span, () => scope.rules.operator(inner, operator, request.args));
  };
  scope.nodes.declare(name, () => {
    if (statics.length > 0) return callable;
    let own: Node | undefined;
    scope.registry.later(() => void named());
    const named = (): Node | undefined => {
      const target = own
        ? undefined
        : scope.registry.resolving(name.span, () => scope.rules.operator(scope, operator, undefined));
      own ??= target && forwardingNode(scope, target, scope.prefix + name.text, name.span);
      return own;
    };
    return (request) => (refuseExtraArguments(request, source) ? undefined : (named() ?? callable(request)));
  });
}

function refuseExtraArguments(
  { scope, operator }: Request,
  source: syntax.NodeDeclaration | syntax.AliasDeclaration,
): boolean {
  const typeCount = source.kind === "node" ? source.typeParameters.length : 0;
  const [needed, given, noun] =
    operator.types.length > 0 && operator.types.length !== typeCount
      ? [typeCount, operator.types.length, "type argument"]
      : [source.statics.length, operator.statics.length, "static argument"];
  if (needed === given) return false;
  const hint =
    needed === 0
      ? "remove them"
      : noun === "type argument"
        ? "give them all, or none"
        : `one each for ${source.statics.map(({ name }) => name.text).join(", ")}`;
  scope.diagnostics.error(
    "type",
    `\`${source.name.text}\` needs ${counted(needed, noun)}, but has ${given} here`,
    operator.span,
    { hint },
  );
  return true;
}

function instantiate(home: Scope, source: syntax.NodeDeclaration, request: Request): Node | undefined {
  if (refuseExtraArguments(request, source)) return undefined;
  const types = typeArguments(source, request);
  if (!types) return undefined;
  const inner = { ...ownScope(home), generic: request.scope.generic };
  for (const [i, { name }] of source.typeParameters.entries()) bindType(inner, name, types[i]);
  const statics: Arguments | undefined = bindStatics(inner, source.statics, request);
  if (!statics) return undefined;
  const { registry } = home;
  const keys = [...types.map((type) => registry.keyOf(type)), ...statics.keys];
  const generic = keys.some((key) => key.includes("?"));
  const label = `${home.prefix}${source.name.text}${types.length ? `@<${types.map(formatType)}>` : ""}${statics.labels.length ? `<<${statics.labels}>>` : ""}`;
  return registry.instance(`${registry.idOf(source)} ${keys.join(" ; ")}`, label, request.operator.span, (name) =>
    checkNode(
      { ...inner, generic },
      { ...source, markedMain: false },
      { name, origin: "instance", template: source, generic, undecided: generic },
    ),
  );
}

/** The types that a call gives, or else those that its arguments tell. */
function typeArguments(
  { typeParameters, inputs, name: callee }: syntax.NodeDeclaration,
  { scope, operator, args }: Request,
): readonly Type[] | undefined {
  const found = new Map<string, Type>();
  const infer = (formal: syntax.TypeExpression | undefined, actual: Type | undefined): void => {
    if (!formal || !actual) return;
    if (formal.kind === "named") {
      const earlier = found.get(formal.name) ?? actual;
      found.set(formal.name, compatible(earlier, actual) ? join(earlier, actual) : earlier);
    } else if (formal.kind === "array" && actual.kind === "array") infer(formal.element, actual.element);
    else if (formal.kind === "signal" && isSignal(actual)) infer(formal.value, actual.parts[1]);
    else if (formal.kind === "tuple" && actual.kind === "tuple")
      for (const [i, part] of formal.parts.entries()) infer(part, actual.parts[i]);
  };
  for (const [i, { type }] of inputs.entries()) infer(type, args?.[i]);
  const types = typeParameters.map(({ name: { text }, class: typeClass }, i) => {
    const inferred = found.get(text);
    const type = operator.types[i]
      ? scope.rules.type({ ...scope, draft: undefined }, operator.types[i])
      : inferred && withoutRanges(inferred);
    if (!type && !operator.types[i] && args) {
      scope.diagnostics.error("type", `the arguments do not tell what \`${text}\` is`, operator.span, {
        hint: `give the types, as in \`${callee.text}@<int>\``,
      });
    }
    if (!type || !typeClass || isOfClass(type, typeClass)) return type;
    return scope.diagnostics.error(
      "type",
      `\`${text}\` of \`${callee.text}\` must be ${typeClass}, not \`${formatType(type)}\``,
      operator.span,
      { hint: "convert the arguments" },
    );
  });
  return allChecked(types) ? types : undefined;
}
