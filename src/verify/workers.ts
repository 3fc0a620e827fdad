import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { wakeUp } from "../base/task";
import type { Finding } from "../engines/board";
import { exportSystem } from "../system/system";
import { failureOf, type Lane } from "./lane";
import { type Assignment, exportFinding, importFinding, type WorkerMessage } from "./messages";
import type { PlannedTask, Strategy } from "./plan";

/** The search workers of one check, seen from the main thread, which relays findings among them. */
export class Workers {
  started = false;
  /** For each worker: how many findings it has been sent, and how many it had seen when it was last idle. */
  private readonly workers = new Map<Worker, { sent: number; idleAt: number }>();
  /** What the workers must be told when they start. */
  private history: Finding[] = [];

  /** `receive` gets the findings of the workers, once they are on the lane's board. */
  constructor(private readonly receive: (finding: Finding) => void) {}

  get count(): number {
    return this.workers.size;
  }

  get areIdle(): boolean {
    return [...this.workers.values()].every(({ sent, idleAt }) => sent === idleAt);
  }

  broadcast(finding: Finding, except?: Worker): void {
    // Workers only need to know that a property is closed, not how.
    const light =
      finding.kind === "counterexample" ? { ...finding, run: { steps: [], functions: new Map() } } : finding;
    if (!this.started) this.history.push(light);
    const others = [...this.workers].filter(([worker]) => worker !== except);
    const message = others.length > 0 && exportFinding(light);
    for (const [worker, counts] of others) {
      counts.sent++;
      worker.postMessage(message);
    }
  }

  /** Moves tasks from `lane` to workers. They go on where they are until their worker is ready. */
  start(lane: Lane, tasks: readonly PlannedTask[], strategy: Strategy, threadOf: (lane: number) => number): void {
    const { history } = this;
    this.started = true;
    this.history = [];
    const unfinished = tasks.filter(({ name }) => !lane.board.stopped.has(name));
    const threadsUsed = new Set(unfinished.map((task) => threadOf(task.lane)).filter((thread) => thread > 0));
    if (threadsUsed.size === 0) return;
    const shared = { system: exportSystem(lane.workspace.system), strategy, findings: history.map(exportFinding) };
    for (const thread of threadsUsed) {
      this.spawn(lane, {
        ...shared,
        tasks: unfinished.filter((task) => threadOf(task.lane) === thread).map(({ name }) => name),
      });
    }
  }

  stop(): void {
    for (const worker of this.workers.keys()) void worker.terminate();
    this.workers.clear();
  }

  private spawn(lane: Lane, assignment: Assignment): void {
    const worker = new Worker(createRequire(import.meta.url).resolve("#search-worker"), {
      workerData: assignment,
      execArgv: [],
    });
    let ready = false;
    const counts = { sent: 0, idleAt: -1 };
    this.workers.set(worker, counts);
    worker.on("message", (message: WorkerMessage) => {
      if (!this.workers.has(worker)) return;
      if (message.kind === "idle") counts.idleAt = message.seen;
      else if (message.kind === "ready") {
        ready = true;
        for (const name of assignment.tasks) lane.drop(name);
      } else {
        const finding = importFinding(lane.workspace.system.terms, message);
        lane.board.record(finding);
        this.broadcast(finding, worker);
        this.receive(finding);
      }
      wakeUp();
    });
    worker.on("error", (error) => {
      if (!this.workers.delete(worker)) return;
      // Its tasks are still running here, so the check goes on, but the fault must not pass unseen.
      if (!ready) return this.receive({ kind: "stopped", task: "worker", failure: failureOf(error) });
      for (const task of assignment.tasks) lane.board.post({ kind: "stopped", task, failure: failureOf(error) });
      wakeUp();
    });
  }
}
