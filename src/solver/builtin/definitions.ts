import type { Arithmetic } from "./arithmetic";
import { combine, formOf } from "./forms";
import type { Literal } from "./literals";
import type { Search } from "./search";
import type { Form } from "./unknown";

/** Makes unknowns that are functions of earlier ones. */
export class Definitions {
  constructor(
    private readonly search: Search,
    private readonly arithmetic: Arithmetic,
  ) {}

  isZero(form: Form, decidable: boolean): Literal[] {
    return [this.arithmetic.atMost(form, "<=", decidable), this.arithmetic.atMost(form, "<", decidable) ^ 1];
  }

  /** A new unknown that equals `results[i]` when `conditions[i]` holds; exactly one of those does. */
  define(integral: boolean, conditions: readonly Literal[], results: readonly Form[]): Form {
    const inputs = conditions.slice();
    const form = formOf(this.arithmetic.newUnknown(integral, inputs));
    results.forEach((result, i) => {
      for (const side of this.isZero(combine([form, result], [1, -1], 0), false)) {
        this.search.addClause([conditions[i] ^ 1, side]);
        inputs.push(side);
      }
    });
    return form;
  }

  floor(argument: Form): Form {
    const inputs: Literal[] = [];
    const form = formOf(this.arithmetic.newUnknown(true, inputs));
    inputs.push(this.arithmetic.atMost(combine([form, argument], [1, -1], 0), "<=", false));
    inputs.push(this.arithmetic.atMost(combine([argument, form], [1, -1], -1), "<", false));
    for (const side of inputs) this.search.addClause([side]);
    return form;
  }
}
