import type { MachineOperator } from "../base/machine-integers";
import type { Operator } from "../base/operators";
import { leavesOf, type Tree } from "../base/types";
import type { Term } from "../logic/term";
import type { Terms } from "../logic/terms";
import { encodeMachineOperator } from "./machine-integers";

/** The value of a stream as terms. Records, tuples and arrays are lists of their parts. */
export type Symbolic = Tree<Term>;

export function chooseBetween(terms: Terms, condition: Term, a: Symbolic, b: Symbolic): Symbolic {
  // The two may then differ in shape, as the fields of a record do.
  if (condition.op === "constant") return condition.value ? a : b;
  if (!Array.isArray(a)) return terms.ite(condition, a as Term, b as Term);
  return a.map((part, i) => chooseBetween(terms, condition, part, (b as Symbolic[])[i]));
}

export function mapTerms(value: Symbolic, change: (term: Term) => Term): Symbolic {
  return Array.isArray(value) ? value.map((part) => mapTerms(part, change)) : change(value as Term);
}

function equal(terms: Terms, a: Symbolic, b: Symbolic): Term {
  if (!Array.isArray(a)) return terms.equal(a as Term, b as Term);
  const right = leavesOf(b);
  return terms.and(leavesOf<Term>(a).map((left, i) => terms.equal(left, right[i])));
}

/** The term of an operator. `unspecified` is its result where it is undefined, if that can happen. */
export function encodeOperator(
  terms: Terms,
  operator: Operator,
  operands: readonly Symbolic[],
  unspecified: Symbolic | undefined,
): Symbolic {
  const [a, b] = operands as readonly Term[];
  const parts = operands[0] as readonly Symbolic[];
  const isAt = (position: number): Term => terms.equal(b, terms.constant(position));
  const divided = (result: Term): Symbolic =>
    unspecified ? chooseBetween(terms, isAt(0), unspecified, result) : result;
  switch (operator) {
    case "not":
      return terms.not(a);
    case "and":
    case "or":
      return terms[operator]([a, b]);
    case "xor":
      return terms.not(terms.iff(a, b));
    case "=>":
      return terms.implies(a, b);
    case "atMostOne":
      return atMostOne(terms, operands as readonly Term[]);
    case "if":
      return chooseBetween(terms, a, b, operands[2]);
    case "=":
      return equal(terms, a, b);
    case "<>":
      return terms.not(equal(terms, a, b));
    case "<":
    case "<=":
      return terms.compare(operator, a, b);
    case ">":
      return terms.compare("<", b, a);
    case ">=":
      return terms.compare("<=", b, a);
    case "negate":
      return terms.scale(a, -1);
    case "+":
      return terms.add(a, b);
    case "-":
      return terms.subtract(a, b);
    case "*":
      return terms.multiply(a, b);
    case "/":
      return divided(terms.divide(a, b));
    case "div":
    case "mod":
      return divided(terms[operator](a, b));
    case "real":
      return a;
    case "floor":
      return terms.floor(a);
    case "compose":
      return operands;
    case "repeat":
      return new Array<Symbolic>(b.value as number).fill(a);
    case "select":
    case "selectOrLast": {
      const outside = unspecified ?? parts[parts.length - 1];
      if (b.op === "constant") return (typeof b.value === "number" && parts[b.value]) || outside;
      return parts.reduceRight((rest: Symbolic, part, i) => chooseBetween(terms, isAt(i), part, rest), outside);
    }
    case "update":
      return parts.map((part, i) => chooseBetween(terms, isAt(i), operands[2], part));
    default:
      return encodeMachineOperator(terms, operator as MachineOperator, operands as readonly Term[]);
  }
}

function atMostOne(terms: Terms, flags: readonly Term[]): Term {
  let some = terms.false;
  const clashes = flags.map((flag) => {
    const clash = terms.and([some, flag]);
    some = terms.or([some, flag]);
    return clash;
  });
  return terms.not(terms.or(clashes));
}
