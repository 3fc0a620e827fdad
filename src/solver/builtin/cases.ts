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
  /** Whether arithmetic had a part in it. Such a number may be a counter, whose values grow with each step. */
  readonly computed?: boolean;
  /** For a number of many values, the literals that it is in each aligned run of them, as they are needed. */
  runs?: Map<number, Literal>;
}

/** Up to this many values, looking at each costs less than an index would. */
const FEW = 40;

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
    if (entries.length <= 1) return { ...constantCases(entries[0]?.value ?? 0), computed: true };
    const values = entries.map(({ value }) => value);
    if (entries.length > 2)
      return { values, literals: entries.map(({ literals }) => this.gates.or(literals)), computed: true };
    const smaller = entries[0].literals.length <= entries[1].literals.length ? 0 : 1;
    const first = this.gates.or(entries[smaller].literals) ^ smaller;
    return { values, literals: [first, first ^ 1], computed: true };
  }
}

/** The option whose condition holds, given that exactly one does. */
export function selectCases(gates: Gates, conditions: readonly Literal[], options: readonly Cases[]): Cases {
  const values = sortedDistinct(options.flatMap((option) => option.values));
  const computed = options.some((option) => option.computed);
  const sources = new Map<number | string, [number, Literal][]>();
  options.forEach(({ values: own, literals }, i) => {
    for (const [j, value] of own.entries()) cached(sources, keyOf(value), () => []).push([i, literals[j]]);
  });
  const literalOf = (value: Rational): Literal => {
    const given = sources.get(keyOf(value)) ?? [];
    return gates.select(
      given.map(([i]) => conditions[i]),
      given.map(([, literal]) => literal),
      given.length === conditions.length,
    );
  };
  if (values.length <= 1) return { ...constantCases(values[0] ?? 0), computed };
  const first = literalOf(values[0]);
  return {
    values,
    computed,
    literals: values.length === 2 ? [first, first ^ 1] : [first, ...values.slice(1).map(literalOf)],
  };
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
  if (parts.length === 1 && factors[0] === 1 && parts[0].values.length > FEW)
    return compareMany(gates, parts[0], relation, bound);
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

/** A large automaton compares its state with each of its values, so one comparison must not cost as much as all. */
function compareMany(gates: Gates, cases: Cases, relation: Relation, bound: Rational): Literal {
  const { values, literals } = cases;
  let [count, beyond] = [0, values.length];
  while (count < beyond) {
    const middle = (count + beyond) >> 1;
    if (related(relation === "=" ? "<" : relation, values[middle], bound)) count = middle + 1;
    else beyond = middle;
  }
  if (relation === "=") return count < values.length && equal(values[count], bound) ? literals[count] : FALSE;
  cases.runs ??= new Map();
  const { runs } = cases;
  const run = (start: number, length: number): Literal =>
    length === 1
      ? literals[start]
      : cached(runs, 2 * start + length, () => gates.or([run(start, length / 2), run(start + length / 2, length / 2)]));
  const parts: Literal[] = [];
  for (let end = count; end > 0; end &= end - 1) parts.push(run(end & (end - 1), end & -end));
  return gates.or(parts);
}
