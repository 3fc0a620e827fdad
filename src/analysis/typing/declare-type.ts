import { cached } from "../../base/maps";
import { formatType, type RecursiveType, someType, type Type } from "../../base/types";
import { baseCase } from "../../base/values";
import { forEachPart } from "../../syntax/mentions";
import type * as syntax from "../../syntax/tree";
import { checkType } from "./check-type";
import { isConstrained } from "./refinements";
import { constant } from "./rules";
import type { Scope } from "./scope";
import { sumOf } from "./sums";
import { typeParameter } from "./templates";
import { allCompatible } from "./type-relations";

export function declareType(scope: Scope, source: syntax.TypeDeclaration): void {
  const { name, parameters, definition } = source;
  scope.types.declare(name, () => {
    if (parameters.length === 0) return checkDefinition(scope, source, []);
    const instances = new Map<string, Type | undefined>();
    const instantiate = (types: readonly Type[]): Type | undefined =>
      cached(instances, types.map((type) => scope.registry.keyOf(type)).join(" ; "), () =>
        checkDefinition(scope, source, types),
      );
    const open = parameters.map(({ text }) => typeParameter(text));
    const type = instantiate(open);
    const own = type && { ...type };
    if (own) scope.registry.templates.set(own, { parameters: open, instantiate });
    return own;
  });
  if (definition.kind !== "sum") return;
  definition.constructors.forEach(({ name: label }, index) => {
    scope.values.declare(label, () => {
      const type = scope.types.lookUp(name.text, name.span);
      if (type && sumOf(type)) return { kind: "constructor", type, index };
      return type && { kind: "value", value: constant(index, type, label.span) };
    });
  });
}

/** A declared type, with `types` for its parameters. */
function checkDefinition(outer: Scope, source: syntax.TypeDeclaration, types: readonly Type[]): Type | undefined {
  const { name: own, parameters, definition } = source;
  const name = `${outer.prefix}${own.text}${types.length > 0 ? `<${types.map(formatType).join(", ")}>` : ""}`;
  const scope = { ...outer, types: outer.types.inner() };
  for (const [i, parameter] of parameters.entries()) scope.types.declare(parameter, () => types[i]);
  let recurs = false;
  if (definition.kind === "sum")
    forEachPart(definition, (part) => {
      recurs ||= part.kind === "named" && part.name === own.text;
    });
  if (recurs) return checkRecursive(scope, source, name, types);
  const type = checkType(scope, definition, name);
  return type?.kind === "record" && /^(record|sum)$/.test(definition.kind) && types.length > 0
    ? { ...type, arguments: types }
    : type;
}

function checkRecursive(
  scope: Scope,
  { name: own, definition }: syntax.TypeDeclaration,
  name: string,
  types: readonly Type[],
): Type | undefined {
  const refuse = (code: string, message: string, hint: string): undefined =>
    scope.diagnostics.error(code, message, own.span, { hint });
  const type: { -readonly [Key in keyof RecursiveType]: RecursiveType[Key] } = {
    kind: "recursive",
    name,
    arguments: types,
    unfolded: { kind: "record", name, fields: [], parts: [] },
  };
  const itself = types.length > 0 ? { ...type } : type;
  scope.types.declare(own, () => itself);
  const instantiate = (given: readonly Type[]): Type | undefined =>
    allCompatible(given, types)
      ? type
      : refuse(
          "unsupported",
          `\`${own.text}\` has itself with other type arguments as a field`,
          "pass its parameters on unchanged",
        );
  if (types.length > 0) scope.registry.templates.set(itself, { parameters: types, instantiate });
  const unfolded = checkType(scope, definition, name);
  if (unfolded?.kind !== "record") return undefined;
  type.unfolded = unfolded;
  if (isConstrained(unfolded, true) || someType(unfolded, ({ kind }) => kind === "table")) {
    return refuse(
      "unsupported",
      `the recursive type \`${name}\` has a subrange, a refinement, a set, a map or an array of unknown size in it`,
      "use plain types for its fields",
    );
  }
  return baseCase(type) >= 0
    ? type
    : refuse("type", `\`${name}\` has no finite values`, "add a constructor without it as a field");
}
