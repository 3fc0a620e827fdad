import { FALSE, type Literal, TRUE } from "./literals";
import type { Search } from "./search";
import type { Trail } from "./trail";

/** Boolean operators on literals, by Tseitin's encoding. Literals fixed at the top level count as constants. */
export class Gates {
  private readonly pairs = new Map<number, Literal>();

  constructor(
    private readonly trail: Trail,
    private readonly search: Search,
  ) {}

  and(literals: readonly Literal[]): Literal {
    const { values } = this.trail;
    const inputs: Literal[] = [];
    for (const literal of literals) {
      if (values[literal] < 0) return FALSE;
      if (values[literal] === 0) inputs.push(literal);
    }
    if (inputs.length <= 1) return inputs[0] ?? TRUE;
    if (inputs.length > 2) return this.conjunction(inputs);
    const [low, high] = inputs[0] < inputs[1] ? inputs : [inputs[1], inputs[0]];
    if (low >> 1 === high >> 1) return low === high ? low : FALSE;
    const key = (high * (high + 1)) / 2 + low;
    let output = this.pairs.get(key);
    if (output === undefined) {
      output = this.conjunction(inputs);
      this.pairs.set(key, output);
    }
    return output;
  }

  private conjunction(inputs: readonly Literal[]): Literal {
    const output = this.trail.newVariable(inputs.slice(), true);
    const converse = [output];
    for (const input of inputs) {
      this.search.addClause([output ^ 1, input]);
      converse.push(input ^ 1);
    }
    this.search.addClause(converse);
    return output;
  }

  or(literals: readonly Literal[]): Literal {
    return this.and(literals.map((literal) => literal ^ 1)) ^ 1;
  }

  /** The option whose condition holds, given that at most one does, or if they are `exhaustive` exactly one; else false. */
  select(conditions: readonly Literal[], options: readonly Literal[], exhaustive: boolean): Literal {
    const { values } = this.trail;
    const possible = conditions.map((_, i) => i).filter((i) => values[conditions[i]] >= 0 && values[options[i]] >= 0);
    const open = possible.filter((i) => values[options[i]] === 0);
    if (open.length === 0 || possible.length === 1)
      return this.or(possible.map((i) => this.and([conditions[i], options[i]])));
    const output = this.trail.newVariable(
      possible.flatMap((i) => [conditions[i], options[i]]),
      true,
    );
    for (const i of possible) {
      this.search.addClause([conditions[i] ^ 1, options[i] ^ 1, output]);
      this.search.addClause([conditions[i] ^ 1, options[i], output ^ 1]);
    }
    this.search.addClause([output ^ 1, ...possible.map((i) => (open.includes(i) ? options[i] : conditions[i]))]);
    if (possible.length < conditions.length || !exhaustive)
      this.search.addClause([output ^ 1, ...possible.map((i) => conditions[i])]);
    return output;
  }

  ite(condition: Literal, a: Literal, b: Literal): Literal {
    const { values } = this.trail;
    if (values[condition] !== 0 || a === b) return values[condition] < 0 ? b : a;
    if (values[a] !== 0) return values[a] > 0 ? this.or([condition, b]) : this.and([condition ^ 1, b]);
    if (values[b] !== 0) return values[b] > 0 ? this.or([condition ^ 1, a]) : this.and([condition, a]);
    const output = this.trail.newVariable([condition, a, b], true);
    for (let sign = 0; sign <= 1; sign++) {
      this.search.addClause([condition ^ 1, a ^ sign ^ 1, output ^ sign]);
      this.search.addClause([condition, b ^ sign ^ 1, output ^ sign]);
      this.search.addClause([a ^ sign ^ 1, b ^ sign ^ 1, output ^ sign]);
    }
    return output;
  }
}
