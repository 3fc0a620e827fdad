import * as Q from "../base/rational";
import { spend } from "../base/work";
import { related } from "./relation";
import { type Constant, defaultValue, type Term } from "./term";
import { applyWordOperator, bitOf, type WordOperator, wordOf, wrapValue } from "./words";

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
      for (let i = 0; i < args.length; i++)
        total = Q.add(total, Q.multiply(term.coefficients[i], args[i] as Q.Rational));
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
    case "wrap":
      return wrapValue(a, wordOf(term));
    case "word":
      return applyWordOperator(term.name as WordOperator, wordOf(term), a, b);
    case "bit":
      return bitOf(a, term.value as number);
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
  /** `values` starts with the variables, and is extended as terms are evaluated. */
  constructor(
    private readonly values: Map<Term, Constant>,
    readonly functions: FunctionTable,
  ) {}

  /** Evaluates only what the result depends on. */
  value(root: Term): Constant {
    const { values } = this;
    const known = root.op === "constant" ? root.value : values.get(root);
    if (known !== undefined) return known;
    const path = [root];
    const starts = [0];
    const results: Constant[] = [];
    for (;;) {
      spend(6);
      const term = path[path.length - 1];
      const { op, args } = term;
      const done = results.length - starts[starts.length - 1];
      const last = results[results.length - 1];
      const decided =
        done === args.length || (op === "ite" && done === 2) || (op === "and" && done > 0 && last === false);
      if (!decided) {
        const arg = args[op === "ite" && done === 1 && !last ? 2 : done];
        const value = arg.op === "constant" ? arg.value : values.get(arg);
        if (value !== undefined) results.push(value);
        else {
          path.push(arg);
          starts.push(results.length);
        }
        continue;
      }
      const start = starts.pop() as number;
      const value =
        op === "ite" || op === "and"
          ? last
          : op === "not"
            ? !last
            : evaluateOperator(term, results.slice(start), this.functions);
      values.set(term, value);
      path.pop();
      if (path.length === 0) return value;
      while (results.length > start) results.pop();
      results.push(value);
    }
  }

  holds(term: Term): boolean {
    return this.value(term) === true;
  }

  number(term: Term): Q.Rational {
    return this.value(term) as Q.Rational;
  }
}
