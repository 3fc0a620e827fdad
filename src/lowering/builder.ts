import type { Dialect } from "../base/dialect";
import { cached } from "../base/maps";
import type { Operator } from "../base/operators";
import type { Span } from "../base/source";
import { BOOL, formatType, INT, isScalar, partsOf, type Type, withoutRanges } from "../base/types";
import type { Value } from "../base/values";
import { spend } from "../base/work";
import {
  type Clock,
  DEEPEST_EXPRESSION,
  type Equation,
  type Expression,
  type Merge,
  type Sampler,
  typeOf,
  type Variable,
  type Written,
} from "../kernel/kernel";
import { operandTypes, standsForReals } from "./literals";

/** Where an expression is computed, and the source text that it comes from. */
export interface Site {
  readonly clock: Clock;
  readonly span: Span;
  /** What reinitialises the memories here. */
  readonly resets?: readonly Variable[];
}

export function read(variable: Variable): Expression {
  return { kind: "variable", variable };
}

export function constant(value: Value, type: Type): Expression {
  return { kind: "constant", value, type };
}

export function boolean(value: boolean): Expression {
  return constant(value, BOOL);
}

/** Collects the equations of one kernel node. */
export class Builder {
  readonly locals: Variable[] = [];
  readonly equations: Equation[] = [];
  /** The variables that stand for a callee's outputs. */
  readonly results = new Set<Variable>();
  private readonly depths = new Map<Expression, number>();
  private readonly identities = new Map<Variable, number>();
  private readonly shared = new Map<string, readonly Variable[]>();

  /** With a `guard`, the memories of `first` and `pre` advance only while it holds. */
  constructor(
    private readonly dialect: Dialect,
    readonly guard: Variable | undefined,
  ) {}

  fresh(type: Type, { clock, span }: Site, control?: string): Variable {
    const variable: Variable = {
      name: control ?? `~${this.locals.length}`,
      type,
      role: control ? "control" : "internal",
      span,
      clock,
    };
    this.locals.push(variable);
    return variable;
  }

  define(target: Variable, value: Expression, written?: Written): Variable {
    this.equations.push({ kind: "define", target, value: this.as(target.type, value, target), written });
    return target;
  }

  /** A variable on the site's clock that holds `value`. */
  name(value: Expression, site: Site): Variable {
    if (value.kind === "variable" && value.variable.clock.length === site.clock.length) return value.variable;
    const make = (): Variable[] => [this.define(this.fresh(withoutRanges(typeOf(value)), site), value)];
    return this.sharing(() => this.keyOf(value), site, make)[0];
  }

  /** An expression for `value` that costs nothing to use many times. */
  atom(value: Expression, site: Site): Expression {
    return value.kind === "constant" ? value : read(this.name(value, site));
  }

  /** A value as one of `type`, which differs where integer literals stand for reals. */
  as(type: Type, value: Expression, site: Site): Expression {
    const own = typeOf(value);
    if (!this.dialect.polymorphicLiterals || !standsForReals(own, type)) return value;
    if (value.kind === "constant") return constant(value.value, type);
    if (isScalar(type)) return this.apply("real", [value], type, site);
    const whole = this.atom(value, site);
    return this.apply(
      "compose",
      partsOf(own).map((part, i) => this.apply("select", [whole, constant(i, INT)], part, site)),
      type,
      site,
    );
  }

  apply(operator: Operator, given: readonly Expression[], type: Type, site: Site): Expression {
    const expected = this.dialect.polymorphicLiterals ? operandTypes(operator, given, type) : undefined;
    const operands = expected
      ? given.map((operand, i) => this.as(expected[i] ?? typeOf(operand), operand, site))
      : given;
    return this.shallow({ kind: "operation", operator, operands, type, span: site.span }, operands, site);
  }

  choose(condition: Expression, a: Expression, b: Expression, site: Site, type = typeOf(a)): Expression {
    return this.apply("if", [condition, a, b], withoutRanges(type), site);
  }

  merge(selector: Variable, given: Merge["branches"], type: Type, site: Site, otherwise?: Expression): Expression {
    const branches = given.map(({ value, result }) => ({
      value,
      result: this.as(type, result, { ...site, clock: [...site.clock, { variable: selector, value }] }),
    }));
    const fallback = otherwise && this.as(type, otherwise, site);
    const rest = fallback && (fallback.kind === "variable" ? fallback : this.atom(fallback, site));
    return this.shallow(
      { kind: "merge", selector, branches, otherwise: rest, type: withoutRanges(type) },
      branches.map(({ result }) => result),
      site,
    );
  }

  /** `value`, which is computed on `clock`, wherever that ticks on the site's clock, and `otherwise` elsewhere. */
  lift(value: Expression, clock: Clock, otherwise: Expression, site: Site): Expression {
    const isNew = ({ variable, value: selected }: Sampler): boolean =>
      !site.clock.some((known) => known.variable === variable && known.value === selected);
    const extra = clock.filter(isNew);
    return extra.reduceRight(
      (result, { variable, value: selected }, i) =>
        this.merge(
          variable,
          [{ value: selected, result }],
          typeOf(otherwise),
          { ...site, clock: [...site.clock, ...extra.slice(0, i)] },
          otherwise,
        ),
      value,
    );
  }

