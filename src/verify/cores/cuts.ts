import { inSourceOrder, without } from "./elements";
import type { CutEvent, Subject } from "./events";
import { finishInTime } from "./limits";
import { minimalCore, minimalCut } from "./minimise";
import type { Fails, Holds, Oracle } from "./oracle";
import { Unexplored } from "./unexplored";

export interface CutRequest {
  readonly all: boolean;
  readonly maxSize: number | undefined;
}

/** Returns whether all that was asked for was shown. */
export async function* searchCuts(
  oracle: Oracle,
  subject: Subject,
  { all, maxSize }: CutRequest,
): AsyncGenerator<CutEvent, boolean, void> {
  const eventOf = ({ kept, counterexample }: Fails, minimal: boolean): CutEvent => ({
    event: "cut",
    ...subject,
    elements: inSourceOrder(without(oracle.universe, kept)),
    minimal,
    ...counterexample,
  });
  if (!all && maxSize === undefined) {
    const bare = await oracle.check(new Set(), true);
    if (bare.verdict === "valid") return true;
    if (bare.verdict === "falsified") {
      const { outcome, minimal } = await minimalCut(oracle, bare);
      yield eventOf(outcome, minimal);
      return minimal;
    }
  }

  const unexplored = new Unexplored(oracle.universe);
  // A core need not be minimal to rule out many sets, and the one that a proof gives is cheap.
  const exclude = async (valid: Holds): Promise<void> => {
    const core = (await oracle.narrowed(valid)) ?? (await minimalCore(oracle, valid, undefined)).outcome;
    unexplored.excludeSupersets(core.kept);
  };
  await exclude(oracle.whole);
  if (maxSize !== undefined) unexplored.limit("removed", maxSize);
  for (let complete = true; ; ) {
    const kept = await finishInTime(oracle.settings, unexplored.next());
    if (kept === undefined || kept === "none") return complete && kept === "none";
    const outcome = await oracle.check(kept);
    if (outcome.verdict === "valid") {
      await exclude(outcome);
      continue;
    }
    unexplored.excludeSubsets(kept);
    if (outcome.verdict === "unknown") complete = false;
    else {
      // Putting back any element completes a set that was proved to be enough.
      yield eventOf(outcome, true);
      if (!all) return true;
    }
  }
}
