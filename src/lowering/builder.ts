import type { Dialect } from "../base/dialect";
import { cached } from "../base/maps";
import type { Operator } from "../base/operators";
import type { Span } from "../base/source";
import { BOOL, formatType, type Type, withoutRanges } from "../base/types";
import { spend } from "../base/work";
import {
  type Clock,
  DEEPEST_EXPRESSION,
  type Equation,
  type Expression,
  typeOf,
  type Variable,
} from "../kernel/kernel";

/** Where an expression is computed, and the source text that it comes from. */
export interface Site {
  readonly clock: Clock;
  readonly span: Span;
}

export function read(variable: Variable): Expression {
  return { kind: "variable", variable };
}

export function boolean(value: boolean): Expression {
  return { kind: "constant", value, type: BOOL };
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

  fresh(type: Type, { clock, span }: Site): Variable {
    const variable: Variable = { name: `~${this.locals.length}`, type, role: "internal", span, clock };
    this.locals.push(variable);
    return variable;
  }

  define(target: Variable, value: Expression): Variable {
    this.equations.push({ kind: "define", target, value });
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

  apply(operator: Operator, operands: readonly Expression[], type: Type, site: Site): Expression {
    return this.shallow({ kind: "operation", operator, operands, type, span: site.span }, operands, site);
  }

  choose(condition: Expression, a: Expression, b: Expression, site: Site): Expression {
    return this.apply("if", [condition, a, b], withoutRanges(typeOf(a)), site);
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
      case "when":
        return this.keyOf(value.operand);
      case "merge":
        return `(merge ${[read(value.selector), ...value.branches.map(({ result }) => result)].map((part) => this.keyOf(part)).join(" ")})`;
    }
  }

  /** True at the first tick of the site's clock, whatever the guard. */
  unguardedFirst(site: Site): Expression {
    const [flag] = this.once("first", site, () => {
      const target = this.fresh(BOOL, site);
      this.equations.push({ kind: "first", target, resets: [] });
      return [target];
    });
    return read(flag);
  }

  /** The previous value of `source`, whatever the guard; at first, any value of `type`. */
  unguardedPre(source: Variable, type: Type, site: Site): Expression {
    const target = this.fresh(type, site);
    this.equations.push({ kind: "pre", target, source, resets: [] });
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

  private once(key: string, { clock }: Site, make: () => readonly Variable[]): readonly Variable[] {
    const samplers = clock.map(({ variable, value }) => ` on ${this.keyOf(read(variable))}=${value}`);
    return cached(this.shared, key + samplers.join(""), make);
  }
}
