import { absolute, compare, isInteger } from "../../base/rational";
import { isUnbounded, someType, withoutRanges } from "../../base/types";
import { workSpent } from "../../base/work";
import { isUnboundedStream } from "../../kernel/families";
import { type FlatNode, reads, type Stream } from "../../kernel/flat";
import type { Term } from "../../logic/term";
import { BuiltinSolver } from "../../solver/builtin/builtin-solver";
import { numeral } from "../../solver/smtlib-text";
import { encode } from "../../system/encode";
import { constantsOf } from "../../system/random-inputs";
import { Unrolling } from "../../system/unrolling";
import { answerBy } from "../background";
import type { Text } from "../plain-terms";
import type { Steps } from "./steps";

/** A condition at each step, as text. */
export type Claim = (steps: Steps, step: number) => string;

const MOST_CONSTANTS = 8;
const EFFORT = 3_000_000;

/** The node with an input for each scalar stream that comes from an unbounded one, and without the unbounded ones. */
function relaxed(node: FlatNode): FlatNode {
  const isScalars = ({ type, parameters }: Stream): boolean => !parameters && !someType(type, isUnbounded);
  const streams = node.streams
    .filter(isScalars)
    .map(
      (stream): Stream =>
        isUnboundedStream(stream) || !reads(stream).every(isScalars)
          ? { ...stream, name: `~cut ${stream.index}`, type: withoutRanges(stream.type), definition: { kind: "input" } }
          : stream,
    );
  return { ...node, streams, automata: [] };
}

/** Bounds on the declared streams that hold whatever the unbounded ones do. A proof that uses them proves them again. */
export function guessInvariants(node: FlatNode): Claim[] {
  const { system, values, firstValues } = encode(relaxed(node), []);
  const { terms } = system;
  const constants = constantsOf(system)
    .toSorted((a, b) => compare(absolute(a), absolute(b)))
    .slice(0, MOST_CONSTANTS);
  const named = node.streams.filter(
    (stream) => stream.declared && !stream.tick && !stream.parameters && stream.definition.kind !== "input",
  );
  let candidates = named.flatMap((stream) => {
    const { type, index } = stream;
    const about = (test: (term: Term) => Term, text: (value: Text) => string) => ({
      first: test(firstValues[index] as Term),
      later: test(values[index] as Term),
      claim: (steps: Steps, step: number): string => text(steps.read(stream, step) as Text),
    });
    if (type.kind === "bool")
      return [
        about(
          (term) => term,
          ({ text }) => text,
        ),
        about(
          (term) => terms.not(term),
          ({ text }) => `(not ${text})`,
        ),
      ];
    if (type.kind !== "real" && (type.kind !== "int" || type.abstract)) return [];
    return constants
      .filter((bound) => type.kind === "real" || isInteger(bound))
      .flatMap((bound) => [
        about(
          (term) => terms.compare("<=", term, terms.constant(bound)),
          ({ text, sort }) => `(<= ${text} ${numeral(bound, sort)})`,
        ),
        about(
          (term) => terms.compare("<=", terms.constant(bound), term),
          ({ text, sort }) => `(>= ${text} ${numeral(bound, sort)})`,
        ),
      ]);
  });

  const [initial, anywhere] = [new Unrolling(system), new Unrolling(system, new Map())];
  const solver = new BuiltinSolver(terms);
  const stop = workSpent() + EFFORT;
  for (const [unrolling, step] of [
    [initial, 0],
    [initial, 1],
    [anywhere, 1],
  ] as const) {
    const at = ({ first, later }: (typeof candidates)[number], when: number): Term =>
      unrolling.at(when, unrolling === initial && when === 0 ? first : later);
    for (;;) {
      const before = step === 0 ? [] : [unrolling.constraint(0), ...candidates.map((candidate) => at(candidate, 0))];
      const answer = answerBy(
        solver.check(
          [...before, unrolling.constraint(step)],
          candidates.map((candidate) => terms.not(at(candidate, step))),
        ),
        stop,
      );
      if (!answer) return [];
      const { model } = answer;
      if (!model) break;
      candidates = candidates.filter((candidate) => model.holds(at(candidate, step)));
    }
  }
  return candidates.map(({ claim }) => claim);
}
