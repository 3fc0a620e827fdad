import { cached } from "../../base/maps";
import { add, compare, equal, keyOf, multiply, type Rational, sortedDistinct } from "../../base/rational";
import { type Relation, related } from "../../logic/relation";
import type { Gates } from "./gates";
import { FALSE, type Literal, TRUE } from "./literals";

/**
 * A number that takes one of a few values, as one literal a value, of which exactly one is true. The modes of state
 * machines are such numbers, and encoded so they never reach the simplex.
 */
export interface Cases {
  readonly values: readonly Rational[];
  readonly literals: readonly Literal[];
}

export function constantCases(value: Rational): Cases {
  return { values: [value], literals: [TRUE] };
}

/** Collects conditions under which a number has some value. They must exclude each other and cover everything. */
class CasesBuilder {
  private readonly conditions = new Map<number | string, { value: Rational; literals: Literal[] }>();

  constructor(private readonly gates: Gates) {}

  add(value: Rational, condition: readonly Literal[]): void {
    const literal = this.gates.and(condition);
    if (literal !== FALSE)
      cached(this.conditions, keyOf(value), () => ({ value, literals: [] })).literals.push(literal);
  }

  build(): Cases {
    const entries = [...this.conditions.values()].sort((a, b) => compare(a.value, b.value));
    // No condition is left only when the assertions are already contradictory.
    if (entries.length <= 1) return constantCases(entries[0]?.value ?? 0);
    const values = entries.map(({ value }) => value);
    if (entries.length > 2) return { values, literals: entries.map(({ literals }) => this.gates.or(literals)) };
    const smaller = entries[0].literals.length <= entries[1].literals.length ? 0 : 1;
    const first = this.gates.or(entries[smaller].literals) ^ smaller;
    return { values, literals: [first, first ^ 1] };
  }
}

/** The option whose condition holds, given that exactly one does. */
export function selectCases(gates: Gates, conditions: readonly Literal[], options: readonly Cases[]): Cases {
  const values = sortedDistinct(options.flatMap((option) => option.values));
  const literalOf = (value: Rational): Literal =>
    gates.select(
      conditions,
      options.map((option) => option.literals[option.values.findIndex((other) => equal(other, value))] ?? FALSE),
    );
  if (values.length <= 1) return constantCases(values[0] ?? 0);
  const first = literalOf(values[0]);
  return { values, literals: values.length === 2 ? [first, first ^ 1] : [first, ...values.slice(1).map(literalOf)] };
}

/** `constant + Σ factors[i] * parts[i]`. */
export function sumOfCases(
  gates: Gates,
  parts: readonly Cases[],
  factors: readonly Rational[],
  constant: Rational,
): Cases {
  return parts.reduce((total, part, at) => {
    const builder = new CasesBuilder(gates);
    total.values.forEach((left, i) => {
      part.values.forEach((right, j) => {
        builder.add(add(left, multiply(factors[at], right)), [total.literals[i], part.literals[j]]);
      });
    });
    return builder.build();
  }, constantCases(constant));
}

/** The literal of `Σ factors[i] * parts[i]  relation  bound`. */
export function compareCases(
  gates: Gates,
  parts: readonly Cases[],
  factors: readonly Rational[],
  relation: Relation,
  bound: Rational,
): Literal {
  const last = parts.length - 1;
  const others = sumOfCases(gates, parts.slice(0, last), factors, 0);
  const options = others.values.map((offset, i) => {
    const holds = parts[last].values.map((value) =>
      related(relation, add(offset, multiply(factors[last], value)), bound),
    );
    const yes = parts[last].literals.filter((_, j) => holds[j]);
    const no = parts[last].literals.filter((_, j) => !holds[j]);
    return gates.and([others.literals[i], yes.length <= no.length ? gates.or(yes) : gates.or(no) ^ 1]);
  });
  return gates.or(options);
}
