import { fileError } from "../base/diagnostics";
import { reachable } from "../base/graph";
import { LIMITS } from "../base/limits";
import { spanText } from "../base/source";
import { type Automaton, calleesOf } from "../kernel/kernel";
import { contentsOf, type Model } from "./load";

/** The automata of one node, as a tree. */
export interface Chart {
  readonly node: string;
  readonly automata: readonly ChartAutomaton[];
}

export interface ChartAutomaton {
  /** Absent if the model gives it none. */
  readonly name: string | undefined;
  readonly states: readonly ChartState[];
  readonly transitions: readonly ChartTransition[];
}

export interface ChartState {
  readonly name: string;
  readonly path: string;
  readonly initial: boolean;
  readonly final: boolean;
  readonly automata: ChartAutomaton[];
}

export interface ChartTransition {
  readonly from: number;
  readonly to: number;
  readonly strong: boolean;
  readonly restart: boolean;
  /** Its guard, after its priority if its state has several of its kind. */
  readonly label: string;
}

const LONGEST_GUARD = 48;

/** One chart for each node that has automata, among the main nodes and all that they call. */
export function chartsOf(model: Model): Chart[] {
  const nodes = new Map([...reachable(contentsOf(model).modular, calleesOf)].map((node) => [node.name, node]));
  return [...nodes.values()].flatMap(({ name, body }) => {
    if (typeof body === "string" || body.automata.length === 0) return [];
    if (body.automata.some(({ states, transitions }) => states.length + transitions.length > LIMITS.drawnInAutomaton)) {
      throw fileError(
        model.file,
        "limit",
        `an automaton of \`${name}\` has more than ${LIMITS.drawnInAutomaton} states and transitions, too many to draw`,
      );
    }
    const all = body.automata.map(chartAutomaton);
    for (const [i, { parent }] of body.automata.entries())
      if (parent) all[parent[0]].states[parent[1]].automata.push(all[i]);
    return [{ node: name, automata: all.filter((_, i) => !body.automata[i].parent) }];
  });
}

function chartAutomaton({ name, states, transitions }: Automaton): ChartAutomaton {
  const own = name.slice(name.lastIndexOf(".") + 1).replace(/#\d+$/, "");
  const sameList = (i: number, j: number): boolean =>
    transitions[i].from === transitions[j]?.from && transitions[i].strong === transitions[j].strong;
  let priority = 0;
  return {
    name: own === "automaton" ? undefined : own,
    states: states.map((state) => ({ ...state, automata: [] })),
    transitions: transitions.map(({ from, to, strong, restart, span }, i) => {
      priority = sameList(i, i - 1) ? priority + 1 : 1;
      const guard = spanText(span);
      const text = guard.length > LONGEST_GUARD ? `${guard.slice(0, LONGEST_GUARD - 1)}…` : guard;
      return { from, to, strong, restart, label: priority > 1 || sameList(i, i + 1) ? `${priority}: ${text}` : text };
    }),
  };
}
