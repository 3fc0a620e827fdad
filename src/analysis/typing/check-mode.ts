import { BOOL } from "../../base/types";
import { blockOf } from "../../syntax/build";
import type * as syntax from "../../syntax/tree";
import type { Automaton } from "../checked";
import type { Mode } from "./draft";
import { definedIn } from "./outline";
import { constant, outsideModes, temporal } from "./rules";
import type { BlockScope } from "./scope";

/** Mode automata, after Maraninchi and Rémond: a restricted automaton whose variables all keep their last values. */

export function enterMode({ draft }: BlockScope, automaton: Automaton): Mode {
  const { span } = automaton;
  const flags = [true, false].map((value) => constant(value, BOOL, span));
  return draft.mode ?? { outermost: automaton, first: draft.hoist(temporal("->", flags, span))[0] };
}

/** Checks what can be told of the restrictions from an automaton's outline. Its expressions have their own checks. */
export function checkModeRules(scope: BlockScope, { style, states, span }: syntax.Automaton): void {
  if (style !== "mode") {
    outsideModes(scope, "another kind of automaton inside", span);
    return;
  }
  const refuse = (what: string, at: syntax.Name["span"]): undefined =>
    scope.diagnostics.error("type", `a mode automaton cannot have ${what}`, at, { hint: "use a plain `automaton`" });
  for (const { strong, weak, parameters } of states) {
    if (strong.length > 0) refuse("strong transitions", strong[0].span);
    if (parameters.length > 0) refuse("states with parameters", parameters[0].name.span);
    for (const { target, action, span: at } of weak) {
      if (action || target.kind === "fork" || !target.restart)
        refuse(action ? "actions" : target.kind === "fork" ? "forks" : "`resume`", at);
    }
  }
  const definedAt = (inner: boolean): syntax.Name[] =>
    states.flatMap(({ body }) => [
      ...definedIn({
        ...blockOf(body.statements.filter(({ kind }) => (kind === "automaton") === inner)),
        locals: body.locals,
      }).values(),
    ]);
  const here = new Set(definedAt(false).map(({ text }) => text));
  for (const { text, span: at } of definedAt(true).filter((name) => here.has(name.text)))
    refuse(`equations for \`${text}\` at two levels`, at);
}
