import { LIMITS } from "../../base/limits";
import type { Task } from "../../base/task";
import { Interrupted } from "../../base/work";
import type { FlatCondition } from "../../kernel/flat";
import type { SmtLibConversation } from "../../solver/smtlib-conversation";
import { certificateText } from "../certificate";
import type { Verdict } from "../events";
import { all } from "../plain-terms";
import type { Problem, Settings } from "../problem";
import { interpret, NotARun } from "../replay";
import { TOO_SHALLOW } from "../verdicts";
import { type Claim, guessInvariants } from "./guesses";
import { Solution } from "./solution";
import { type Shape, Steps } from "./steps";

/** In Z3's units of work. Each round allows a query more, and goes deeper. */
const FIRST_BUDGET = 400_000;
const LAST_BUDGET = 2 ** 31;
const SHAPES: readonly Shape[] = [2, 8, 64, 4096, LIMITS.scalarsInType].map((size, i) => ({ width: 2 ** i, size }));

type Status = "sat" | "unsat" | "unknown";

/**
 * Bounded search and k-induction with Z3, for a part of a model that the other engines cannot encode. Each query is
 * plain text in a context of its own, so a proof is already its certificate. A counterexample is sought among runs whose
 * tables have few entries, and is replayed like any other.
 */
export class UnboundedSearch {
  readonly open: Set<number>;
  /** For each property, the steps for which it is known to hold. */
  readonly safeSteps: number[];
  /** The steps at which a violation of each property has been sought in vain, by the width of the tables. */
  private readonly tried = new Set<string>();
  /** The properties and then the lemmas, and those of the lemmas that are neither proved nor given up. */
  private readonly conditions: readonly FlatCondition[];
  private readonly helpers: Set<number>;
  private readonly proved: Claim[] = [];

  private budget = FIRST_BUDGET;

  constructor(
    private readonly problem: Problem,
    private readonly settings: Settings,
    private readonly decide: (property: number, verdict: Verdict) => void,
  ) {
    this.open = new Set(problem.properties.keys());
    this.conditions = [...problem.properties, ...(problem.lemmas ?? [])];
    this.helpers = new Set([...this.conditions.keys()].slice(problem.properties.length));
    this.safeSteps = this.conditions.map(() => 0);
  }

  *run(): Task {
    for (let round = 0; this.open.size > 0; round++) {
      this.budget = Math.min(LAST_BUDGET, Math.floor(FIRST_BUDGET * 2.5 ** round));
      const reached = Math.min(...[...this.open].map((property) => this.safeSteps[property]));
      const length = Math.min(2 ** round, Math.max(round + 1, 2 * reached));
      for (let step = 0; step < length; step++) yield* this.examine(step, round);
      if (round === 1 && this.open.size > 0) yield* this.adopt(guessInvariants(this.problem.node));
      yield* this.prove(round + 1);
    }
  }

  private claimOf(property: number): Claim {
    return (steps, step) => steps.holds(step, this.conditions[property].stream);
  }

  /** Runs `use` with the answer, while the solver still has its solution. */
  private *query<T>(script: readonly string[], use: (status: Status, solver: SmtLibConversation) => Task<T>): Task<T> {
    const solver = this.settings.solvers.talkToZ3();
    try {
      solver.tell("(set-option :pp.min_alias_size 1000000)(set-option :pp.max_depth 1000000)(set-logic ALL)");
      solver.tell(script.join("\n"));
      const answer = yield* solver.ask(`(set-option :rlimit ${this.budget})(check-sat)(set-option :rlimit 0)`);

      if (answer !== "sat" && answer !== "unsat" && !/^unknown|canceled|resource limit/.test(String(answer)))
        throw solver.unexpected(answer);
      return yield* use(answer === "sat" || answer === "unsat" ? answer : "unknown", solver);
    } finally {
      solver.close();
    }
  }

  private status(steps: Steps, formulas: readonly string[]): Task<Status> {
    // biome-ignore lint/correctness/useYield: the answer alone is wanted.
    return this.query([...steps.lines, `(assert ${all(formulas)})`], function* (status) {
      return status;
    });
  }

  /** That the claims hold before `last` and one of `goals` fails there. What is proved holds throughout. */
  private failure(steps: Steps, last: number, hypotheses: readonly Claim[], goals: readonly Claim[]): string[] {
    const at = (claims: readonly Claim[], step: number): string => all(claims.map((claim) => claim(steps, step)));
    return Array.from({ length: last + 1 }, (_, step) =>
      all([
        steps.allowed(step),
        at(this.proved, step),
        step < last ? at(hypotheses, step) : `(not ${at(goals, step)})`,
      ]),
    );
  }

  private *examine(step: number, round: number): Task {
    const { open, safeSteps, problem } = this;
    const due = [...open, ...this.helpers].filter((property) => safeSteps[property] === step);
    if (due.length > 0) {
      const steps = new Steps(problem.node, step + 1, false);
      if (!(yield* this.extend(steps, step, due)) && due.length > 1)
        for (const property of due) yield* this.extend(steps, step, [property]);
    }
    for (const helper of this.helpers) if (safeSteps[helper] <= step) this.helpers.delete(helper);
    for (const property of [...open].filter((one) => safeSteps[one] <= step)) {
      for (const shape of SHAPES.slice(0, round + 2)) if (open.has(property)) yield* this.refute(property, step, shape);
    }
  }

