import type { Span } from "../../base/source";
import { BOOL, INT, isSignal } from "../../base/types";
import { blockOf } from "../../syntax/build";
import type * as syntax from "../../syntax/tree";
import { type Expression, readVariable } from "../checked";
import { Branches, definableAmong } from "./branches";
import { checkAutomaton } from "./check-automaton";
import { checkBlock, setInitial } from "./check-block";
import { checkEmit, checkEquation } from "./check-equation";
import { checkIndexed, indicesOf } from "./indexed";
import { lazyChoice } from "./lazy";
import { definedIn, rootOf } from "./outline";
import { bind, checkGuard, checkPatterns, type Test } from "./patterns";
import {
  allChecked,
  checkAs,
  combined,
  constant,
  expectTypes,
  logical,
  operation,
  outsideModes,
  temporal,
} from "./rules";
import { type BlockScope, innerScope, lookUpVariable, type Scope } from "./scope";
import { define, memoryOf, readLast } from "./variables";

type Syntax<Kind> = syntax.Statement & { kind: Kind };

const CONDITIONS = { assert: "an assertion", assume: "an assumption", property: "a property", query: "a query" };

export function checkStatement(scope: BlockScope, source: syntax.Statement): void {
  if (source.kind === "equation") checkEquation(scope, source);
  else if (source.kind === "emit") checkEmit(scope, source);
  else if (source.kind === "block") checkInnerBlock(scope, source);
  else if (source.kind === "frame") checkFrame(scope, source);
  else if (source.kind === "if") checkIf(scope, source);
  else if (source.kind === "switch") checkSwitch(scope, source);
  else if (source.kind === "automaton") checkAutomaton(scope, source);
  // A block takes in its `last` statements before all others.
  else if (source.kind !== "last") checkCondition(scope, source);
}

function checkCondition(scope: BlockScope, source: Syntax<keyof typeof CONDITIONS>): void {
  const what = CONDITIONS[source.kind];
  if (scope.draft.nearest(({ strict }) => strict)) {
    const hint = "move it after the block, as `condition => …`";
    scope.diagnostics.error("unsupported", `${what} inside an \`if\` block is not supported`, source.span, { hint });
    return;
  }
  const condition = checkAs(scope, source.condition, BOOL, what);
  const [premise, from, within] = [source.premise, source.from, source.within].map(
    (clause, i) => clause && checkAs(scope, clause, i === 0 ? BOOL : INT, i === 0 ? "the premise" : "a step"),
  );
  if (!condition) return;
  const { draft } = scope;
  const { kind, name, about, span } = source;
  if (premise) {
    const [holds] = draft.hoist(premise);
    draft.statements.push({ kind, name, about, span, condition: logical("=>", [holds, condition], span) });
    draft.statements.push({
      kind: "query",
      name: `the premise of ${name} can hold`,
      about: { ...about, source: "premise" },
      span: premise.span,
      condition: holds,
    });
  } else {
    const step = (from ?? within) && stepCounter(scope, span);
    const bounds = step
      ? [from && logical("<=", [from, step], span), within && logical("<=", [step, within], span)]
      : [];
    draft.statements.push({
      kind,
      name,
      about,
      span,
      condition: combined("and", [...bounds.flatMap((bound) => bound ?? []), condition], span),
    });
  }
}

function stepCounter({ draft }: BlockScope, span: Span): Expression {
  const step = readVariable(draft.fresh(INT, span), span);
  draft.equate(
    [step.variable],
    temporal("fby", [constant(0, INT, span), operation("+", [step, constant(1, INT, span)], INT, span)], span),
  );
  return step;
}

function checkInnerBlock(scope: BlockScope, { body: source, reset: flag, span }: Syntax<"block">): void {
  const reset =
    flag && outsideModes(scope, "`reset`", span) ? checkAs(scope, flag, BOOL, "the condition of `reset`") : undefined;
  const shared = reset ? [...definableAmong(scope, definedIn(source).values()).keys()] : [];
  const defines = shared.flatMap(
    (variable) => scope.draft.nearest(({ targets }) => targets.has(variable))?.targets.get(variable) ?? [],
  );
  scope.draft.statements.push({ kind: "block", body: checkBlock(innerScope(scope), source), reset, defines, span });
}

