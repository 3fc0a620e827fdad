import type { Random } from "../base/random";
import { absolute, add, divide, floor, isSmall, multiply, type Rational, sign, subtract } from "../base/rational";
import { spend } from "../base/work";
import { Circuit } from "../logic/circuit";
import { linearConstant, linearOf } from "../logic/linear";
import type { FunctionTable } from "../logic/model";
import { Substitution } from "../logic/substitution";
import type { Constant, Term } from "../logic/term";
import { sameConstant } from "../logic/term-table";
import { conjuncts } from "./premise";
import { RandomInputs } from "./random-inputs";
import { type Phase, rootsOf, type System } from "./system";

const TRIES_PER_STEP = 8;
const MOST_REPAIRS = 4;
const NO_FUNCTIONS: FunctionTable = new Map();

/** A phase as a circuit, with the slots of the terms that matter. */
class CompiledPhase {
  readonly circuit: Circuit;
  readonly states: number[];
  readonly inputs: number[];
  readonly next: number[];
  readonly properties: number[];
  readonly observed: number[];
  readonly constraint: number;
  readonly premiseAfter: number;
  /** The asserted equations that have an input as one of their terms, and so can be solved for it. */
  private readonly equations: { readonly atom: Term; readonly input: number; readonly coefficient: Rational }[];

  constructor({ terms, states, inputs }: System, phase: Phase, premise: Term, observed: readonly Term[]) {
    const premiseAfter = new Substitution(
      terms,
      states.map((state, i) => [state, phase.next[i]]),
    ).apply(premise);
    const circuit = new Circuit([...states, ...inputs, ...rootsOf(phase), premiseAfter, ...observed]);
    const slots = (all: readonly Term[]): number[] => all.map((term) => circuit.slot(term));
    this.circuit = circuit;
    this.states = slots(states);
    this.inputs = slots(inputs);
    this.next = slots(phase.next);
    this.properties = slots(phase.properties);
    this.observed = slots(observed);
    this.constraint = circuit.slot(phase.constraint);
    this.premiseAfter = circuit.slot(premiseAfter);
    const positions = new Map(inputs.map((input, position) => [input, position]));
    this.equations = [...conjuncts(phase.constraint)].flatMap((atom) => {
      const { terms: parts, coefficients } = atom.op === "=" ? linearOf(atom.args[0]) : linearConstant(0);
      const at = parts.findLastIndex(
        (part, i) => positions.has(part) && (part.sort === "real" || absolute(coefficients[i]) === 1),
      );
      return at < 0 ? [] : [{ atom, input: positions.get(parts[at]) as number, coefficient: coefficients[at] }];
    });
  }

  /** After a run: its inputs, changed to satisfy the equations that they violated. Chance would almost never do that. */
  repaired(inputs: readonly Constant[]): Constant[] | undefined {
    const { circuit } = this;
    let result: Constant[] | undefined;
    for (const { atom, input, coefficient } of this.equations) {
      const gap = subtract(atom.value as Rational, circuit.values[circuit.slot(atom.args[0])] as Rational);
      if (gap === 0) continue;
      result ??= [...inputs];
      result[input] = add(inputs[input] as Rational, divide(gap, coefficient));
    }
    return result;
  }

  /** Tells whether the assertions allow the step. */
  run(state: readonly Constant[], inputs: readonly Constant[], functions: FunctionTable): boolean {
    const { values } = this.circuit;
    spend(10 + state.length + inputs.length);
    for (let i = 0; i < state.length; i++) values[this.states[i]] = state[i];
    for (let i = 0; i < inputs.length; i++) values[this.inputs[i]] = inputs[i];
    this.circuit.run(functions);
    return values[this.constraint] === true;
  }

  read(slots: readonly number[]): Constant[] {
    const { values } = this.circuit;
    return slots.map((slot) => values[slot]);
  }
}

function sameConstants(a: readonly Constant[], b: readonly Constant[]): boolean {
  return a.every((value, i) => sameConstant(value, b[i]));
}

/** How many more steps, up to `most`, margins that change as from `before` to `now` take to reach zero. */
function stepsToCrossing(before: readonly Rational[], now: readonly Rational[], most: number): number {
  return now.reduce((least: number, margin, i) => {
    const closing = subtract(before[i], margin);
    if (closing === 0 || sign(margin) === -sign(closing)) return least;
    const steps = floor(divide(margin, closing));
    return typeof steps === "number" ? Math.min(least, steps) : least;
  }, most);
}

