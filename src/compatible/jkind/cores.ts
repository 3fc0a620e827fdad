import { cores } from "../../api/cores";
import type { Model } from "../../api/load";
import type { Element } from "../../verify/cores/events";
import type { Names } from "./names";
import type { Cores } from "./results";
import type { Session } from "./session";

export interface CoreSearch {
  readonly all: boolean;
  readonly timeout: number;
  readonly signal: AbortSignal;
}

/** The cores of a valid property among the variables that `--%IVC` lists. Each is in a core with all its instances. */
export async function coresOf(
  session: Session,
  model: Model,
  names: Names,
  property: string,
  search: CoreSearch,
): Promise<Cores | undefined> {
  const listed = [...names.prefixes].flatMap(([{ node }, prefix]) =>
    (node.marks.support ?? []).map((variable) => ({ node: node.name, variable, name: prefix + variable })),
  );
  if (listed.length === 0) return undefined;
  const namesOf = (elements: readonly Element[]): string[] =>
    listed
      .filter(({ node, variable }) => elements.some((element) => element.node === node && element.name === variable))
      .map(({ name }) => name)
      .sort();

  const sets: string[][] = [];
  let [must, complete]: [string[], boolean] = [[], false];
  for await (const event of cores(model, { ...search, properties: [property], must: search.all })) {
    if (event.event === "diagnostic" && event.severity === "error") session.diagnostic(event);
    if (event.event === "core") sets.push(namesOf(event.elements));
    if (event.event === "must") must = namesOf(event.elements);
    if (event.event === "explained") complete = event.complete;
  }
  if (!complete) {
    const message = `the search for cores of \`${names.of({ name: property })}\` did not finish, so they may not be minimal`;
    session.diagnostic({ severity: "warning", code: "cores", message });
  }
  // No core at all would read as an empty one. The property has been proved with every variable.
  if (sets.length === 0) sets.push(listed.map(({ name }) => name).sort());
  return { sets, all: search.all ? { must, complete } : undefined };
}
