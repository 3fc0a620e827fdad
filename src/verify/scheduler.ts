import type { Task } from "../base/task";
import { workSpent } from "../base/work";

/** How much work a task does before another gets a turn. */
const TURN = 10_000;

interface Entry {
  readonly name: string;
  readonly task: Task;
  readonly share: number;
  /** Its work so far, divided by its share. */
  used: number;
  waitsFor: (() => boolean) | undefined;
  readonly onEnd: (error: unknown) => void;
}

/** Shares a thread among tasks by the work that they do, not by time, so that a run can be repeated exactly. */
export class Scheduler {
  private entries: Entry[] = [];
  private now = 0;
  private interrupted = false;

  /** A task with an infinite share runs whenever it can. `onEnd` gets what the task threw, if it did. It starts once the others have each done `delay` times their share. */
  add(name: string, task: Task, share: number, onEnd: (error: unknown) => void, delay = 0): void {
    this.entries.push({ name, task, share, used: delay, waitsFor: undefined, onEnd });
  }

  remove(name: string): void {
    this.entries = this.entries.filter((entry) => entry.name !== name);
  }

  /** Gives one turn to the task that is furthest behind. Tells whether any could run. */
  runTurn(): boolean {
    let next: Entry | undefined;
    for (const entry of this.entries) {
      if (entry.waitsFor?.()) {
        entry.waitsFor = undefined;
        // Sleep earns no credit, or a task that wakes would shut the others out.
        if (Number.isFinite(entry.share)) entry.used = Math.max(entry.used, this.now - TURN);
      }
      if (!entry.waitsFor && (!next || entry.used < next.used)) next = entry;
    }
    if (next) this.run(next);
    return next !== undefined;
  }

  private run(entry: Entry): void {
    const start = workSpent();
    if (Number.isFinite(entry.share)) this.now = entry.used;
    let error: unknown;
    try {
      let step = entry.task.next();
      for (
        let turns = 1;
        !step.done && !step.value && !this.interrupted && workSpent() - start + 200 * turns < TURN;
        turns++
      )
        step = entry.task.next();
      this.interrupted = false;
      entry.used += (workSpent() - start + 200) / entry.share;
      if (!step.done) {
        entry.waitsFor = step.value;
        return;
      }
    } catch (thrown) {
      error = thrown;
    }
    this.remove(entry.name);
    entry.onEnd(error);
  }

  /** Ends the current turn at the task's next pause. */
  interrupt(): void {
    this.interrupted = true;
  }
}
