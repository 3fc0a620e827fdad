import { type Elements, without } from "./elements";
import type { Element } from "./events";
import type { Fails, Holds, Oracle, Outcome } from "./oracle";

export interface Minimised<T> {
  /** The check of exactly this set. */
  readonly outcome: T;
  readonly elements: Elements;
  readonly minimal: boolean;
}

/** A core is a set that is enough to keep, and a cut set one that is enough to remove. */
interface Side<T extends Outcome> {
  isEnough(outcome: Outcome): outcome is T;
  /** Turns a set into the elements that are kept, and back. */
  kept(elements: Elements): Elements;
}

/** A minimal core within a set that is known to be enough. `narrow` is the result of `narrowed` on that set. */
export function minimalCore(oracle: Oracle, start: Holds, narrow: Holds | undefined): Promise<Minimised<Holds>> {
  const side: Side<Holds> = { isEnough: (outcome) => outcome.verdict === "valid", kept: (elements) => elements };
  return minimise(oracle, side, narrow ?? start, narrow ? 1 : start.kept.size >> 1);
}

export function minimalCut(oracle: Oracle, start: Fails): Promise<Minimised<Fails>> {
  const side: Side<Fails> = {
    isEnough: (outcome) => outcome.verdict === "falsified",
    kept: (elements) => without(oracle.universe, elements),
  };
  return minimise(oracle, side, start, oracle.universe.size >> 1);
}

/**
 * Drops elements in the order of the universe, in runs that double after a success and halve after a failure. An element
 * whose check is slow waits until the end, when the set is smaller and the rest of the work is safe.
 */
async function minimise<T extends Holds | Fails>(
  oracle: Oracle,
  side: Side<T>,
  start: T,
  firstRun: number,
): Promise<Minimised<T>> {
  let outcome = start;
  let elements = side.kept(start.kept);
  let pending = [...oracle.universe].filter((element) => elements.has(element));
  for (const hurried of [true, false]) {
    const undecided: Element[] = [];
    let run = hurried ? Math.max(1, firstRun) : 1;
    while (pending.length > 0 && !oracle.isOver) {
      const dropped = pending.slice(0, run);
      const answer = await oracle.check(side.kept(without(elements, dropped)), hurried);
      if (side.isEnough(answer)) {
        outcome = answer;
        elements = side.kept(answer.kept);
        pending = pending.filter((element) => elements.has(element));
        run *= 2;
      } else if (dropped.length > 1) run = dropped.length >> 1;
      else {
        if (answer.verdict === "unknown") undecided.push(pending[0]);
        [pending, run] = [pending.slice(1), 1];
      }
    }
    pending = [...undecided, ...pending].filter((element) => elements.has(element));
  }
  return { outcome, elements, minimal: pending.length === 0 };
}
