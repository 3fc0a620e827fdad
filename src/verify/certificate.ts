import { ratio } from "../base/rational";
import type { Task } from "../base/task";
import type { FlatCondition, FlatNode } from "../kernel/flat";
import type { Part } from "../kernel/split";
import { intervalOf, isMachineVariable, wordOf } from "../logic/words";
import { SmtLibWriter } from "../solver/smtlib-text";
import type { Solvers } from "../solver/solvers";
import type { Encoding } from "../system/encode";
import { all, within } from "./plain-terms";
import { PlainUnrolling } from "./plain-unrolling";
import { type Proof, Unproved } from "./proof-check";

export const CERTIFICATE_VERSION = 1;

/**
 * A proof as an SMT-LIB script without its final `(check-sat)`. It asserts that the base case or the step case
 * fails, so any solver that answers `unsat` has checked the proof. `properties` are positions in `part`.
 */
export function writeCertificate(
  part: Part,
  { system, variables }: Encoding,
  properties: readonly number[],
  proof: Proof,
): string {
  const { depth, method } = proof;
  const unrolling = new PlainUnrolling(part.node, variables, depth + 1);
  const { lines, startsAtFirst } = unrolling;
  const conditions = properties.map((property) => part.properties[property]);
  const goals = new Set(properties.map((property) => system.later.properties[property]));
  const lemmas = proof.invariants.filter((term) => !goals.has(term));
  const steps = Array.from({ length: depth + 1 }, (_, step) => step);
  const propertiesAt = (step: number): string => all(conditions.map(({ stream }) => unrolling.holds(step, stream)));
  // The engines take the range of a machine state for granted. Here it is proved, unless the state is a bit-vector.
  const rangesAt = (step: number): string[] =>
    system.states.filter(isMachineVariable).flatMap((state) => {
      const value = unrolling.variable(state, step);
      const { low, high } = intervalOf(wordOf(state));
      return value.vector ? [] : within(value, { low: ratio(low), high: ratio(high) });
    });

  const claims = steps.map((step) => {
    const writer = new SmtLibWriter({
      variable: (term) => unrolling.variable(term, step).text,
      vector: (term) => unrolling.variable(term, step).vector,
      term: ({ id }) => `t${id}_${step}`,
      function: ({ name, sort }, parameters) => unrolling.functionSymbol(name, parameters, sort),
    });
    writer.define(lemmas, lines);
    const names = lemmas.map((_, i) => `|lemma ${i + 1} at ${step}|`);
    for (const [i, lemma] of lemmas.entries()) lines.push(`(define-fun ${names[i]} () Bool ${writer.name(lemma)})`);
    return all([propertiesAt(step), ...names, ...rangesAt(step)]);
  });

  const distinct = (from: number): string[] => {
    const { states } = variables;
    const same = (i: number, j: number): string => all(states.map((state) => unrolling.isSame(state, i, j)));
    return proof.compressed
      ? steps.slice(from).flatMap((j) => steps.slice(from, j).map((i) => `(not ${same(i, j)})`))
      : [];
  };
  const checkedFromFirst = method === "induction" ? steps : steps.slice(0, -1);
  // Nested, since a run need not go on after its violation.
  const violation = checkedFromFirst.reduceRight(
    (later, step) =>
      `(and ${unrolling.allowed(step)} (or (not ${step === 0 ? propertiesAt(0) : claims[step]}) ${later}))`,
    "false",
  );
  const path = steps.map((step) => unrolling.allowed(step));
  const rest =
    method === "induction"
      ? [`(not ${startsAtFirst})`, ...claims.slice(0, -1), `(not ${claims[depth]})`, ...distinct(0)]
      : [startsAtFirst, ...distinct(1)];
  return certificateText(
    part.node,
    conditions,
    method,
    depth,
    lines,
    `(and ${startsAtFirst} ${violation})`,
    all([...path, ...rest]),
  );
}

export function certificateText(
  node: FlatNode,
  properties: readonly FlatCondition[],
  method: string,
  depth: number,
  lines: readonly string[],
  baseFails: string,
  stepFails: string,
): string {
  const plain = (name: string): string => name.replace(/[^ -~]/g, "?");
  return [
    `; modus certificate, format ${CERTIFICATE_VERSION}`,
    `; The answer unsat proves, by ${method} to depth ${depth}, these properties of ${plain(node.name)}:`,
    ...properties.map(({ name }) => `;   ${plain(name)}`),
    "(set-logic ALL)",
    ...lines,
    `(define-fun |base case fails| () Bool ${baseFails})`,
    `(define-fun |step case fails| () Bool ${stepFails})`,
    "(assert (or |base case fails| |step case fails|))",
    "",
  ].join("\n");
}

/** Has the embedded Z3 check a certificate. */
export function* certify(solvers: Solvers, certificate: string): Task {
  const z3 = solvers.talkToZ3();
  try {
    z3.tell(certificate);
    const answer = yield* z3.ask("(check-sat)");
    if (answer === "sat") throw new Unproved("Z3 refutes its certificate");
    if (answer !== "unsat") throw z3.unexpected(answer);
  } finally {
    z3.close();
  }
}
