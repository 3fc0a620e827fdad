import { getHeapStatistics } from "node:v8";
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
