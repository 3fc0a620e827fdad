import { Fraction, type Rational } from "../base/rational";
import { type Constant, type Op, postOrder, type Sort, type Term } from "./term";
import type { Terms } from "./terms";

/** Terms and numbers as plain data, for sending them to another thread. */

type PortableTerm = readonly [Op, Sort, readonly number[], readonly Rational[], Constant, string];

export interface PortableTerms {
  readonly table: readonly PortableTerm[];
  readonly roots: readonly number[];
}

export function exportTerms(roots: readonly Term[]): PortableTerms {
  const positions = new Map<Term, number>();
  const positionOf = (term: Term): number => positions.get(term) as number;
  const table = postOrder(roots).map((term, position): PortableTerm => {
    positions.set(term, position);
    return [term.op, term.sort, term.args.map(positionOf), term.coefficients, term.value, term.name];
  });
  return { table, roots: roots.map(positionOf) };
}

export function importTerms(terms: Terms, { table, roots }: PortableTerms): Term[] {
  const built: Term[] = [];
  for (const [op, sort, args, coefficients, value, name] of table) {
    const shape = { op, sort, coefficients: coefficients.map(revive), value: revive(value), name };
    built.push(
      terms.rebuild(
        shape,
        args.map((position) => built[position]),
      ),
    );
  }
  return roots.map((position) => built[position]);
}

/** Structured cloning keeps a fraction's fields but not its class. */
export function revive<T extends Constant>(value: T): T | Fraction {
  return typeof value === "object" ? new Fraction(value.numerator, value.denominator) : value;
}
