import { type Task, waitUntil, wakeUp } from "../base/task";
import { applicationKey, Model } from "../logic/model";
import type { Constant, Term } from "../logic/term";
import { readConstant, readSExpression, type SExpression, SmtLibWriter } from "./smtlib-text";
import { type Answer, type Solver, SolverFailure } from "./solver";

export interface Listener {
  receive(text: string): void;
  /** The solver has gone, for the reason given. */
  fail(reason: string): void;
}

/** A connection to something that speaks SMT-LIB. */
export interface Channel {
  /** Sends `commands`, which print nothing, and then `question`, which prints one s-expression. */
  send(commands: string, question: string): void;
  close(): void;
}

export type Connect = (listener: Listener) => Channel;

const PRELUDE = [
  "(set-option :print-success false)",
  "(set-option :produce-models true)",
  "(set-option :produce-unsat-assumptions true)",
  "(set-logic ALL)",
];

/** Any SMT-LIB solver. Whatever it says that is not a well-formed answer is a failure, never a verdict. */
export class SmtLibSolver implements Solver {
  private readonly writer = new SmtLibWriter();
  private readonly channel: Channel;
  private commands = [...PRELUDE];
  private readonly switches = new Map<Term, string>();
  private switchCount = 0;
  private received = "";
  private failure: string | undefined;

  constructor(
    private readonly solverName: string,
    connect: Connect,
  ) {
    this.channel = connect({
      receive: (text) => {
        this.received += text;
        wakeUp();
      },
      fail: (reason) => {
        this.failure ??= reason;
        wakeUp();
      },
    });
  }

  assert(term: Term): void {
    this.writer.define([term], this.commands);
    this.commands.push(`(assert ${this.writer.name(term)})`);
  }

  *check(assumptions: readonly Term[], anyOf?: readonly Term[]): Task<Answer> {
    const { writer, switches } = this;
    writer.define([...assumptions, ...(anyOf ?? [])], this.commands);
    for (const term of assumptions) if (!switches.has(term)) switches.set(term, this.newSwitch(writer.name(term)));
    const names = assumptions.map((term) => switches.get(term) as string);
    const temporary = anyOf && this.newSwitch(`(or false false ${anyOf.map((term) => writer.name(term)).join(" ")})`);
    const all = temporary ? [...names, temporary] : names;

    const status = yield* this.ask(all.length > 0 ? `(check-sat-assuming (${all.join(" ")}))` : "(check-sat)");
    let answer: Answer;
    if (status === "sat") answer = { model: yield* this.model() };
    else if (status === "unsat") {
      const blamed = new Set(names.length > 0 ? yield* this.askList("(get-unsat-assumptions)") : []);
      answer = { core: assumptions.filter((_, i) => blamed.delete(names[i])) };
    } else throw this.unexpected(status);
    if (temporary) this.commands.push(`(assert (not ${temporary}))`);
    return answer;
  }

  dispose(): void {
    this.channel.close();
  }

  private newSwitch(condition: string): string {
    const name = `s${this.switchCount++}`;
    this.commands.push(`(declare-const ${name} Bool)`, `(assert (=> ${name} ${condition}))`);
    return name;
  }

  private *model(): Task<Model> {
    const { leaves } = this.writer;
    const question = `(get-value (${leaves.map((term) => this.writer.name(term)).join(" ")}))`;
    const pairs = leaves.length > 0 ? yield* this.askList(question) : [];
    const values = new Map<Term, Constant>();
    const functions = new Map<string, Constant>();
    const model = new Model(values, functions);
    leaves.forEach((term, i) => {
      const value = readConstant(pairs[i]?.[1] ?? "");
      if (value === undefined || (typeof value === "boolean") !== (term.sort === "bool")) {
        throw new SolverFailure(`${this.solverName} found a solution that is not rational`);
      }
      if (term.op === "variable") values.set(term, value);
      else functions.set(applicationKey(term.name, term.args.map((arg) => model.value(arg))), value);
    });
    return model;
  }

  private *askList(question: string): Task<SExpression[]> {
    const reply = yield* this.ask(question);
    if (typeof reply === "string" || reply[0] === "error") throw this.unexpected(reply);
    return reply;
  }

  private *ask(question: string): Task<SExpression> {
    this.channel.send(this.commands.join("\n"), question);
    this.commands = [];
    for (;;) {
      const reply = readSExpression(this.received);
      if (reply) {
        this.received = reply.rest;
        return reply.value;
      }
      if (this.failure) throw new SolverFailure(`${this.solverName} ${this.failure}`);
      const seen = this.received.length;
      yield* waitUntil(() => this.received.length > seen || this.failure !== undefined);
    }
  }

  private unexpected(reply: SExpression): SolverFailure {
    if (reply === "unknown") return new SolverFailure(`${this.solverName} could not decide a query`);
    return new SolverFailure(`${this.solverName} answered ${[reply].flat(2).join(" ").slice(0, 200)}`);
  }
}
