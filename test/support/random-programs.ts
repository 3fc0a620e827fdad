import { scalarsOf } from "../../src/base/types";
import { INITIAL_STATE, step } from "../../src/kernel/interpreter";

/** A small program with finitely many states that uses clocks, restarts, aggregates, assertions and nil. */
export function randomProgram(random) {
  const expressions = (now, past, callees) => {
    const bool = (depth) => {
      const [b, n] = [() => bool(depth - 1), () => int(depth - 1)];
      const leaves = [() => random.pick(now.bools), () => `(${random.chance(0.5)} -> pre ${random.pick(past.bools)})`];
      const forms = [
        () => `(not ${b()})`,
        () => `(${b()} ${random.pick(["and", "or", "xor", "=>", "=", "->"])} ${b()})`,
        () => `(${n()} ${random.pick(["=", "<>", "<", "<=", ">"])} ${n()})`,
        () => `(${n()} <> ${random.below(5)})`,
        () => (random.chance(0.3) ? `(pre ${random.pick(past.bools)})` : `#(${b()}, ${b()})`),
      ];
      return random.pick(depth <= 0 ? leaves : forms)();
    };
    const int = (depth) => {
      const [b, n] = [() => bool(depth - 1), () => int(depth - 1)];
      const leaves = [
        () => String(random.below(4)),
        () => random.pick(now.ints),
        () => `(${random.below(3)} -> pre ${random.pick(past.ints)})`,
        () => `(${random.below(3)} fby ${random.pick(past.ints)})`,
      ];
      const clock = random.pick(now.bools);
      const forms = [
        () => `(if ${b()} then ${n()} else ${n()})`,
        () => `((${n()} + ${random.pick([n(), "1"])}) mod ${random.between(3, 5)})`,
        () => `((${n()} - 3) div 2 + 2)`,
        () => `[${n()}, ${n()}][(${random.pick(now.ints)} + ${n()}) mod 3 := ${random.below(4)}][${n()} mod 2]`,
        () => `merge(${clock}; (${n()} when ${clock}); (${n()} when not ${clock}))`,
        ...callees.flatMap((callee) => [
          () => `${callee}(${b()}, ${n()})`,
          () => `condact(${b()}, ${callee}(${b()}, ${n()}), ${n()})`,
          () => `(restart ${callee} every ${b()})(${b()}, ${n()})`,
          () => `merge(${clock}; (restart ${callee} every ${b()})(${b()}, ${n()}); ${n()})`,
        ]),
      ];
      return random.pick(depth <= 0 ? leaves : forms)();
    };
    return { bool, int };
  };
  const helper = (name, callees) => {
    const { int } = expressions({ bools: ["c"], ints: ["x"] }, { bools: ["c"], ints: ["y"] }, callees);
    return `node ${name}(c: bool; x: int) returns (y: int); let y = (${int(1)} + (0 fby y)) mod 3; tel`;
  };
  const past = { bools: ["a", "p", "q"], ints: ["m", "n"] };
  const scope = (bools, ints) => expressions({ bools: ["a", "b", ...bools], ints: ["i", ...ints] }, past, ["f", "g"]);
  const last = scope(["p", "q"], ["m", "n"]);
  return `${helper("f", [])}
${helper("g", ["f"])}
node main(a, b: bool; i: subrange [0, 2] of int) returns (p, q: bool; m, n: int);
let
  m = ${scope([], []).int(2)} mod 5;
  p = ${scope([], ["m"]).bool(1)};
  n = 0 -> if ${scope(["p"], ["m"]).bool(1)} then (pre n + 1) mod 7 else ${random.pick(["0", "pre n", "m"])};
  q = ${scope(["p"], ["m", "n"]).bool(2)};
  ${random.chance(0.4) ? `assert ${last.bool(1)} or ${last.bool(1)};` : ""}
  check "first" n <> ${random.between(3, 6)} or ${last.bool(1)};
  check "second" ${last.bool(1)} or ${last.bool(1)} or m < 3;
  --%MAIN
tel`;
}

/**
 * The length of each property's shortest counterexample, or `undefined` for one that has none, by breadth-first
 * search with the interpreter over every input and every choice. Gives up past `mostStates`.
 */
export function explore(node, mostStates) {
  const shortest = new Map();
  const seen = new Set();
  let frontier = [INITIAL_STATE];
  for (let length = 1; frontier.length > 0; length++) {
    const next = [];
    for (const result of frontier.flatMap((state) => everyStep(node, state))) {
      const holds = ({ stream }) => result.values[stream.index];
      if (!node.assertions.every(holds)) continue;
      for (const property of node.properties)
        if (!holds(property) && !shortest.has(property.name)) shortest.set(property.name, length);
      const key = JSON.stringify(result.state.memory);
      if (!seen.has(key)) next.push(result.state);
      seen.add(key);
    }
    if (seen.size > mostStates) return undefined;
    frontier = next;
  }
  return Object.fromEntries(node.properties.map(({ name }) => [name, shortest.get(name)]));
}

/** Counts through the decisions that a step asks for, like an odometer. An integer nil is always masked here. */
function everyStep(node, state) {
  const results = [];
  for (let decisions = []; decisions; ) {
    let at = 0;
    const decide = ({ type }) => {
      const [{ type: scalar }] = scalarsOf(type, "");
      const options = scalar.kind === "bool" ? [false, true] : scalar.high === 2 ? [0, 1, 2] : [0];
      decisions[at] ??= { taken: 0, count: options.length };
      return options[decisions[at++].taken];
    };
    results.push(step(node, state, { input: decide, choose: decide }));
    const last = decisions.findLastIndex(({ taken, count }) => taken + 1 < count);
    decisions =
      last < 0 ? undefined : [...decisions.slice(0, last), { ...decisions[last], taken: decisions[last].taken + 1 }];
  }
  return results;
}
