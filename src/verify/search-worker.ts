import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { nextTick, nextWakeUp, wakeUp } from "../base/task";
import { watched } from "../base/work";
import { Terms } from "../logic/terms";
import { Solvers } from "../solver/solvers";
import { importSystem } from "../system/system";
import { Lane } from "./lane";
import { type Assignment, exportFinding, importFinding, type PortableFinding, type WorkerMessage } from "./messages";
import { planTasks } from "./plan";
import { watchdog } from "./watchdog";

/** A thread that runs some of the engines until the main thread ends it. */

const MILLISECONDS_BETWEEN_MESSAGES = 3;

async function serve(port: MessagePort, { system, strategy, tasks, findings }: Assignment): Promise<never> {
  const terms = new Terms();
  const send = (message: WorkerMessage): void => port.postMessage(message);
  const lane = new Lane(importSystem(terms, system), strategy, new Solvers(strategy.solver), (finding) =>
    send(exportFinding(finding)),
  );
  let seen = 0;
  for (const finding of findings) lane.board.record(importFinding(terms, finding));
  port.on("message", (finding: PortableFinding) => {
    seen++;
    lane.board.record(importFinding(terms, finding));
    wakeUp();
  });
  for (const task of planTasks(strategy)) if (tasks.includes(task.name)) lane.startEngine(task);
  send({ kind: "ready" });

  const poll = watchdog(Number.POSITIVE_INFINITY);
  for (;;) {
    const until = performance.now() + MILLISECONDS_BETWEEN_MESSAGES;
    let busy = true;
    while (busy && performance.now() < until)
      busy = lane.board.open.length > 0 && watched(poll, () => lane.scheduler.runTurn());
    if (!busy && !lane.isAsking) send({ kind: "idle", seen });
    await (busy ? nextTick() : nextWakeUp());
  }
}

export function runSearchWorker(): void {
  if (parentPort) void serve(parentPort, workerData);
}
