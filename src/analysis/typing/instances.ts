import { formatType, type Type, withoutRanges } from "../../base/types";
import { counted } from "../../base/wording";
import { forEachPart, namesIn } from "../../syntax/mentions";
import type * as syntax from "../../syntax/tree";
import type { Node } from "../checked";
import { checkNode } from "./check-node";
import { forwardingNode } from "./primitives";
import { streamsRead } from "./refinements";
import { allChecked } from "./rules";
import type { Callable, Request, Scope } from "./scope";
import { hasLocalSize } from "./sizes";
import { type Arguments, bindOpen, bindStatics, bindType } from "./statics";
import { typeParameter } from "./templates";
import { compatible, inferParameters, isOfClass } from "./type-relations";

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
    if (typeParameters.length + statics.length === 0 && sizeInputs(source).length === 0) {
      const node = checkNode({ ...scope, values: scope.values.inner() }, source, { name, origin });
      return node && ((request) => (refuseExtraArguments(request, source) ? undefined : node));
    }
    const generic = statics.length > 0 || typeParameters.some((parameter) => parameter.class);
    const open = { ...ownScope(scope), generic };
    const parameters = typeParameters.map((parameter) => typeParameter(parameter.name.text, parameter.class));
    for (const [i, parameter] of typeParameters.entries()) bindType(open, parameter.name, parameters[i]);
    bindOpen(open, statics);
    const undecided = statics.some(({ kind }) => kind === "node");
    const declared = checkNode(open, source, { name, origin, template: source, generic, undecided });
    return declared && ((request) => instantiate(scope, source, { declared, parameters }, request));
  });
}

const sizeInputsOf = new WeakMap<syntax.NodeDeclaration, readonly number[]>();

/** The positions of the `const` inputs that give sizes. A call that gives constants for them gets an instance. */
function sizeInputs(source: syntax.NodeDeclaration): readonly number[] {
  const known = source.inputs.some(({ constant }) => constant) ? sizeInputsOf.get(source) : [];
  if (known) return known;
  const sizes: syntax.Expression[] = [];
  forEachPart(source, (part) => {
    if ("size" in part) sizes.push(part.size);
    else if (part.kind === "binary" && part.operator === "^") sizes.push(part.operands[1]);
  });
  const names = namesIn(sizes);
  sizeInputsOf.set(
    source,
    source.inputs.flatMap(({ name, constant }, i) => (constant && names.has(name.text) ? [i] : [])),
  );
  return sizeInputs(source);
}

/** A node as it is declared, with its type parameters left open. */
interface Open {
  readonly declared: Node;
  readonly parameters: readonly Type[];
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

function instantiate(home: Scope, source: syntax.NodeDeclaration, open: Open, request: Request): Node | undefined {
  if (refuseExtraArguments(request, source)) return undefined;
  const types = typeArguments(source, open, request);
  if (!types) return undefined;
  const inner = { ...ownScope(home), generic: request.scope.generic };
  for (const [i, { name }] of source.typeParameters.entries()) bindType(inner, name, types[i]);
  const statics: Arguments | undefined = bindStatics(inner, source.statics, request);
  if (!statics) return undefined;
  const { registry } = home;
  const known = new Map(
    sizeInputs(source).flatMap((i) => {
      const value = request.values?.[i];
      return value?.kind === "constant" && compatible(value.types[0], open.declared.inputs[i].type)
        ? [[source.inputs[i].name.text, value] as const]
        : [];
    }),
  );
  const sizes = [...known].map(([input, { value }]) => `${input}=${value}`);
  const keys = [...types.map((type) => registry.keyOf(type)), ...statics.keys, ...sizes];
  if (keys.length === 0) return open.declared;
  const generic = keys.some((key) => key.includes("?"));
  const labels = [...statics.labels, ...sizes];
  const label = `${home.prefix}${source.name.text}${types.length ? `@<${types.map(formatType)}>` : ""}${labels.length ? `<<${labels}>>` : ""}`;
  return registry.instance(`${registry.idOf(source)} ${keys.join(" ; ")}`, label, request.operator.span, (name) =>
    checkNode(
      { ...inner, generic },
      { ...source, markedMain: false },
      { name, origin: "instance", template: source, generic, undecided: generic },
      known,
    ),
  );
}

/** The types that a call gives, or else those that its arguments tell. */
function typeArguments(
  { typeParameters, name: callee }: syntax.NodeDeclaration,
  { declared, parameters }: Open,
  { scope, operator, args }: Request,
): readonly Type[] | undefined {
  const found = new Map<Type, Type | undefined>(parameters.map((parameter) => [parameter, undefined]));
  for (const [i, { type }] of declared.inputs.entries()) inferParameters(type, args?.[i], found);
  const types = typeParameters.map(({ name: { text }, class: typeClass }, i) => {
    const inferred = found.get(parameters[i]);
    const type = operator.types[i]
      ? scope.rules.type({ ...scope, draft: undefined }, operator.types[i])
      : inferred && withoutRanges(inferred);
    if (!type && !operator.types[i] && args) {
      scope.diagnostics.error("type", `the arguments do not tell what \`${text}\` is`, operator.span, {
        hint: `give the types, as in \`${callee.text}@<int>\``,
      });
    }
    if (type && (hasLocalSize(type) || streamsRead(type).size > 0)) {
      const hint = "only constants may stand in the sizes and the predicates of a type argument";
      return scope.diagnostics.error(
        "unsupported",
        `the type for \`${text}\` depends on the caller's streams`,
        operator.span,
        { hint },
      );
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