  /** Tells whether these properties hold at one more step. */
  private *extend(steps: Steps, step: number, properties: readonly number[]): Task<boolean> {
    const claims = properties.map((property) => this.claimOf(property));
    const safe = (yield* this.status(steps, this.failure(steps, step, claims, claims))) === "unsat";
    for (const property of safe ? properties : []) this.safeSteps[property]++;
    return safe;
  }

  private *refute(property: number, last: number, shape: Shape): Task {
    const { problem, tried } = this;
    const key = `${property} ${last} ${shape.width}`;
    if (tried.has(key)) return;
    const steps = new Steps(problem.node, last + 1, false, shape);
    const formulas = this.failure(steps, last, [], [this.claimOf(property)]);
    steps.sealed = true;
    const trace = yield* this.query([...steps.lines, `(assert ${all(formulas)})`], function* (status, solver) {
      if (status !== "unknown") tried.add(key);
      if (status !== "sat") return undefined;
      const solution = new Solution(steps, solver);
      try {
        return yield* solution.complete(() =>
          interpret(problem.whole, last + 1, (step) => solution.environment(step), [problem.properties[property]]),
        );
      } catch (error) {
        // The text knows less than the interpreter, of recursive functions for one, so not every solution is a run.
        if (error instanceof Interrupted) throw error;
        return error instanceof NotARun && problem.node.choices.some(({ computed }) => computed) ? "unfold" : undefined;
      }
    });
    if (trace) this.open.delete(property);
    if (trace === "unfold")
      this.decide(property, {
        verdict: "unknown",
        reason: "incomplete",
        detail: TOO_SHALLOW,
        holdsFor: this.safeSteps[property],
      });
    else if (trace)
      this.decide(property, {
        verdict: "falsified",
        engine: "z3",
        length: last + 1,
        streams: trace.streams,
        trace: trace.steps,
      });
  }

  private *adopt(guesses: readonly Claim[]): Task {
    if (guesses.length === 0 || this.open.size === 0) return;
    for (const depth of [0, 1]) {
      const steps = new Steps(this.problem.node, depth + 1, depth > 0);
      if ((yield* this.status(steps, this.failure(steps, depth, guesses, guesses))) !== "unsat") return;
    }
    this.proved.push(...guesses);
  }

  /** Proves the largest set of properties that is inductive at this depth. */
  private *prove(depth: number): Task {
    const { open, problem, settings } = this;
    let members = [...open, ...this.helpers].filter((property) => this.safeSteps[property] >= depth);
    if (!members.some((member) => open.has(member))) return;
    const steps = new Steps(problem.node, depth + 1, true);
    const follows = (goals: readonly number[]): Task<Status> =>
      this.status(
        steps,
        this.failure(
          steps,
          depth,
          members.map((member) => this.claimOf(member)),
          goals.map((goal) => this.claimOf(goal)),
        ),
      );
    const together = members.length > 1 && (yield* follows(members)) === "unsat";
    for (let before = together ? 0 : Number.POSITIVE_INFINITY; members.length > 0 && members.length < before; ) {
      before = members.length;
      for (const property of members)
        if ((yield* follows([property])) !== "unsat") members = members.filter((member) => member !== property);
    }
    if (members.length === 0) return;
    const path = Array.from({ length: depth + 1 }, (_, step) => steps.allowed(step));
    const vacuous =
      problem.node.assertions.length > 0 && (yield* this.status(steps, [steps.startsAtFirst, ...path])) === "unsat";
    this.proved.push(...members.map((member) => this.claimOf(member)));

    for (const member of members) this.helpers.delete(member);
    const stated = members.filter((member) => open.has(member));
    for (const property of stated) {
      open.delete(property);
      const certificate = settings.keep?.certificate?.(
        problem.node.name,
        problem.properties[property].name,
        this.certificate(steps, depth, stated),
      );
      this.decide(property, {
        verdict: "valid",
        engine: "z3",
        k: depth,
        ...(vacuous && { vacuous }),
        ...(settings.certify && { certified: true }),
        ...(certificate && { certificate }),
        ...(settings.listInvariants && { invariants: [] }),
      });
    }
  }

  private certificate(steps: Steps, depth: number, members: readonly number[]): string {
    const { node, properties } = this.problem;
    const window = Array.from({ length: depth + 1 }, (_, step) => step);
    const holds = (step: number): string => all(this.proved.map((claim) => claim(steps, step)));
    const base = window
      .slice(0, -1)
      .reduceRight((later, step) => `(and ${steps.allowed(step)} (or (not ${holds(step)}) ${later}))`, "false");
    const step = all(window.map((at) => `(and ${steps.allowed(at)} ${at < depth ? holds(at) : `(not ${holds(at)})`})`));
    return `${certificateText(
      node,
      members.map((member) => properties[member]),
      "induction",
      depth,
      steps.lines,
      `(and ${steps.startsAtFirst} ${base})`,
      step,
    )}(check-sat)\n`;
  }
}
