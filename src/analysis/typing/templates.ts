import type { Span } from "../../base/source";
import { formatType, type Type, type TypeClass, withoutRanges } from "../../base/types";
import { counted } from "../../base/wording";
import type * as syntax from "../../syntax/tree";
import { allChecked } from "./rules";
import type { Scope } from "./scope";
import { inferParameters } from "./type-relations";

/**
 * The instance of a declared type that a use of it asks for. Type arguments that are not `written` are inferred from
 * `pairs`, each of a part of the declared type and the type that the use gives it.
 */
export function instanceOf(
  scope: Scope,
  declared: Type,
  name: string,
  written: readonly syntax.TypeExpression[],
  span: Span,
  pairs: readonly (readonly [Type, Type | undefined])[] = [],
): Type | undefined {
  const template = scope.registry.templates.get(declared);
  const parameters = template?.parameters ?? [];
  if (written.length > 0 && written.length !== parameters.length) {
    const message = `\`${name}\` needs ${counted(parameters.length, "type argument")}, but has ${written.length} here`;
    return scope.diagnostics.error("type", message, span, {
      hint: template ? "give one for each parameter" : "remove them",
    });
  }
  if (!template) return declared;
  const found = new Map<Type, Type | undefined>(parameters.map((parameter) => [parameter, undefined]));
  for (const [formal, actual] of pairs) inferParameters(formal, actual, found);
  const types = parameters.map((parameter, i) => {
    if (written.length > 0) return scope.rules.type({ ...scope, draft: undefined }, written[i]);
    const inferred = found.get(parameter);
    if (inferred) return withoutRanges(inferred);
    const hint = `give it, as in \`${name}<int>\` for a type and \`${name}@<int>\` for a value`;
    return scope.diagnostics.error("type", `nothing tells what \`${formatType(parameter)}\` of \`${name}\` is`, span, {
      hint,
    });
  });
  return allChecked(types) ? template.instantiate(types) : undefined;
}

export function typeParameter(name: string, typeClass?: TypeClass): Type {
  return { kind: "int", abstract: { name, class: typeClass } };
}
