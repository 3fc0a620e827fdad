import * as Q from "../base/rational";
import { related } from "./relation";
import { type Constant, defaultValue, postOrder, type Term } from "./term";

/** The results of uninterpreted functions, by `applicationKey`. Any other application gives 0 or false. */
export type FunctionTable = ReadonlyMap<string, Constant>;

export function applicationKey(name: string, args: readonly Constant[]): string {
  return `${name}(${args.join()})`;
}

/** The value of a term that is not a variable, given those of its arguments. */
export function evaluateOperator(term: Term, args: readonly Constant[], functions: FunctionTable): Constant {
  const a = args[0] as Q.Rational;
  const b = args[1] as Q.Rational;
  switch (term.op) {
    case "not":
      return !args[0];
    case "and":
      return !args.includes(false);
    case "iff":
      return args[0] === args[1];
    case "ite":
      return args[0] ? args[1] : args[2];
    case "<=":
    case "<":
    case "=":
      return related(term.op, a, term.value as Q.Rational);
    case "sum": {
      let total = term.value as Q.Rational;
      for (let i = 0; i < args.length; i++) total = Q.add(total, Q.multiply(term.coefficients[i], args[i] as Q.Rational));
      return total;
    }
    case "*":
      return Q.multiply(a, b);
    case "/":
      return b === 0 ? 0 : Q.divide(a, b);
    case "div":
      return b === 0 ? 0 : Q.quotient(a, b);
    case "mod":
      return b === 0 ? 0 : Q.remainder(a, b);
    case "floor":
      return Q.floor(a);
    case "apply":
      return functions.get(applicationKey(term.name, args)) ?? defaultValue(term.sort);
    case "constant":
      return term.value;
    case "variable":
      return defaultValue(term.sort);
  }
}

/** A value for every term. Variables that are not given one are 0 or false. */
export class Model {
  private readonly isKnown = (term: Term): boolean => this.values.has(term);

  /** `values` starts with the variables, and is extended as terms are evaluated. */
  constructor(
    private readonly values: Map<Term, Constant>,
    readonly functions: FunctionTable,
  ) {}

  value(root: Term): Constant {
    const { values } = this;
    const known = values.get(root);
    if (known !== undefined) return known;
    for (const term of postOrder([root], this.isKnown)) {
      values.set(term, evaluateOperator(term, term.args.map((arg) => values.get(arg) as Constant), this.functions));
    }
    return values.get(root) as Constant;
  }

  holds(term: Term): boolean {
    return this.value(term) === true;
  }

  number(term: Term): Q.Rational {
    return this.value(term) as Q.Rational;
  }
}
