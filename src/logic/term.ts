import type { Rational } from "../base/rational";
import { spend } from "../base/work";

/** `int` means that every value is an integer. Integers and reals mix freely. */
export type Sort = "bool" | "int" | "real";

export type Constant = boolean | Rational;

/**
 * - `sum` is `value + Σ coefficients[i] * args[i]`.
 * - `<=`, `<` and `=` compare `args[0]` with `value`. That argument has no constant part, and its coefficients are
 *   coprime integers, the first one positive. Integer comparisons are never `<`.
 * - `div`, `mod` and `/` give 0 for a zero divisor; whoever needs another meaning guards them.
 * - `apply` is the uninterpreted function `name`.
 * - `wrap` brings an integer into the machine type that `value` stands for (see `wordOf`), and `word` is the operator
 *   `name` of that type. A `variable` whose `value` is not 0 ranges over such a type only.
 * - `bit` is bit `value` of an integer in two's complement. Its argument has bounds, as have those of `word`.
 */
export type Op =
  | ("constant" | "variable" | "apply" | "ite")
  | ("not" | "and" | "iff")
  | ("<=" | "<" | "=")
  | ("sum" | "*" | "/" | "div" | "mod" | "floor")
  | ("wrap" | "word" | "bit");

/** Terms are hash-consed by `Terms`, so equal ones are identical, and a term's `id` is above its arguments'. */
export class Term {
  /** Bookkeeping of `Terms` and `postOrder`. */
  negation: Term | undefined = undefined;
  nextInBucket: Term | undefined = undefined;
  visited = 0;

  constructor(
    readonly id: number,
    readonly hash: number,
    readonly op: Op,
    readonly sort: Sort,
    readonly args: readonly Term[],
    readonly coefficients: readonly Rational[],
    readonly value: Constant,
    readonly name: string,
  ) {}
}

export function isComparison({ op }: Term): boolean {
  return op === "<=" || op === "=" || op === "<";
}

export function defaultValue(sort: Sort): Constant {
  return sort === "bool" ? false : 0;
}

let visit = 0;

/** The subterms of `roots`, each once and after its arguments. The walk does not enter terms that are `known`. */
export function postOrder(roots: readonly Term[], known?: (term: Term) => boolean): Term[] {
  const stamp = ++visit;
  const order: Term[] = [];
  const path: Term[] = [];
  const positions: number[] = [];
  for (const root of roots) {
    if (root.visited === stamp || known?.(root)) continue;
    root.visited = stamp;
    path.push(root);
    positions.push(0);
    while (path.length > 0) {
      const top = path.length - 1;
      const { args } = path[top];
      if (positions[top] === args.length) {
        order.push(path.pop() as Term);
        positions.pop();
        continue;
      }
      const arg = args[positions[top]++];
      if (arg.visited === stamp) continue;
      arg.visited = stamp;
      if (known?.(arg)) continue;
      path.push(arg);
      positions.push(0);
    }
  }
  spend(3 * order.length);
  return order;
}

export function variablesOf(roots: readonly Term[]): Term[] {
  return postOrder(roots).filter(({ op }) => op === "variable");
}
