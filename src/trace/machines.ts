import { cached } from "../base/maps";
import type { Value } from "../base/values";
import type { FlatNode, Stream } from "../kernel/flat";
import type { Automaton } from "../kernel/kernel";

/** An outermost automaton with those inside it, as two columns of a trace: its active states and its fired transitions. */
export class Machine {
  readonly stateColumn: string;
  readonly firedColumn: string;

  private constructor(
    private readonly root: Automaton<Stream>,
    private readonly children: (automaton: Automaton<Stream>, state: number) => readonly Automaton<Stream>[],
  ) {
    this.stateColumn = root.name;
    this.firedColumn = `${root.name}.fired`;
  }

  static allOf({ automata }: FlatNode): Machine[] {
    const inner = new Map<Automaton<Stream>, Automaton<Stream>[][]>();
    for (const automaton of automata) {
      if (!automaton.parent) continue;
      const [position, state] = automaton.parent;
      const byState = cached(inner, automata[position], () => []);
      byState[state] = [...(byState[state] ?? []), automaton];
    }
    return automata
      .filter(({ parent }) => !parent)
      .map((root) => new Machine(root, (automaton, state) => inner.get(automaton)?.[state] ?? []));
  }

  /** Paths such as `Running.Cooking` and moves such as `Idle->Running`, joined by `+`. A column without any is left out. */
  writeCells(values: readonly (Value | undefined)[], write: (column: string, cell: string) => void): void {
    const fired: string[] = [];
    const leaves = (automaton: Automaton<Stream>): string[] => {
      const { active, states, transitions } = automaton;
      const index = values[active.index];
      if (typeof index !== "number") return [];
      const note = (strong: boolean): void => {
        for (const { from, to } of transitions.filter(
          (one) => one.strong === strong && values[one.fires.index] === true,
        ))
          fired.push(`${states[from].path}->${states[to].name}`);
      };
      note(true);
      const below = this.children(automaton, index).flatMap(leaves);
      note(false);
      return below.length > 0 ? below : [states[index].path];
    };
    const paths = leaves(this.root);
    if (paths.length > 0) write(this.stateColumn, paths.join("+"));
    if (fired.length > 0) write(this.firedColumn, fired.join("+"));
  }
}
