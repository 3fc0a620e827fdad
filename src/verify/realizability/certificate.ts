import type { Task } from "../../base/task";
import { Substitution } from "../../logic/substitution";
import { postOrder, type Term, variablesOf } from "../../logic/term";
import type { Terms } from "../../logic/terms";
import { SmtLibWriter, SORTS } from "../../solver/smtlib-text";
import type { Solvers } from "../../solver/solvers";
import { floorBounds } from "./elimination";
import type { Defeat, Strategy } from "./fixpoint";
import { type Game, goalOf } from "./game";
import { pinned } from "./queries";

/** In Z3's own units. It has one thread, on which a query that never ended would hold up every other subject. */
const EFFORT_OF_Z3 = 20_000_000;

/** Has Z3 confirm, without the moves, that no situation of a region is without an answer. */
export function* certifyStrategies(strategies: readonly Strategy[], solvers: Solvers): Task {
  for (const { game, region } of strategies) {
    const { terms, first, later, controlled } = game;
    const isControlled = (variable: Term): boolean => controlled.has(variable);
    yield* refute(solvers, terms, first.assumption, goalOf(game, first, region), isControlled);
    yield* refute(solvers, terms, terms.and([region, later.assumption]), goalOf(game, later, region), isControlled);
  }
}

/** Has Z3 confirm that the opening and each trap leave no way into the region of their rank. */
export function* certifyDefeat({ game, regions, traps, opening }: Defeat, solvers: Solvers): Task {
  const { terms, first, later, controlled, facts } = game;
  const never = (formulas: readonly Term[]): Task =>
    refute(solvers, terms, terms.and(formulas), terms.false, () => false);
  const goal = goalOf(game, first, regions[regions.length - 1]);
  const chosen = variablesOf([goal, first.assumption]).filter((variable) => !controlled.has(variable));
  yield* never([...pinned(terms, chosen, opening), terms.implies(first.assumption, goal)]);
  yield* never([first.assumption, terms.not(staysWithin(game, "first"))]);
  yield* never([...facts, later.assumption, terms.not(staysWithin(game, "later"))]);
  const outside: Term[] = [];
  for (const [i, { states, attack, rank }] of traps.entries()) {
    const fresh = terms.and([...facts, ...outside, states]);
    yield* refute(
      solvers,
      terms,
      fresh,
      terms.and([attack, later.assumption]),
      (variable) => !later.next.has(variable),
    );
    yield* never([attack, goalOf(game, later, regions[rank])]);
    outside.push(terms.not(states));
    if (traps[i + 1]?.rank !== rank) yield* never([...outside, terms.not(regions[rank + 1])]);
  }
}

/** That a move which meets the guarantees leads to a state of which the facts hold. */
function staysWithin(game: Game, phase: "first" | "later"): Term {
  const { terms, facts } = game;
  return terms.implies(goalOf(game, game[phase], terms.true), goalOf(game, game[phase], terms.and(facts)));
}

/** Z3 copes better with an integer variable and its bounds than with `floor`. Each variable has just one value. */
function withoutFloors(terms: Terms, formula: Term): { plain: Term; integers: Term[] } {
  const floors = postOrder([formula]).filter(({ op }) => op === "floor");
  const images = new Map(floors.map((floor) => [floor, terms.variable(`floor ${formula.id} ${floor.id}`, "int")]));
  const plain = new Substitution(terms, images).apply(terms.and([formula, ...floorBounds(terms, floors)]));
  return { plain, integers: [...images.values()] };
}

/** Throws unless Z3 finds that wherever `given` holds, some values of the bound variables satisfy `wanted`. */
function* refute(
  solvers: Solvers,
  terms: Terms,
  given: Term,
  wanted: Term,
  isBound: (variable: Term) => boolean,
): Task {
  const premise = withoutFloors(terms, given).plain;
  const { plain: claim, integers } = withoutFloors(terms, wanted);
  const variables = variablesOf([premise, claim]);
  const bound = variablesOf([claim]).filter((variable) => integers.includes(variable) || isBound(variable));
  const declared = (variable: Term): string => `v${variable.id} ${SORTS[variable.sort]}`;
  const denial = `(not ${nested(claim)})`;
  const z3 = solvers.talkToZ3();
  try {
    z3.tell(`(set-option :rlimit ${EFFORT_OF_Z3})`);
    for (const variable of variables) z3.tell(`(declare-const ${declared(variable)})`);
    z3.tell(`(assert ${nested(premise)})`);
    const binders = bound.map((variable) => `(${declared(variable)})`).join(" ");
    z3.tell(`(assert ${bound.length > 0 ? `(forall (${binders}) ${denial})` : denial})`);
    const answer = yield* z3.ask("(check-sat)");
    if (answer === "sat") throw new Error("Z3 refutes the verdict");
    if (answer !== "unsat") throw z3.unexpected(answer);
  } finally {
    z3.close();
  }
}

/** A term as one expression. A definition cannot read a bound variable, so each becomes a `let`. */
function nested(root: Term): string {
  const writer = new SmtLibWriter();
  const commands: string[] = [];
  writer.define([root], commands);
  const bindings = commands.flatMap((command) => {
    const definition = /^\(define-fun (\S+) \(\) \S+ (.*)\)$/.exec(command);
    return definition ? [`(let ((${definition[1]} ${definition[2]})) `] : [];
  });
  return `${bindings.join("")}${writer.name(root)}${")".repeat(bindings.length)}`;
}
