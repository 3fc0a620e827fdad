import { cached } from "../base/maps";
import type { Automaton, Call, Expression, Node, Sampler, Statement, Variable } from "./checked";
import { BASE, type Clock, samplersOf, unknownClock } from "./clock-terms";

/**
 * The result of clock inference. Whatever has no entry is on its node's base clock. These are the clocks of the text:
 * a branch has the clock of its block, and only the lowering samples it.
 */
export class Clocks {
  private readonly variables = new Map<Variable, Clock>();
  /** The clock of each stream of each expression, in a node that has clocks. */
  readonly expressions = new Map<Expression, readonly Clock[]>();
  /** The clock on which a call's arguments are computed. */
  readonly calls = new Map<Call, Clock>();
  /** Calls that run only while a clock variable selects them. */
  readonly activations = new Map<Call, Sampler>();
  /** The clock on which a branch or a state is selected. */
  readonly controls = new Map<Statement | Automaton, Clock>();

  termOf(variable: Variable): Clock {
    return cached(this.variables, variable.owner ?? variable, unknownClock);
  }

  ofVariable(variable: Variable): Sampler[] {
    return samplersOf(this.variables.get(variable.owner ?? variable) ?? BASE);
  }

  ofExpression(expression: Expression, stream = 0): Sampler[] {
    return samplersOf(this.expressions.get(expression)?.[stream] ?? BASE);
  }

  ofCall(call: Call): Sampler[] {
    return samplersOf(this.calls.get(call) ?? BASE);
  }

  ofControl(control: Statement | Automaton): Sampler[] {
    return samplersOf(this.controls.get(control) ?? BASE);
  }

  hasClockedSignature({ inputs, outputs }: Node): boolean {
    return [...inputs, ...outputs].some((variable) => this.ofVariable(variable).length > 0);
  }
}
