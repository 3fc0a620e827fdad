import { add, multiply, type Rational } from "../../base/rational";
import { spend } from "../../base/work";
import type { Form, Unknown } from "./unknown";

export function constantForm(constant: Rational): Form {
  return { unknowns: [], coefficients: [], constant };
}

export function formOf(unknown: Unknown): Form {
  return { unknowns: [unknown], coefficients: [1], constant: 0 };
}

/** `constant + Σ factors[i] * forms[i]`. */
export function combine(forms: readonly Form[], factors: readonly Rational[], constant: Rational): Form {
  const met: Unknown[] = [];
  const totals: Rational[] = [];
  let offset = constant;
  for (let i = 0; i < forms.length; i++) {
    const { unknowns, coefficients } = forms[i];
    offset = add(offset, multiply(factors[i], forms[i].constant));
    for (let j = 0; j < unknowns.length; j++) {
      const unknown = unknowns[j];
      if (unknown.position < 0) {
        unknown.position = met.push(unknown) - 1;
        totals.push(0);
      }
      totals[unknown.position] = add(totals[unknown.position], multiply(factors[i], coefficients[j]));
    }
  }
  const unknowns = met.filter(({ position }) => totals[position] !== 0).sort((a, b) => a.index - b.index);
  const coefficients = unknowns.map(({ position }) => totals[position]);
  for (const unknown of met) unknown.position = -1;
  spend(10 + 4 * met.length);
  return { unknowns, coefficients, constant: offset };
}

/** The value of a form in the current solution, and its multiple of ε. */
export function currentValue({ unknowns, coefficients, constant }: Form): [Rational, Rational] {
  let value = constant;
  let epsilon: Rational = 0;
  for (let i = 0; i < unknowns.length; i++) {
    value = add(value, multiply(coefficients[i], unknowns[i].value));
    epsilon = add(epsilon, multiply(coefficients[i], unknowns[i].epsilon));
  }
  return [value, epsilon];
}
