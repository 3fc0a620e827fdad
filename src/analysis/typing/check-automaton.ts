import { cached, required } from "../../base/maps";
import { BOOL, isSignal } from "../../base/types";
import { didYouMean } from "../../base/wording";
import type * as syntax from "../../syntax/tree";
import type { Automaton, State, Variable } from "../checked";
import { Branches } from "./branches";
import { closeBlock, openBlock } from "./check-block";
import { checkModeRules, enterMode } from "./check-mode";
import { checkTransitions, type StateLookup } from "./check-transitions";
import { blocksOfState, definedIn } from "./outline";
import { allChecked, checkAs, statefulNode } from "./rules";
import type { BlockScope } from "./scope";
import { declareVariables } from "./variables";

export function checkAutomaton(outer: BlockScope, source: syntax.Automaton): void {
  const { span } = source;
  const automaton = required(outer.draft.automata, source);
  statefulNode(outer, "an automaton", span);
  checkModeRules(outer, source);
  const stateNamed = statesOf(outer, automaton);
  checkInitial(outer, source, automaton, stateNamed);

  const blocks = source.states.map(blocksOfState);
  const selected = new Branches(
    outer,
    blocks.map(([guards]) => guards),
    { partial: true },
  );
  const active = new Branches(
    outer,
    blocks.map(([, body]) => body),
    { completes: true },
  );
  const mode = source.style === "mode" ? enterMode(outer, automaton) : undefined;
  for (const { scope } of [selected, active]) scope.draft.mode = mode;
  // What a strong action defines is, in a state that leaves it out, the action's value if that ran.
  for (const [variable, at] of selected.shared) {
    active.share(variable, at);
    if (!isSignal(variable.type))
      active.scope.draft.fallbacks.set(variable, outer.draft.beside(variable, "version", at));
  }
  active.restrictTo(source.returns);

  // All parameters exist before any transition is checked.
  const scopes = source.states.map(({ parameters }, i) => {
    const pair = [selected.enter(i), active.enter(i)];
    const [before, during] = pair.map((scope, side) =>
      declareVariables(scope, parameters, side === 0 ? "internal" : "local", false),
    );
    if (allChecked(before) && allChecked(during))
      automaton.states[i].parameters = before.map((variable, j) => ({ selected: variable, active: during[j] }));
    return pair;
  });
  const initial = new Set(automaton.initial.states);
  const single = source.style === "single" || outer.dialect.singleAutomata;
  automaton.states.forEach((state, i) => {
    const [scope] = scopes[i];
    if (!initial.has(state)) scope.draft.after = automaton;
    state.strong = checkTransitions(scope, source.states[i].strong, { state, stateNamed, weak: false, single });
    state.guards = closeBlock(scope);
  });
  const early = new Set([...initial, ...[...initial].flatMap(({ strong }) => strong.map(({ target }) => target))]);
  automaton.states.forEach((state, i) => {
    const [, scope] = scopes[i];
    const { body, weak } = source.states[i];
    if (!early.has(state)) scope.draft.after = automaton;
    openBlock(scope, body);
    for (const statement of body.statements) scope.rules.statement(scope, statement);
    state.weak = checkTransitions(scope, weak, { state, stateNamed, weak: true, single });
    state.body = closeBlock(scope);
  });

  if (selected.shared.size > 0)
    refuseClashes(
      outer,
      source,
      single ? source.states.map(({ body }) => body) : blocks.map(([, body]) => body),
      stateNamed,
    );
  automaton.strongJoins = [...active.scope.draft.fallbacks].map(([variable, target]) =>
    selected.join(variable, target, selected.otherwise(variable, target.span)),
  );
  const isLeftOutEarly = (variable: Variable): boolean =>
    active.count(variable, (i) => early.has(automaton.states[i])) < early.size;
  automaton.joins = active.joins((variable) => (isLeftOutEarly(variable) ? undefined : automaton));
  outer.draft.statements.push({ kind: "automaton", automaton, span });
}

function statesOf({ diagnostics }: BlockScope, { states }: Automaton): StateLookup {
  const byName = new Map<string, State>();
  for (const state of states) {
    if (cached(byName, state.name, () => state) === state) continue;
    diagnostics.error("name", `the state \`${state.name}\` is declared twice`, state.span, {
      hint: "rename one of them",
    });
  }
  return ({ text, span }) =>
    byName.get(text) ??
    diagnostics.error("name", `this automaton has no state \`${text}\``, span, {
      hint: didYouMean(text, byName.keys()) ?? "a transition stays within its automaton",
    });
}

function checkInitial(
  scope: BlockScope,
  source: syntax.Automaton,
  automaton: Automaton,
  stateNamed: StateLookup,
): void {
  const marked = source.states.filter(({ initial }) => initial).map(({ name }) => name);
  const extra = marked[source.initial ? 0 : 1];
  if (extra)
    scope.diagnostics.error("definition", "an automaton has one initial state", extra.span, {
      hint: "remove one `initial`",
    });
  const names = source.initial?.states ?? [marked[0] ?? source.states[0].name];
  const states = names.map(stateNamed);
  const conditions =
    source.initial?.conditions.map((condition) => checkAs(scope, condition, BOOL, "the condition of `initially`")) ??
    [];
  if (!allChecked(states) || !allChecked(conditions)) return;
  automaton.initial = { conditions, states };
  for (const { name, span } of states.filter(({ index }) => source.states[index].parameters.length > 0)) {
    const hint = `start in another state, and enter this one with \`${name}(…)\``;
    scope.diagnostics.error("type", `the initial state \`${name}\` cannot have parameters`, span, { hint });
  }
}

/** A strong action runs in the same tick as the state that it leads to, so they cannot define the same variable. */
function refuseClashes(
  scope: BlockScope,
  { states }: syntax.Automaton,
  bodies: readonly syntax.Block[],
  stateNamed: StateLookup,
): void {
  const defined = bodies.map(definedIn);
  const visit = ({ action, target }: syntax.Arm, earlier: readonly syntax.Name[]): void => {
    const names = [...earlier, ...(action ? definedIn(action).values() : [])];
    if (target.kind === "fork") for (const arm of target.arms) visit(arm, names);
    const state = target.kind === "state" && stateNamed(target.state);
    for (const { text, span } of names) {
      const meaning = scope.values.find(text);
      const pure =
        meaning?.kind === "variable" && isSignal(meaning.variable.type) && meaning.variable.type.parts.length === 1;
      if (!state || pure || !defined[state.index].has(text)) continue;
      const message = `\`${text}\` is defined both by this action and in \`${state.name}\`, which runs in the same tick`;
      scope.diagnostics.error("definition", message, span, {
        hint: "define it in one of them, or make the transition weak",
      });
    }
  };
  for (const { strong } of states) for (const arm of strong) visit(arm, []);
}
