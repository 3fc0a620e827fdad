import type * as checked from "../analysis/checked";
import type { Dialect } from "../base/dialect";
import { BOOL, type Type, withoutRanges } from "../base/types";
import type { Clock, Expression, Node, Sampler, Variable, Written } from "../kernel/kernel";
import { type Builder, read, type Site } from "./builder";

/** A call whose operands are already in the kernel. */
export interface CallParts {
  readonly source: checked.Call;
  readonly written: Written | undefined;
  readonly args: readonly Expression[];
  readonly restart: Expression | undefined;
  readonly restartSite: Site;
  readonly condition: Expression | undefined;
  readonly defaults: readonly Expression[];
  readonly indices: readonly Variable[] | undefined;
  /** Where the operands are computed. */
  readonly site: Site;
  /** The clock variable that selects the call, if it is activated by one. */
  readonly sampler: Sampler | undefined;
  readonly resultClocks: readonly Clock[];
}

/** The kernel form of a callee. A guarded one takes its guard as an extra first input. */
export type CalleeLookup = (callee: checked.Node, guarded: boolean) => Node;

/** Lowers a call with its activation and restart. Operands are computed outside, so their delays run on. */
export function lowerCall(builder: Builder, parts: CallParts, lookUp: CalleeLookup, dialect: Dialect): Expression[] {
  const { source, site, sampler, defaults } = parts;
  const { span } = site;

  const instance = (clock: Clock, guard: Expression | undefined, sampledBy?: Sampler): Expression[] => {
    const callee = lookUp(source.callee, guard !== undefined);
    const args = (guard ? [guard, ...parts.args] : parts.args).map((arg) =>
      sampledBy ? builder.atom(arg, site) : arg,
    );
    // An implicit activation leaves the restart condition unsampled, so that a restart during sleep is remembered.
    const reset = (flag: Expression): Variable =>
      source.activation === "always"
        ? builder.resetFlag(flag, parts.restartSite)
        : builder.name(builder.atom(guard ? builder.apply("and", [guard, flag], BOOL, site) : flag, site), {
            clock,
            span,
          });
    const resets = [...(site.resets ?? []), ...(parts.restart ? [reset(parts.restart)] : [])];
    const make = (): Variable[] => {
      const targets = callee.outputs.map(({ type }, i) =>
        builder.fresh(type, { clock: sampledBy ? clock : parts.resultClocks[i], span }),
      );
      builder.equations.push({
        kind: "call",
        targets,
        callee,
        args,
        clock,
        resets,
        indices: parts.indices,
        span,
        written: parts.written,
      });
      for (const target of targets) builder.results.add(target);
      return targets;
    };
    const key = (): string =>
      [callee.name, args.length, ...[...args, ...resets.map(read)].map((arg) => builder.keyOf(arg))].join(" ");
    return (
      source.callee.external && !source.callee.stateless ? make() : builder.sharing(key, { clock, span }, make)
    ).map(read);
  };

  const outerGuard = builder.guard && read(builder.guard);
  if (sampler) return instance([...site.clock, sampler], outerGuard, sampler);
  if (!parts.condition) return instance(site.clock, outerGuard);

  const held = (fallback: Expression, result: Variable): Expression => {
    if (source.activation === "default") return fallback;
    const previous = builder.unguardedPre(result, result.type, site);
    return builder.choose(builder.unguardedFirst(site), fallback, previous, site, result.type);
  };
  const completed = (
    results: Expression[],
    select: (active: Expression, idle: Expression, type: Type) => Expression,
  ): Expression[] => {
    const key = (): string =>
      [
        source.activation,
        ...[parts.condition as Expression, ...results, ...defaults].map((part) => builder.keyOf(part)),
      ].join(" ");
    const make = (): Variable[] =>
      results.map((active, i) => {
        const result = builder.fresh(dialect.sharedPast ? source.types[i] : withoutRanges(source.types[i]), site);
        return builder.define(result, select(active, held(defaults[i], result), result.type));
      });
    return builder.sharing(key, site, make).map(read);
  };

  if (dialect.guardedCondact) {
    const both = outerGuard ? builder.apply("and", [outerGuard, parts.condition], BOOL, site) : parts.condition;
    const guard = builder.atom(both, site);
    return completed(instance(site.clock, guard), (active, idle, type) =>
      builder.choose(guard, active, idle, site, type),
    );
  }
  const selector = builder.name(parts.condition, site);
  const running = { variable: selector, value: true };
  return completed(instance([...site.clock, running], undefined, running), (active, idle, type) =>
    builder.merge(
      selector,
      [
        { value: true, result: active },
        { value: false, result: idle },
      ],
      type,
      site,
    ),
  );
}
