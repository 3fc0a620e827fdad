import type { Random } from "../base/random";
import { add, divide, isInteger, type Rational, ratio, sortedDistinct } from "../base/rational";
import { inRange, type Range } from "../base/types";
import { type Constant, isComparison, postOrder } from "../logic/term";
import { intervalOf, isMachineVariable, type Word, wordOf, wrapInteger } from "../logic/words";
import { rootsOf, type System } from "./system";

const knownConstants = new WeakMap<System, Rational[]>();

/** The numbers that a system compares with or stores, in increasing order. */
export function constantsOf(system: System): readonly Rational[] {
  let constants = knownConstants.get(system);
  if (!constants) {
    const terms = postOrder([...rootsOf(system.first), ...rootsOf(system.later)]);
    const mentions = terms.filter((term) => isComparison(term) || (term.op === "constant" && term.sort !== "bool"));
    constants = sortedDistinct([0, ...mentions.map(({ value }) => value as Rational)]);
    knownConstants.set(system, constants);
  }
  return constants;
}

/** Draws inputs in a manner that changes from run to run, since no one distribution reaches everything. */
export class RandomInputs {
  private readonly constants: readonly Rational[];
  /** The chance of true for each input. */
  private bias: number[] = [];
  /** The chance that an input is drawn anew at a step. */
  private restlessness = 1;

  constructor(
    private readonly system: System,
    private readonly random: Random,
  ) {
    this.constants = constantsOf(system);
    this.changeManner();
  }

  changeManner(): void {
    const { random, system } = this;
    // Timers need inputs that stay put, and environments often allow only one event at a time.
    const chances = random.pick([[0.5], [0.5], [0, 0.5, 0.9], [0.1], [1 / (system.inputs.length + 1)]]);
    this.bias = system.inputs.map(() => random.pick(chances));
    this.restlessness = random.pick([1, 1, 1, 0.3, 0.05]);
  }

  /** Inputs for the step after one that had `previous`. Each `attempt` after the first tries something else. */
  after(previous: readonly Constant[] | undefined, attempt: number): Constant[] {
    const { random, system } = this;
    if (attempt % 4 === 2) {
      const only = random.below(system.inputs.length);
      return system.inputs.map(({ sort }, i) => (sort === "bool" ? i === only : this.draw(i)));
    }
    const chance = attempt % 2 === 0 ? this.restlessness : 1.5 / system.inputs.length;
    return system.inputs.map((_, i) =>
      !previous || chance >= 1 || random.chance(chance) ? this.draw(i) : previous[i],
    );
  }

  areOfTheirTypes(values: readonly Constant[]): boolean {
    const { inputs, inputRanges } = this.system;
    return inputs.every(
      ({ sort }, i) =>
        sort !== "int" || (isInteger(values[i] as Rational) && inRange(values[i] as Rational, inputRanges[i] ?? {})),
    );
  }

  private draw(index: number): Constant {
    const { random } = this;
    const input = this.system.inputs[index];
    const { sort } = input;
    if (sort === "bool") return random.chance(this.bias[index]);
    if (isMachineVariable(input) && random.chance(0.3)) return this.drawWord(wordOf(input));
    let value = random.chance(0.5)
      ? random.between(-2, 8)
      : add(random.pick(this.constants), random.pick([0, 0, 1, -1]));
    if (sort === "real" && random.chance(0.5)) value = divide(value, random.pick([2, -10, 10]));
    if (sort === "int" && !isInteger(value)) value = 0;
    const range = this.system.inputRanges[index];
    return !range || inRange(value, range) ? value : this.drawWithin(range);
  }

  /** A value near an end of a machine type, where overflows start, or else any pattern of bits. */
  private drawWord(word: Word): Rational {
    const { random } = this;
    if (random.chance(0.5)) return ratio(wrapInteger(intervalOf(word).high + BigInt(random.between(-3, 4)), word));
    let bits = 0n;
    for (let drawn = 0; drawn < word.width; drawn += 16) bits = (bits << 16n) | BigInt(random.below(2 ** 16));
    return ratio(wrapInteger(bits, word));
  }

  private drawWithin(range: Range): Rational {
    const { low, high } = range;
    if (typeof low === "number" && typeof high === "number" && high - low < 2 ** 30)
      return this.random.between(low, high);
    const near = low === undefined ? add(high as Rational, -this.random.below(10)) : add(low, this.random.below(10));
    return inRange(near, range) ? near : (low as Rational);
  }
}
