import { grown } from "./literals";

const DECAY = 0.95;

/** The variables waiting for a decision, the one most active in recent conflicts first (VSIDS). */
export class ActivityHeap {
  private activity = new Float64Array(0);
  private heap = new Int32Array(0);
  /** One more than a variable's place in the heap, or 0 if it is not there. */
  private places = new Int32Array(0);
  private size = 0;
  private increment = 1;

  reserve(variables: number): void {
    this.activity = grown(this.activity, variables);
    this.heap = grown(this.heap, variables);
    this.places = grown(this.places, variables);
  }

  insert(variable: number): void {
    if (this.places[variable] === 0) this.raise(variable, this.size++);
  }

  /** Takes the most active variable, or gives -1. */
  pop(): number {
    const { heap, places, activity } = this;
    if (this.size === 0) return -1;
    const top = heap[0];
    const size = --this.size;
    places[top] = 0;
    if (size === 0) return top;
    const moved = heap[size];
    const score = activity[moved];
    let at = 0;
    for (let child = 1; child < size; child = 2 * at + 1) {
      if (child + 1 < size && activity[heap[child + 1]] > activity[heap[child]]) child++;
      if (activity[heap[child]] <= score) break;
      heap[at] = heap[child];
      places[heap[at]] = at + 1;
      at = child;
    }
    heap[at] = moved;
    places[moved] = at + 1;
    return top;
  }

  bump(variable: number): void {
    const { activity } = this;
    activity[variable] += this.increment;
    if (activity[variable] > 1e100) {
      for (let i = 0; i < activity.length; i++) activity[i] *= 1e-100;
      this.increment *= 1e-100;
    }
    if (this.places[variable] > 0) this.raise(variable, this.places[variable] - 1);
  }

  decay(): void {
    this.increment /= DECAY;
  }

  private raise(variable: number, from: number): void {
    const { heap, places, activity } = this;
    const score = activity[variable];
    let at = from;
    while (at > 0) {
      const parent = (at - 1) >> 1;
      if (activity[heap[parent]] >= score) break;
      heap[at] = heap[parent];
      places[heap[at]] = at + 1;
      at = parent;
    }
    heap[at] = variable;
    places[variable] = at + 1;
  }
}
