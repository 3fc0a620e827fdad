import type { Random } from "../base/random";
import { add, divide, isInteger, isSmall, type Rational, sortedDistinct } from "../base/rational";
import { inRange, type Range } from "../base/types";
import { Circuit } from "../logic/circuit";
import type { FunctionTable } from "../logic/model";
import { type Constant, isComparison, postOrder, type Term } from "../logic/term";
import { type Phase, rootsOf, type System } from "./system";

const TRIES_PER_STEP = 8;
const NO_FUNCTIONS: FunctionTable = new Map();

/** The numbers that a system compares with or stores, in increasing order. */
export function constantsOf({ first, later }: System): Rational[] {
  const terms = postOrder([...rootsOf(first), ...rootsOf(later)]);
  return sortedDistinct([0, ...terms.flatMap((term) => (isComparison(term) || (term.op === "constant" && term.sort !== "bool") ? [term.value as Rational] : []))]);
}

/** A phase as a circuit, with the slots of the terms that matter. */
class CompiledPhase {
  readonly circuit: Circuit;
  readonly states: number[];
  readonly inputs: number[];
  readonly next: number[];
  readonly properties: number[];
  readonly observed: number[];
  readonly constraint: number;

  constructor({ states, inputs }: System, phase: Phase, observed: readonly Term[]) {
    const circuit = new Circuit([...states, ...inputs, ...rootsOf(phase), ...observed]);
    const slots = (terms: readonly Term[]): number[] => terms.map((term) => circuit.slot(term));
    this.circuit = circuit;
    this.states = slots(states);
    this.inputs = slots(inputs);
    this.next = slots(phase.next);
    this.properties = slots(phase.properties);
    this.observed = slots(observed);
    this.constraint = circuit.slot(phase.constraint);
  }
}

/** Runs a system on given or random inputs, exactly, at a small fraction of the cost of a solver query. */
export class Simulator {
  /** The inputs of the latest step. */
  inputs: Constant[];
  private state: readonly Constant[] | undefined;
  private functions = NO_FUNCTIONS;
  private readonly first: CompiledPhase;
  private readonly later: CompiledPhase;
  private latest: CompiledPhase;
  private readonly constants: readonly Rational[];
  /** How the current run draws its inputs: the chance of true for each, and the chance of drawing one anew. */
  private bias: number[] = [];
  private restlessness = 1;

  constructor(
    private readonly system: System,
    observed: readonly Term[],
    private readonly random: Random,
  ) {
    this.first = new CompiledPhase(system, system.first, []);
    this.later = new CompiledPhase(system, system.later, observed);
    this.latest = this.first;
    this.constants = constantsOf(system);
    this.inputs = [];
    this.start();
  }

  /** Goes to a state, or with none to before the first step, and picks a new manner of drawing inputs. */
  start(state?: readonly Constant[], functions: FunctionTable = NO_FUNCTIONS): void {
    const { random, system } = this;
    this.state = state;
    this.functions = functions;
    // Timers need inputs that stay put, and environments often allow only one event at a time.
    const chances = random.pick([[0.5], [0.5], [0.05, 0.5, 0.95], [0.1], [1 / (system.inputs.length + 1)]]);
    this.bias = system.inputs.map(() => random.pick(chances));
    this.restlessness = random.pick([1, 1, 1, 0.3, 0.05]);
    this.inputs = system.inputs.map((_, i) => this.draw(i));
  }

  /** Takes a step, unless the inputs violate an assertion. */
  step(inputs: Constant[]): boolean {
    const { state } = this;
    const phase = state ? this.later : this.first;
    const { values } = phase.circuit;
    if (state) for (let i = 0; i < state.length; i++) values[phase.states[i]] = state[i];
    for (let i = 0; i < inputs.length; i++) values[phase.inputs[i]] = inputs[i];
    phase.circuit.run(this.functions);
    if (values[phase.constraint] !== true) return false;
    this.state = phase.next.map((slot) => values[slot]);
    this.inputs = inputs;
    this.latest = phase;
    return true;
  }

  /** Takes a step on random inputs. Fails if the assertions refuse them, or the numbers have grown expensive. */
  wander(): boolean {
    if (this.state?.some((value) => typeof value === "object" && !isSmall(value))) return false;
    for (let tries = 0; tries < TRIES_PER_STEP; tries++) {
      const chance = tries % 2 === 0 ? this.restlessness : 0.3;
      if (this.step(this.inputs.map((value, i) => (chance === 1 || this.random.chance(chance) ? this.draw(i) : value)))) return true;
    }
    return false;
  }

  /** The values of the observed terms at the latest step, which must not be the first. */
  observation(): Constant[] {
    const { circuit, observed } = this.later;
    return observed.map((slot) => circuit.values[slot]);
  }

  holds(property: number): boolean {
    return this.latest.circuit.values[this.latest.properties[property]] === true;
  }

  private draw(index: number): Constant {
    const { random } = this;
    const { sort } = this.system.inputs[index];
    if (sort === "bool") return random.chance(this.bias[index]);
    let value = random.chance(0.5) ? random.between(-2, 8) : add(random.pick(this.constants), random.pick([0, 0, 1, -1]));
    if (sort === "real" && random.chance(0.5)) value = divide(value, random.pick([2, -10, 10]));
    if (sort === "int" && !isInteger(value)) value = 0;
    const range = this.system.inputRanges[index];
    return !range || inRange(value, range) ? value : this.drawWithin(range);
  }

  private drawWithin(range: Range): Rational {
    const { low, high } = range;
    if (typeof low === "number" && typeof high === "number" && high - low < 2 ** 30) return this.random.between(low, high);
    const near = low === undefined ? add(high as Rational, -this.random.below(10)) : add(low, this.random.below(10));
    return inRange(near, range) ? near : (low as Rational);
  }
}
