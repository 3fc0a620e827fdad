import type { Span } from "../../base/source";
import { BOOL, type Type } from "../../base/types";
import { counted } from "../../base/wording";
import { appliedName } from "../../syntax/build";
import type * as syntax from "../../syntax/tree";
import { type Expression, type Node, readVariable, samplerOf, type Variable } from "../checked";
import { canonical } from "./canonical";
import { checkDescent } from "./recursion";
import { allChecked, expectTypes, isOutsideChoose, listOf, outsideModes, statefulNode } from "./rules";
import type { GlobalClock, Scope } from "./scope";
import { typeAtCall } from "./sizes";
import { construct } from "./sums";
import { join } from "./type-relations";
import { clockInstance } from "./variables";

export function checkCall(
  scope: Scope,
  source: syntax.Of<"call">,
  operands: readonly Expression[],
): Expression | undefined {
  const { span, activation } = source;
  const [args, restart, condition, defaults] = operands;
  const name = appliedName(source);
  const meaning = name && !scope.nodes.has(name.text) ? scope.values.find(name.text) : undefined;
  if (meaning?.kind === "constructor")
    return construct(
      scope,
      meaning.type,
      meaning.index,
      args.operands,
      span,
      source.callee.kind === "named" ? source.callee.types : [],
    );

  const values = args.operands.flatMap(streamsOf);
  const callee = scope.rules.operator(scope, source.callee, args.types, values);
  const node = callee && callerOf(scope, callee, activation === "hold", span);
  if (!callee || !node) return undefined;
  if (!node.callees.has(callee)) node.callees.set(callee, span);

  const hasDefaults = activation === "default" || activation === "hold";
  const actuals = new Map(callee.inputs.map((input, i) => [input, values[i] ?? args]));
  const [inputs, outputs] = [callee.inputs.filter(({ global }) => !global), callee.outputs].map((formals) =>
    formals.map((formal) => ({ ...formal, type: typeAtCall(scope, formal.type, actuals) })),
  );
  const checks = [
    checkArguments(scope, args, inputs, callee, "argument"),
    !hasDefaults || checkArguments(scope, defaults, outputs, callee, "default"),
    ...[restart, condition].map((flag) => flag.operands.every((e) => expectTypes(scope, e, [BOOL], "the condition"))),
  ];
  const all = checks.includes(false) ? undefined : completeArguments(scope, args, callee);
  if (!all) return undefined;
  const flag = condition.operands[0];
  if (activation === "sampled") {
    node.usesClocks = true;
    if (!samplerOf(flag)) {
      const hint = "give the condition a name, or give the call a `default`";
      return scope.diagnostics.error("clock", "a clock must be a variable", flag.span, { hint });
    }
  }
  const types = outputs.map(({ type }, i): Type => (hasDefaults ? join(type, defaults.types[i]) : type));
  if (callee.marks?.recursive && node.marks?.recursive && scope.draft) {
    if (activation === "always") return { ...checkDescent({ ...scope, draft: scope.draft }, callee, all, span), types };
    return scope.diagnostics.error("unsupported", "a recursive call cannot be activated", span, {
      hint: "use `when … then … else`",
    });
  }
  return {
    kind: "call",
    callee,
    activation,
    types,
    span,
    operands: [all, restart, condition, defaults, ...(scope.bound ? [listOf(scope.bound, span)] : [])],
  };
}

function streamsOf(value: Expression): (Expression | undefined)[] {
  if (value.kind === "list") return value.operands.flatMap(streamsOf);
  return value.types.length === 1 ? [value] : value.types.map(() => undefined);
}

/** The enclosing node, if it may make this call. */
function callerOf(scope: Scope, callee: Node, holds: boolean, span: Span): Node | undefined {
  const node = scope.draft?.node;
  const what = holds ? "holding a result" : `a call of \`${callee.name}\``;
  if (!node || holds) return outsideModes(scope, "activations", span) ? statefulNode(scope, what, span) : undefined;
  if (callee.stateless) return node;
  if (!isOutsideChoose(scope, what, span)) return undefined;
  if (!outsideModes(scope, "calls of nodes", span)) return undefined;
  if (node.stateless && scope.dialect.inferredFunctions)
    scope.registry.doubtfulCalls.push({ caller: node, callee, span });
  return node.stateless && !scope.dialect.inferredFunctions ? statefulNode(scope, what, span) : node;
}

/** The arguments with the global clocks of the callee's signature, and fit for an uninterpreted function to compare. */
function completeArguments(scope: Scope, args: Expression, callee: Node): Expression | undefined {
  const { span } = args;
  const clocks = callee.inputs.flatMap(({ global }) =>
    global ? [clockInstance(scope, global as GlobalClock, span)] : [],
  );
  if (!allChecked(clocks)) return undefined;
  const given =
    callee.external || callee.marks?.recursive ? args.operands.map((arg) => canonical(scope, arg)) : args.operands;
  return listOf([...given, ...clocks.map((clock) => readVariable(clock, span))], span);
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
