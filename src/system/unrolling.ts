import type { Rational } from "../base/rational";
import type { Model } from "../logic/model";
import { Substitution } from "../logic/substitution";
import type { Term } from "../logic/term";
import { isBlastedVariable, isMachineVariable, wordOf } from "../logic/words";
import { type Domains, enumerate } from "./domains";
import { withinRange } from "./encode";
import type { Phase, Run, System } from "./system";

interface Frame {
  readonly states: readonly Term[];
  readonly inputs: readonly Term[];
  readonly instance: Substitution;
}

/**
 * The steps of a run as terms. A state is the term that the step before computed for it, not a new variable, so
 * constants propagate and a solver sees only what its queries depend on. Engines on one thread share their unrollings.
 */
export class Unrolling {
  private readonly frames: Frame[] = [];

  /** With `domains`, step 0 is a later step in any state within them. Without, it is the first step. */
  constructor(
    private readonly system: System,
    private readonly domains?: Domains,
  ) {}

  /** A term of the later phase, at a step that is not the first. */
  at(step: number, term: Term): Term {
    return this.frame(step).instance.apply(term);
  }

  allAt(step: number, terms: readonly Term[]): Term[] {
    return terms.map((term) => this.at(step, term));
  }

  /** That a step starts in a cube. */
  within(step: number, cube: readonly Term[]): Term {
    return this.system.terms.and(this.allAt(step, cube));
  }

  states(step: number): readonly Term[] {
    return this.frame(step).states;
  }

  inputs(step: number): readonly Term[] {
    return this.frame(step).inputs;
  }

  property(step: number, index: number): Term {
    return this.at(step, this.phase(step).properties[index]);
  }

  assertions(step: number): Term[] {
    return this.allAt(step, this.phase(step).assertions);
  }

  /** That the inputs of a step are within their types. */
  inputTypes(step: number): Term {
    const { terms, inputRanges } = this.system;
    return terms.and(
      this.inputs(step).flatMap((input, i) =>
        input.op === "variable" && !isMachineVariable(input) && inputRanges[i]
          ? [withinRange(terms, input, inputRanges[i])]
          : [],
      ),
    );
  }

  constraint(step: number): Term {
    return this.system.terms.and([this.at(step, this.phase(step).constraint), this.inputTypes(step)]);
  }

  /** The first `length` steps of a model. */
  run(model: Model, length: number): Run {
    const steps = Array.from({ length }, (_, step) => this.inputs(step).map((input) => model.value(input)));
    return { steps, functions: model.functions };
  }

  private phase(step: number): Phase {
    return step === 0 && !this.domains ? this.system.first : this.system.later;
  }

  private frame(step: number): Frame {
    const { system, frames, domains } = this;
    while (frames.length <= step) {
      const index = frames.length;
      const inputs = system.inputs.map((input, i) =>
        this.fresh(input, index, isBlastedVariable(input) ? undefined : enumerate(system.inputRanges[i])),
      );
      let states: Term[] = [];
      if (index > 0) states = this.phase(index - 1).next.map((next) => frames[index - 1].instance.apply(next));
      else if (domains) states = system.states.map((state) => this.fresh(state, 0, domains.get(state)));
      const pairs = [
        ...inputs.map((term, i) => [system.inputs[i], term] as const),
        ...states.map((term, i) => [system.states[i], term] as const),
      ];
      frames.push({ states, inputs, instance: new Substitution(system.terms, pairs) });
    }
    return frames[step];
  }

  /** A variable of few values is a choice among constants, which a solver can treat as Boolean. */
  private fresh(variable: Term, step: number, values: readonly Rational[] | undefined): Term {
    const { terms } = this.system;
    const { name, sort } = variable;
    if (!values)
      return terms.variable(`${name} at ${step}`, sort, isMachineVariable(variable) ? wordOf(variable) : undefined);
    const options = values.map((value) => terms.constant(value));
    return options.reduceRight((rest, option, i) =>
      terms.ite(terms.variable(`${name} at ${step} is ${values[i]}`, "bool"), option, rest),
    );
  }
}
