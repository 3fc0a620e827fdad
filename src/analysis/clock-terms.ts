import { caseName, type Sampler } from "./checked";

/** A clock during inference: the node's base clock, a sampling of another clock, or an unknown. */
export type Clock =
  | { readonly kind: "base" }
  | { readonly kind: "on"; readonly parent: Clock; readonly sampler: Sampler }
  | { readonly kind: "unknown"; solution: Clock | undefined };

export const BASE: Clock = { kind: "base" };

export function unknownClock(): Clock {
  return { kind: "unknown", solution: undefined };
}

export function on(parent: Clock, sampler: Sampler): Clock {
  return { kind: "on", parent, sampler };
}

export function resolve(clock: Clock): Clock {
  let root = clock;
  while (root.kind === "unknown" && root.solution) root = root.solution;
  for (let link = clock; link !== root && link.kind === "unknown"; ) {
    const next = link.solution as Clock;
    link.solution = root;
    link = next;
  }
  return root;
}

export function rootOf(clock: Clock): Clock {
  let root = resolve(clock);
  while (root.kind === "on") root = resolve(root.parent);
  return root;
}

function sameSampler(a: Sampler, b: Sampler): boolean {
  return (a.variable.global ?? a.variable) === (b.variable.global ?? b.variable) && a.value === b.value;
}

/** Whether a clock is `outer` or a sampling of it. */
export function isWithin(clock: Clock, outer: Clock): boolean {
  const own = samplersOf(clock);
  return samplersOf(outer).every((sampler, i) => own[i] !== undefined && sameSampler(sampler, own[i]));
}

/** Makes two clocks equal, if they can be. Samplers are compared by variable, never by logical equivalence. */
export function unify(first: Clock, second: Clock): boolean {
  let [a, b] = [resolve(first), resolve(second)];
  while (a !== b && a.kind === "on" && b.kind === "on") {
    if (!sameSampler(a.sampler, b.sampler)) return false;
    [a, b] = [resolve(a.parent), resolve(b.parent)];
  }
  if (a === b) return true;
  if (a.kind !== "unknown") [a, b] = [b, a];
  if (a.kind !== "unknown") return false;
  if (rootOf(b) === a) return false;
  a.solution = b;
  return true;
}

/** The samplers from the base clock down. What is still unknown is the base clock. */
export function samplersOf(clock: Clock): Sampler[] {
  const samplers: Sampler[] = [];
  for (let at = resolve(clock); at.kind === "on"; at = resolve(at.parent)) samplers.push(at.sampler);
  return samplers.reverse();
}

export function formatSamplers(samplers: readonly Sampler[]): string {
  const parts = samplers.map(({ variable: { name, type }, value }) =>
    typeof value === "boolean" ? `when ${value ? "" : "not "}${name}` : `when ${caseName(type, value)}(${name})`,
  );
  return parts.join(" ");
}

export function formatClock(clock: Clock): string {
  const text = formatSamplers(samplersOf(clock));
  return text ? `\`${text}\`` : "the base clock";
}
