import { type Elements, inSourceOrder, without } from "./elements";
import type { CoreEvent, Element, MustEvent, Subject } from "./events";
import { finishInTime } from "./limits";
import { type Minimised, minimalCore } from "./minimise";
import type { Holds, Oracle } from "./oracle";
import { Unexplored } from "./unexplored";

export interface CoreRequest {
  readonly find: "one" | "all" | "smallest";
  readonly must: boolean;
}

/** Returns whether all that was asked for was shown. */
export async function* searchCores(
  oracle: Oracle,
  subject: Subject,
  { find, must }: CoreRequest,
): AsyncGenerator<CoreEvent | MustEvent, boolean, void> {
  const eventOf = ({ elements, minimal }: Minimised<Holds>): CoreEvent => ({
    event: "core",
    ...subject,
    elements: inSourceOrder(elements),
    minimal,
  });
  const shrink = async (start: Holds): Promise<Minimised<Holds>> =>
    minimalCore(oracle, start, await oracle.narrowed(start));
  let best = await shrink(oracle.whole);
  let complete = find === "smallest" || best.minimal;
  if (find !== "smallest") yield eventOf(best);
  const essential = must ? await mustSet(oracle, best.elements) : undefined;

  if (find !== "one") {
    const unexplored = new Unexplored(oracle.universe);
    unexplored.excludeSupersets(best.elements);
    if (find === "smallest") unexplored.limit("kept", best.elements.size - 1);
    for (;;) {
      const kept = await finishInTime(oracle.settings, unexplored.next());
      if (kept === undefined) complete = false;
      if (kept === undefined || kept === "none") break;
      const outcome = await oracle.check(kept);
      if (outcome.verdict !== "valid") {
        complete &&= outcome.verdict === "falsified";
        unexplored.excludeSubsets(kept);
        continue;
      }
      const core = await shrink(outcome);
      unexplored.excludeSupersets(core.elements);
      if (find === "all") {
        complete &&= core.minimal;
        yield eventOf(core);
      } else if (core.elements.size < best.elements.size) {
        best = core;
        unexplored.limit("kept", best.elements.size - 1);
      }
    }
  }
  if (find === "smallest") yield { ...eventOf(best), minimal: best.minimal || complete, smallest: complete };
  if (essential) yield { event: "must", ...subject, ...essential };
  return complete && essential?.complete !== false;
}

/** What is in every core is in the one at hand, so only its elements are tried. */
async function mustSet(oracle: Oracle, core: Elements): Promise<Pick<MustEvent, "elements" | "complete">> {
  const found: Element[] = [];
  let complete = true;
  for (const element of core) {
    const outcome = oracle.isOver ? undefined : await oracle.check(without(oracle.universe, [element]));
    if (outcome?.verdict === "falsified") found.push(element);
    else complete &&= outcome?.verdict === "valid";
  }
  return { elements: inSourceOrder(found), complete };
}
