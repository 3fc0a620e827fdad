import { cached } from "../../base/maps";
import { BOOL } from "../../base/types";
import { didYouMean, quotedList } from "../../base/wording";
import type * as syntax from "../../syntax/tree";
import type { Automaton, Block, Expression, State } from "../checked";
import { blocksIn, blocksOfState } from "./outline";
import type { Scope } from "./scope";

/** The tree of a node's states, and names that refer into it. */

const EMPTY: Block = { locals: [], statements: [] };

/** The automata of a body, with their states and nothing in them yet. */
export function outlineAutomata(body: syntax.Block | undefined): Map<syntax.Automaton, Automaton> {
  const automata = new Map<syntax.Automaton, Automaton>();
  const visit = (block: syntax.Block, parent: State | undefined): void => {
    for (const statement of block.statements) {
      if (statement.kind !== "automaton") {
        for (const inner of blocksIn(statement)) visit(inner, parent);
        continue;
      }
      const { name, span } = statement;
      const automaton: Automaton = {
        name: name?.text,
        span,
        parent,
        states: [],
        initial: { conditions: [], states: [] },
        strongJoins: [],
        joins: [],
      };
      automata.set(statement, automaton);
      statement.states.forEach((source, index) => {
        const { text, span } = source.name;
        const path = parent ? `${parent.path}.${text}` : text;
        const state: State = {
          name: text,
          path,
          span,
          index,
          final: source.final,
          automaton,
          parameters: [],
          guards: EMPTY,
          body: EMPTY,
          strong: [],
          weak: [],
        };
        automaton.states.push(state);
        for (const inner of blocksOfState(source)) visit(inner, state);
      });
    }
  };
  if (body) visit(body, undefined);
  return automata;
}

/** Whether the names lead to a state. They may start anywhere, and may name the automata between the states. */
function leadsTo(names: readonly string[], state: State | undefined): boolean {
  if (names.length === 0) return true;
  if (!state || names[names.length - 1] !== state.name) return false;
  const { name, parent } = state.automaton;
  return (
    leadsTo(names.slice(0, -1), parent) ||
    (name !== undefined && names[names.length - 2] === name && leadsTo(names.slice(0, -2), parent))
  );
}

const indexes = new WeakMap<object, Map<string, State[]>>();

function statesByName(automata: ReadonlyMap<syntax.Automaton, Automaton>): Map<string, State[]> {
  const byName = indexes.get(automata) ?? new Map<string, State[]>();
  if (!indexes.has(automata))
    for (const { states } of automata.values())
      for (const state of states) cached(byName, state.name, () => []).push(state);
  indexes.set(automata, byName);
  return byName;
}

/** `active(Running.Cooking)`. */
export function checkActive(
  { draft, diagnostics }: Scope,
  { path, span }: syntax.Of<"active">,
): Expression | undefined {
  const names = path.map(({ text }) => text);
  const text = names.join(".");
  const byName = statesByName(draft?.automata ?? new Map());
  const namesakes = byName.get(names[names.length - 1]) ?? [];
  const fitting = namesakes.filter((state) => leadsTo(names, state));
  const exact = fitting.filter((state) => state.path === text);
  const found = exact.length === 1 ? exact : fitting;
  if (found.length === 1) return { kind: "active", state: found[0], types: [BOOL], span, operands: [] };
  const places = quotedList(namesakes.map((state) => state.path));
  if (found.length > 1) {
    return diagnostics.error("name", `\`${text}\` could be any of ${places}`, span, {
      hint: "put the name of the automaton or of the state around it first",
    });
  }
  const hint = namesakes.length
    ? `there is ${places}`
    : (didYouMean(names[names.length - 1], byName.keys()) ?? "only the states of this node can be named");
  return diagnostics.error("name", `unknown state \`${text}\``, span, { hint });
}
