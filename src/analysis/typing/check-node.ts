import type { Marks } from "../../base/conditions";
import { cached } from "../../base/maps";
import { BOOL } from "../../base/types";
import type * as syntax from "../../syntax/tree";
import type { Node, Sampler, Variable } from "../checked";
import { type Expression, readVariable } from "../checked";
import { annotate, checkBlock, closeBlock } from "./check-block";
import { checkSampler } from "./check-clock";
import { declareConstant } from "./check-constant";
import { checkContract } from "./check-contract";
import { Draft } from "./draft";
import { callExternal } from "./externals";
import { declareMeasure } from "./recursion";
import { isConstrained } from "./refinements";
import { allChecked } from "./rules";
import type { BlockScope, GlobalClock, Scope } from "./scope";
import { outlineAutomata } from "./states";
import { clockInstance, declareVariables, define } from "./variables";

type Source = syntax.Signature &
  Partial<Pick<syntax.NodeDeclaration, "markedMain" | "marks" | "contract" | "constants" | "body">> & {
    readonly name: syntax.Name;
  };

/** Checks a node's signature at once and its body later. `scope` is the node's own, and has its static parameters.
 * `known` are the values of those `const` inputs for which this is an instance. */
export function checkNode(
  outer: Scope,
  source: Source,
  identity: Pick<Node, "name" | "origin" | "template" | "generic" | "undecided">,
  known: ReadonlyMap<string, Expression> = new Map(),
): Node | undefined {
  const { stateless, markedMain = false, contract = [], constants = [], body } = source;
  const [inputs, outputs]: Variable[][] = [[], []];
  const marks: { -readonly [Key in keyof Marks]: Marks[Key] } = { ...source.marks };
  const node = outer.registry.add({
    ...identity,
    span: source.name.span,
    stateless,
    markedMain,
    marks,
    inputs,
    outputs,
  });
  const scope: BlockScope = { ...outer, draft: new Draft(node, outlineAutomata(body)) };
  for (const constant of constants) declareConstant(scope, constant);
  const [given, results] = [
    declareVariables(scope, source.inputs, "input", false, known),
    declareVariables(scope, source.outputs, "output"),
  ];
  if (!allChecked(given) || !allChecked(results)) return undefined;
  for (const input of given) inputs.push(input);
  for (const output of results) outputs.push(output);

  if (!body && (contract.length > 0 || [...given, ...results].some(({ type }) => isConstrained(type))))
    marks.imported = true;
  else node.external = !body;
  if (marks.recursive) declareMeasure({ ...outer, values: outer.values.outside() }, node, contract);

  // A global clock in the signature is an input that callers compute.
  const hidden = new Map<GlobalClock, Variable>();
  const parameters = [...source.inputs, ...source.outputs];
  const globalOf = ({ variable }: syntax.Sampler): Variable | undefined => {
    const meaning = scope.values.find(variable.text);
    if (meaning?.kind !== "clock") return undefined;
    return cached(hidden, meaning, () => ({
      name: variable.text,
      type: BOOL,
      role: "input",
      span: variable.span,
      clock: "base",
      global: meaning,
    }));
  };
  for (const { clock } of parameters) if (typeof clock === "object") globalOf(clock);
  inputs.push(...hidden.values());

  const finish = (): void => {
    for (const [clock, { span }] of body ? hidden : []) {
      const own = clockInstance(scope, clock, span);
      if (own) own.clock = "base";
    }
    const sampler = (written: syntax.Sampler): Sampler | undefined => {
      node.usesClocks = true;
      const local = body?.locals.find(({ name }) => name.text === written.variable.text);
      if (!local) return checkSampler(scope, written, globalOf(written));
      const hint = `a caller must be able to tell when it is present: make \`${local.name.text}\` a parameter too`;
      return scope.diagnostics.error(
        "clock",
        `a parameter is sampled by the local \`${local.name.text}\``,
        written.variable.span,
        { hint },
      );
    };
    annotate(scope, parameters, [...given, ...results], sampler);
    for (const { name } of constants) scope.values.lookUp(name.text, name.span);
    checkContract(scope, contract);
    if (marks.recursive)
      outer.registry.measures.get(node)?.(
        scope.draft,
        given.map((input) => readVariable(input, input.span)),
      );
    if (body) node.body = checkBlock(scope, body);
    else if (marks.imported) {
      const args = given.map((input) => readVariable(input, input.span));
      for (const output of results) define(scope, output, output.span);
      scope.draft.equate(results, callExternal(scope, node.name, stateless, args, results, node.span));
      node.body = closeBlock(scope);
    }
  };
  outer.registry.later(finish);
  return node;
}
