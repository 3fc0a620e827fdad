import type { Task } from "../base/task";
import { applicationKey, Model } from "../logic/model";
import type { Constant, Term } from "../logic/term";
import type { SmtLibConversation } from "./smtlib-conversation";
import { readConstant, SmtLibWriter } from "./smtlib-text";
import { type Answer, type Solver, SolverFailure } from "./solver";

const PRELUDE = [
  "(set-option :print-success false)",
  "(set-option :produce-models true)",
  "(set-option :produce-unsat-assumptions true)",
  "(set-logic ALL)",
];

/** Any SMT-LIB solver. Whatever it says that is not a well-formed answer is a failure, never a verdict. */
export class SmtLibSolver implements Solver {
  private readonly writer = new SmtLibWriter();
  private readonly switches = new Map<Term, string>();
  private switchCount = 0;
  private readonly assertions: Term[] = [];
  private told = 0;
  private greeted = false;

  constructor(private readonly peer: SmtLibConversation) {
    for (const command of PRELUDE) peer.tell(command);
  }

  assert(term: Term): void {
    this.assertions.push(term);
  }

  *check(assumptions: readonly Term[], anyOf?: readonly Term[]): Task<Answer> {
    const { writer, switches, assertions, peer } = this;
    if (!this.greeted) {
      // A program that calls everything unsatisfiable would prove everything.
      const reply = yield* peer.ask("(check-sat)");
      if (reply !== "sat") throw peer.unexpected(reply);
      this.greeted = true;
    }
    for (const term of assertions.slice(this.told)) {
      writer.define([term], peer.commands);
      peer.tell(`(assert ${writer.name(term)})`);
    }
    this.told = assertions.length;
    writer.define([...assumptions, ...(anyOf ?? [])], this.peer.commands);
    for (const term of assumptions) if (!switches.has(term)) switches.set(term, this.newSwitch(writer.name(term)));
    const names = assumptions.map((term) => switches.get(term) as string);
    const temporary = anyOf && this.newSwitch(`(or false false ${anyOf.map((term) => writer.name(term)).join(" ")})`);
    const all = temporary ? [...names, temporary] : names;

    const status = yield* this.peer.ask(all.length > 0 ? `(check-sat-assuming (${all.join(" ")}))` : "(check-sat)");
    let answer: Answer;
    if (status === "sat") answer = { model: yield* this.model() };
    else if (status === "unsat") {
      const blamed = new Set(names.length > 0 ? yield* this.peer.askForList("(get-unsat-assumptions)") : []);
      answer = { core: assumptions.filter((_, i) => blamed.delete(names[i])) };
    } else throw this.peer.unexpected(status);
    const holds = (term: Term): boolean => answer.model?.holds(term) ?? true;
    if (answer.model && !(assertions.every(holds) && assumptions.every(holds) && (anyOf?.some(holds) ?? true))) {
      throw new SolverFailure(`${peer.solverName} gave a solution that does not satisfy the query`);
    }
    if (temporary) peer.tell(`(assert (not ${temporary}))`);
    return answer;
  }

  dispose(): void {
    this.peer.close();
  }

  private newSwitch(condition: string): string {
    const name = `s${this.switchCount++}`;
    this.peer.tell(`(declare-const ${name} Bool)\n(assert (=> ${name} ${condition}))`);
    return name;
  }

  private *model(): Task<Model> {
    const { leaves } = this.writer;
    const question = `(get-value (${leaves.map((term) => this.writer.name(term)).join(" ")}))`;
    const pairs = leaves.length > 0 ? yield* this.peer.askForList(question) : [];
    const values = new Map<Term, Constant>();
    const functions = new Map<string, Constant>();
    const model = new Model(values, functions);
    leaves.forEach((term, i) => {
      const value = readConstant(pairs[i]?.[1] ?? "");
      if (value === undefined || (typeof value === "boolean") !== (term.sort === "bool")) {
        throw new SolverFailure(`${this.peer.solverName} gave a solution that is incomplete or not rational`);
      }
      if (term.op === "variable") values.set(term, value);
      else
        functions.set(
          applicationKey(
            term.name,
            term.args.map((arg) => model.value(arg)),
          ),
          value,
        );
    });
    return model;
  }
}