/** Runs a system on given or random inputs, exactly, at a small fraction of the cost of a solver query. */
export class Simulator {
  /** The state that the next step starts from; none before the first. */
  state: readonly Constant[] | undefined;
  /** The inputs of the latest step. */
  inputs: readonly Constant[] | undefined;
  private functions = NO_FUNCTIONS;
  /** The state that the latest step started from. */
  private previous: readonly Constant[] | undefined;
  private readonly first: CompiledPhase;
  private readonly later: CompiledPhase;
  private readonly source: RandomInputs;
  private readonly canLeap: boolean;

  /** Random steps keep to `premise`. */
  constructor(system: System, premise: Term, observed: readonly Term[], random: Random) {
    this.first = new CompiledPhase(system, system.first, premise, []);
    this.later = new CompiledPhase(system, system.later, premise, observed);
    this.source = new RandomInputs(system, random);
    this.canLeap = this.later.circuit.isPiecewiseAffine;
  }

  /** Whether the latest step left the state as it was. */
  get isAtRest(): boolean {
    return this.state !== undefined && this.previous !== undefined && sameConstants(this.state, this.previous);
  }

  /** Goes to a state, or with none to before the first step. */
  start(state?: readonly Constant[], inputs?: readonly Constant[], functions: FunctionTable = NO_FUNCTIONS): void {
    this.state = state;
    this.inputs = inputs;
    this.functions = functions;
    this.source.changeManner();
  }

  /** Takes a step, unless the inputs violate an assertion. */
  step(inputs: readonly Constant[]): boolean {
    return this.attempt(inputs, false);
  }

  /** Takes a step on random inputs. Fails if none that it tries will do, or the numbers have grown expensive. */
  wander(): boolean {
    if (this.state?.some((value) => typeof value === "object" && !isSmall(value))) return false;
    const phase = this.state ? this.later : this.first;
    for (let tries = 0; tries < TRIES_PER_STEP; tries++) {
      let inputs: Constant[] | undefined = this.source.after(this.inputs, tries);
      for (let repairs = 0; inputs && repairs <= MOST_REPAIRS; repairs++) {
        if (this.attempt(inputs, true)) return true;
        inputs = phase.repaired(inputs);
        if (inputs && !this.source.areOfTheirTypes(inputs)) break;
      }
    }
    return false;
  }

  /**
   * Accelerates a counting loop. If repeating the latest inputs only adds a constant to the state, repeats them for
   * as long as every comparison keeps its outcome, but at most `most` times, and gives the number of steps taken.
   * Within one affine piece the steps in between are alike, so the end follows from how fast each comparison is
   * closing in, at a cost that does not depend on the constants. Bisection settles what that leaves open.
   */
  leap(most: number): number {
    const { later, state, previous, inputs, functions } = this;
    if (!this.canLeap || !state || !previous || !inputs || this.isAtRest) return 0;
    if (state.some((value, i) => typeof value === "boolean" && value !== previous[i])) return 0;
    const piece = later.circuit.piece();
    const shifted = (times: number): Constant[] =>
      state.map((value, i) =>
        typeof value === "boolean" ? value : add(value, multiply(times, subtract(value, previous[i] as Rational))),
      );
    const repeats = (times: number): boolean =>
      later.run(shifted(times - 1), inputs, functions) &&
      sameConstants(later.read(later.next), shifted(times)) &&
      sameConstants(later.circuit.piece(), piece);
    let [good, bad] = [0, most + 1];
    const probe = (times: number): boolean => {
      if (times > good && times < bad) [good, bad] = repeats(times) ? [times, bad] : [good, times];
      return good === times;
    };
    const before = probe(1) && later.circuit.margins();
    if (before && probe(2)) {
      const guess = 2 + stepsToCrossing(before, later.circuit.margins(), most - 2);
      probe(probe(guess) ? guess + 1 : guess - 1);
    }
    while (bad - good > 1) probe(Math.floor((good + bad) / 2));
    this.state = shifted(good - 1);
    this.step(inputs);
    return good;
  }

  /** The values of the observed terms at the latest step, which must not be the first. */
  observation(): Constant[] {
    return this.later.read(this.later.observed);
  }

  /** Whether a property held at the latest step. */
  holds(property: number): boolean {
    const { circuit, properties } = this.previous ? this.later : this.first;
    return circuit.values[properties[property]] === true;
  }

  private attempt(inputs: readonly Constant[], keepPremise: boolean): boolean {
    const { state } = this;
    const phase = state ? this.later : this.first;
    if (!phase.run(state ?? [], inputs, this.functions)) return false;
    const { values } = phase.circuit;
    if (keepPremise && values[phase.premiseAfter] !== true && phase.properties.every((slot) => values[slot] === true))
      return false;
    this.previous = state;
    this.state = phase.read(phase.next);
    this.inputs = inputs;
    return true;
  }
}
