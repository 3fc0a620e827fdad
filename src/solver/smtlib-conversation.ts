import { type Task, waitUntil, wakeUp } from "../base/task";
import { readSExpression, type SExpression } from "./smtlib-text";
import { SolverFailure } from "./solver";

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

/** Commands and questions to one SMT-LIB solver, and its answers. */
export class SmtLibConversation {
  /** What will be sent with the next question. */
  commands: string[] = [];
  private readonly channel: Channel;
  private received = "";
  private failure: string | undefined;

  constructor(
    readonly solverName: string,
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

  tell(command: string): void {
    this.commands.push(command);
  }

  *ask(question: string): Task<SExpression> {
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

  *askForList(question: string): Task<SExpression[]> {
    const reply = yield* this.ask(question);
    if (typeof reply === "string" || reply[0] === "error") throw this.unexpected(reply);
    return reply;
  }

  unexpected(reply: SExpression): SolverFailure {
    if (reply === "unknown") return new SolverFailure(`${this.solverName} could not decide a query`);
    return new SolverFailure(`${this.solverName} answered ${[reply].flat(2).join(" ").slice(0, 200)}`);
  }

  close(): void {
    this.channel.close();
  }
}
