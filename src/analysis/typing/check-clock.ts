import { didYouMean } from "../../base/wording";
import type * as syntax from "../../syntax/tree";
import { caseName, casesOf, type Expression, type Sampler, type Variable } from "../checked";
import { agree, allChecked, outsideModes } from "./rules";
import type { Scope } from "./scope";
import { clockInstance } from "./variables";

/** The typing of samplings and `merge`. Their clocks are inferred later. */

export function clockVariable(scope: Scope, { text, span }: syntax.Name): Variable | undefined {
  const meaning = scope.values.lookUp(text, span);
  if (!meaning || !outsideModes(scope, "clocks", span)) return undefined;
  if (scope.draft) scope.draft.node.usesClocks = true;
  if (meaning.kind === "clock") return clockInstance(scope, meaning, span);
  if (scope.draft && meaning.kind === "variable" && /^(bool|enum)$/.test(meaning.variable.type.kind))
    return meaning.variable;
  const hint = "a clock is a variable of type `bool` or of an enumeration";
  return scope.diagnostics.error("type", `\`${text}\` cannot be a clock`, span, { hint });
}

function checkCase(scope: Scope, { name, type }: Variable, label: syntax.Name): boolean | number | undefined {
  const plain = label.text.replace(/.*::/, "");
  if (type.kind === "bool" && /^(true|false|True|False)$/.test(plain)) return /^t/i.test(plain);
  if (type.kind === "enum" && type.constructors.includes(plain)) return type.constructors.indexOf(plain);
  const names = casesOf(type).map((value) => caseName(type, value));
  const hint = didYouMean(plain, names) ?? `the values are ${names.join(", ")}`;
  return scope.diagnostics.error("type", `\`${label.text}\` is not a value of \`${name}\``, label.span, { hint });
}

export function checkSampler(
  scope: Scope,
  source: syntax.Sampler,
  variable = clockVariable(scope, source.variable),
): Sampler | undefined {
  const value = variable && checkCase(scope, variable, source.label);
  return variable && value !== undefined ? { variable, value } : undefined;
}

export function checkMerge(
  scope: Scope,
  source: syntax.Of<"merge">,
  branches: readonly Expression[],
): Expression | undefined {
  const { span, labels } = source;
  const selector = clockVariable(scope, source.selector);
  if (!selector) return undefined;
  const cases = casesOf(selector.type);
  const given = labels?.map((label) => checkCase(scope, selector, label)) ?? cases;
  if (!allChecked(given)) return undefined;
  const byCase = new Map(given.map((value, i) => [value, branches[i]]));
  if (branches.length !== cases.length || byCase.size !== cases.length) {
    const hint = `the values are ${cases.map((value) => caseName(selector.type, value)).join(", ")}`;
    const message = `\`merge\` needs exactly one branch for each value of \`${selector.name}\``;
    return scope.diagnostics.error("type", message, span, { hint });
  }
  const operands = cases.map((value) => byCase.get(value) as Expression);
  const types = agree(scope, operands, "the branches of `merge`", span);
  return types && { kind: "merge", selector, types, span, operands };
}