  /** A variable that resets memories while `flag` holds. A suspended node takes no resets. */
  resetFlag(flag: Expression, site: Site): Variable {
    return this.name(this.guard ? this.apply("and", [read(this.guard), flag], BOOL, site) : flag, site);
  }

  /** Names `whole` if its `parts` make it too deep. */
  shallow(whole: Expression, parts: readonly Expression[], site: Site): Expression {
    const depth = 1 + parts.reduce((most, part) => Math.max(most, this.depths.get(part) ?? 0), 0);
    if (depth >= DEEPEST_EXPRESSION) return read(this.name(whole, site));
    this.depths.set(whole, depth);
    return whole;
  }

  /** Makes variables once for each key and clock where the dialect merges identical terms, and always otherwise. */
  sharing(key: () => string, site: Site, make: () => readonly Variable[]): readonly Variable[] {
    return this.dialect.sharedPast ? this.once(key(), site, make) : make();
  }

  keyOf(value: Expression): string {
    spend(5);
    switch (value.kind) {
      case "constant":
        return `${formatType(value.type)}:${value.value}`;
      case "variable":
        return `v${cached(this.identities, value.variable, () => this.identities.size)}`;
      case "operation":
        return `(${value.operator} ${value.operands.map((operand) => this.keyOf(operand)).join(" ")})`;
      case "merge":
        return `(merge ${this.keyOf(read(value.selector))} ${value.branches.map((branch) => `${branch.value}:${this.keyOf(branch.result)}`)} ${value.otherwise && this.keyOf(value.otherwise)})`;
    }
  }

  /** True at the first tick of the site's clock, whatever the guard. */
  unguardedFirst(site: Site): Expression {
    const [flag] = this.once("first", site, () => {
      const target = this.fresh(BOOL, site);
      this.equations.push({ kind: "first", target, resets: site.resets ?? [] });
      return [target];
    });
    return read(flag);
  }

  /** The previous value of `source`, whatever the guard; at first, any value of `type`. */
  unguardedPre(source: Variable, type: Type, site: Site): Expression {
    const target = this.fresh(type, site);
    this.equations.push({ kind: "pre", target, source, resets: site.resets ?? [] });
    return read(target);
  }

  first(site: Site): Expression {
    const { guard } = this;
    if (!guard) return this.unguardedFirst(site);
    const [flag] = this.once("guarded first", site, () => {
      const [now, waiting] = [this.fresh(BOOL, site), this.fresh(BOOL, site)];
      this.define(waiting, this.choose(read(guard), boolean(false), read(now), site));
      return [
        this.define(
          now,
          this.choose(this.unguardedFirst(site), boolean(true), this.unguardedPre(waiting, BOOL, site), site),
        ),
      ];
    });
    return read(flag);
  }

  /** `a -> b`. */
  arrow(initial: Expression, later: Expression, site: Site, type: Type): Expression {
    const value = this.choose(this.first(site), initial, later, site, type);
    // A name stops `pre` from passing through the arrow.
    return this.dialect.sharedPast ? read(this.name(value, site)) : value;
  }

  pre(value: Expression, site: Site): Expression {
    if (!this.dialect.sharedPast) return this.delay(this.name(value, site), withoutRanges(typeOf(value)), site);
    if (value.kind === "constant") return value;
    // With one past for each variable, `pre` passes through operators to the variables.
    if (value.kind === "operation") {
      return this.apply(
        value.operator,
        value.operands.map((operand) => this.pre(operand, site)),
        value.type,
        site,
      );
    }
    const source = this.name(value, site);
    // The past of an arrow or of another delay is not a variable's, so it is unconstrained at each occurrence.
    if (source.role === "internal" && !this.results.has(source))
      return this.delay(source, withoutRanges(source.type), site);
    const make = (): Variable[] => [this.name(this.delay(source, source.type, site), site)];
    return read(this.once(`pre ${this.keyOf(read(source))}`, site, make)[0]);
  }

  private delay(source: Variable, type: Type, site: Site): Expression {
    if (!this.guard) return this.unguardedPre(source, type, site);
    const kept = this.fresh(type, site);
    const previous = this.unguardedPre(kept, type, site);
    this.define(kept, this.choose(read(this.guard), read(source), previous, site));
    return previous;
  }

  private once(key: string, { clock, resets = [] }: Site, make: () => readonly Variable[]): readonly Variable[] {
    const samplers = clock.map(({ variable, value }) => ` on ${this.keyOf(read(variable))}=${value}`);
    return cached(this.shared, `${key}${samplers.join("")} ${resets.map((reset) => this.keyOf(read(reset)))}`, make);
  }
}