/** The first values of a frame are those of `last`, which is what its variables are wherever nothing defines them. */
function checkFrame(scope: BlockScope, { variables: names, initial, body, span }: Syntax<"frame">): void {
  const { draft, diagnostics } = scope;
  const variables = names.map((name) => lookUpVariable(scope, name, "be defined"));
  if (!allChecked(variables)) return;
  const listed = new Set(names.map(({ text }) => text));
  const defined = definedIn(body);
  for (const name of [...defined.values(), ...definedIn(blockOf(initial)).values()].filter(
    ({ text }) => !listed.has(text),
  )) {
    diagnostics.error("definition", `\`${name.text}\` is not listed after \`frame\``, name.span, {
      hint: "add it there",
    });
  }
  for (const statement of initial) {
    const indices =
      statement.kind === "equation" && statement.targets.length === 1
        ? indicesOf(scope, statement.targets[0], initial)
        : undefined;
    if (statement.kind !== "equation" || (!indices && statement.targets.some(({ kind }) => kind !== "name"))) {
      diagnostics.error("unsupported", "a frame starts with equations for whole variables only", statement.span, {
        hint: "move this after `let`",
      });
      continue;
    }
    const targets = statement.targets.map((target) => lookUpVariable(scope, rootOf(target), "be defined"));
    const value = indices
      ? targets[0] && checkIndexed(scope, targets[0], indices, statement.value, true)
      : scope.rules.expression(scope, statement.value);
    if (
      !value ||
      !allChecked(targets) ||
      !expectTypes(
        scope,
        value,
        targets.map(({ type }) => type),
        "the first value",
      )
    )
      continue;
    for (const [i, stream] of draft.hoist(value).entries()) setInitial(scope, targets[i], statement.span, () => stream);
  }
  for (const variable of variables) memoryOf(draft, variable).framed = true;
  checkInnerBlock(scope, { kind: "block", body, span });
  variables.forEach((variable, i) => {
    const target = defined.has(names[i].text) ? undefined : define(scope, variable, names[i].span);
    const last = target && readLast(scope, variable, names[i].span);
    if (target && last) draft.equate([target], last);
  });
}

function checkIf(scope: BlockScope, source: Syntax<"if">): void {
  const { style, span } = source;
  let reached: Expression | undefined;
  const tests = source.conditions.map((written): Test | undefined => {
    if (style === "present") return checkGuard(scope, written);
    const check = (inner: Scope): Expression | undefined =>
      checkAs(inner, written, BOOL, `the condition of \`${style === "when" ? style : "if"}\``);
    const checked = reached
      ? lazyChoice(scope, [reached], [check, () => constant(false, BOOL, span)], "the conditions", span)
      : check(scope);
    if (!checked || style === "strict") return checked && { condition: checked, bindings: [] };
    const [condition] = scope.draft.hoist(checked);
    const failed = logical("not", [condition], span);
    [reached] = scope.draft.hoist(reached ? logical("and", [reached, failed], span) : failed);
    return { condition, bindings: [] };
  });
  const branches = checkBranches(scope, source, tests, style === "strict");
  // Kind 2's blocks complete a variable only if it asks for that.
  for (const [variable, at] of style === "strict" || style === "when" ? branches.shared : []) {
    const { framed, initial, fallback } = memoryOf(scope.draft, variable);
    if (framed || initial || fallback || isSignal(variable.type) || branches.count(variable) === source.branches.length)
      continue;
    const hint = "define it in every branch, `else` included, or give it a `last` value, a default or a `frame`";
    scope.diagnostics.error("definition", `\`${variable.name}\` is defined in only some branches`, at, { hint });
  }
}

function checkSwitch(scope: BlockScope, source: Syntax<"switch">): void {
  const subject = scope.rules.expression(scope, source.subject);
  const tests = subject && checkPatterns(scope, source.patterns, subject, source.span);
  // Without the patterns' names, the branches would only give more errors about the same fault.
  if (tests) checkBranches(scope, source, tests, false);
  else for (const [variable, span] of new Branches(scope, source.branches, {}).shared) define(scope, variable, span);
}

function checkBranches(
  scope: BlockScope,
  source: Syntax<"if" | "switch">,
  tests: readonly (Test | undefined)[],
  strict: boolean,
): Branches {
  const { span } = source;
  const branches = new Branches(scope, source.branches, { strict, completes: !strict });
  branches.restrictTo(source.returns);
  const blocks = source.branches.map((block, i) => {
    const bound = branches.enter(i);
    bind(bound, tests[i]?.bindings ?? []);
    return checkBlock({ ...bound, values: bound.values.inner() }, block);
  });
  const joins = branches.joins();
  if (!allChecked(tests)) return branches;
  // The last case of a switch takes whatever is left. Where it is the only one, its test still tells the clock.
  const lone = blocks.length === 1;
  const conditions = tests.slice(0, lone ? 1 : blocks.length - 1).map(({ condition }) => condition);
  scope.draft.statements.push({ kind: "cases", strict, conditions, branches: blocks, joins, span });
  return branches;
}
