import { getHeapStatistics } from "node:v8";
import { LimitExceeded } from "../base/limits";
import { Interrupted } from "../base/work";

/** Past this part of the heap the engine that is running stops, since the runtime would end the whole process. */
const HEAP_PART = 0.8;
const POLLS_BETWEEN_MEMORY_CHECKS = 50;

/** A poll for `watched` that enforces a deadline, on the clock of `performance.now`, and the thread's heap limit. */
export function watchdog(deadline: number): () => void {
  let polls = 0;
  return () => {
    if (performance.now() >= deadline) throw new Interrupted("timeout");
    if (++polls % POLLS_BETWEEN_MEMORY_CHECKS !== 0) return;
    const heap = getHeapStatistics();
    if (heap.used_heap_size > HEAP_PART * heap.heap_size_limit) throw new Interrupted("memory");
  };
}

/** A large model needs its first steps however much they take. */
const ALWAYS_AFFORDABLE_DEPTH = 32;
/** The rest is for the other threads, the other engines, and garbage. */
const UNROLLING_PART = 0.25;

/** An unrolling grows for as long as the run lasts, so it is the one thing that needs a budget, in megabytes. */
export function requireRoom(engine: string, depth: number, budget: number): void {
  if (depth <= ALWAYS_AFFORDABLE_DEPTH) return;
  const heap = getHeapStatistics();
  if (heap.used_heap_size + heap.external_memory < UNROLLING_PART * budget * 2 ** 20) return;
  throw new LimitExceeded(`${engine} stopped at depth ${depth}, to keep within ${budget} MB; --memory allows more`);
}
