import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import type { Channel, Listener } from "./smtlib-conversation";

/** Without a question, the context is closed. */
export interface Z3Request {
  readonly id: number;
  readonly commands?: string;
  readonly question?: string;
}

export interface Z3Reply {
  readonly id: number;
  readonly text: string;
}

/** The embedded Z3: one worker thread, started on first use, with a context for each solver. */
export class EmbeddedZ3 {
  private worker: Worker | undefined;
  private readonly listeners = new Map<number, Listener>();
  private nextId = 0;

  connect(listener: Listener): Channel {
    const id = this.nextId++;
    const worker = this.worker ?? this.start();
    const post = (request: Z3Request): void => worker.postMessage(request);
    this.listeners.set(id, listener);
    return {
      send: (commands, question) => post({ id, commands, question }),
      close: () => this.listeners.delete(id) && post({ id }),
    };
  }

  stop(): void {
    void this.worker?.terminate();
  }

  private start(): Worker {
    const path = createRequire(import.meta.url).resolve("#z3-worker");
    const worker = new Worker(path, { execArgv: [], resourceLimits: { stackSizeMb: 32 } });
    const failAll = (reason: string): void => {
      if (this.worker !== worker) return;
      this.worker = undefined;
      for (const listener of this.listeners.values()) listener.fail(reason);
      this.listeners.clear();
    };
    worker.on("message", ({ id, text }: Z3Reply) => this.listeners.get(id)?.receive(text));
    worker.on("error", (error) => failAll(`crashed (${String(error?.message ?? error).split("\n")[0]})`));
    worker.on("exit", () => failAll("stopped"));
    this.worker = worker;
    return worker;
  }
}
