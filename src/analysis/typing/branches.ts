import { cached } from "../../base/maps";
import type { Span } from "../../base/source";
import { isSignal } from "../../base/types";
import type * as syntax from "../../syntax/tree";
import { type Automaton, type Expression, type Join, readVariable, type Variable } from "../checked";
import { definedIn } from "./outline";
import { type BlockScope, innerScope } from "./scope";
import { define, isDefinable, readFallback } from "./variables";

/** The variables among some names that a statement here could define. Faulty names are reported where they stand. */
export function definableAmong({ values, draft }: BlockScope, names: Iterable<syntax.Name>): Map<Variable, Span> {
  const found = new Map<Variable, Span>();
  for (const { text, span } of names) {
    const meaning = values.find(text);
    if (meaning?.kind !== "variable" || !isDefinable(draft, meaning.variable) || found.has(meaning.variable)) continue;
    const { type } = meaning.variable;
    if (!isSignal(type) || type.parts.length > 1) found.set(meaning.variable, span);
  }
  return found;
}

/**
 * The variables that the branches of one statement share. Each branch that defines one gets a version of its own, so
 * that `x` may read `y` in one branch while `y` reads `x` in another. A join then picks the version that ran.
 */
export class Branches {
  /** The scope around the branches. */
  readonly scope: BlockScope;
  /** Each shared variable, with the place of its first definition. */
  readonly shared = new Map<Variable, Span>();
  private readonly own: readonly Map<Variable, Span>[];
  private readonly versions = new Map<Variable, Map<number, Variable>>();

  /** In a `strict` statement a name reads the joined value, and so it does where the versions are `partial`: the
   * variable may get its value elsewhere in the same tick. With `completes`, it reads the fallback where it has no version. */
  constructor(
    private readonly outer: BlockScope,
    blocks: readonly syntax.Block[],
    private readonly style: { readonly strict?: boolean; readonly completes?: boolean; readonly partial?: boolean },
  ) {
    this.scope = innerScope(outer);
    this.own = blocks.map((block) => definableAmong(outer, definedIn(block).values()));
    for (const own of this.own) for (const [variable, span] of own) this.share(variable, span);
  }

  share(variable: Variable, span: Span): void {
    if (this.shared.has(variable)) return;
    this.shared.set(variable, span);
    if (!this.style.completes || isSignal(variable.type)) return;
    this.scope.draft.reads.set(variable, (draft, at) => readFallback({ ...this.scope, draft }, variable, at));
  }

  /** Shares what a `returns` clause lists, and refuses what it leaves out. */
  restrictTo(listed: syntax.Returns): void {
    if (!listed) return;
    const { outer } = this;
    for (const { text, span } of listed) outer.values.lookUp(text, span);
    const allowed = definableAmong(outer, listed);
    for (const [variable, span] of this.shared) {
      if (allowed.has(variable) || isSignal(variable.type)) continue;
      outer.diagnostics.error("definition", `\`${variable.name}\` is not listed after \`returns\``, span, {
        hint: "add it, or write `returns ..`",
      });
    }
    for (const [variable, span] of allowed) this.share(variable, span);
  }

  /** How many branches, of those that pass a test, have a version of a variable. */
  count(variable: Variable, test: (branch: number) => boolean = () => true): number {
    return [...(this.versions.get(variable)?.keys() ?? [])].filter(test).length;
  }

  enter(branch: number): BlockScope {
    const scope = innerScope(this.scope);
    const { draft } = scope;
    draft.strict = this.style.strict === true;
    for (const [variable, span] of this.own[branch]) {
      // A signal is gathered from all its emissions, so the branch only has to keep from emitting it twice.
      const version = isSignal(variable.type) ? variable : draft.beside(variable, "version", span);
      draft.targets.set(variable, version);
      if (version === variable) continue;
      cached(this.versions, variable, () => new Map()).set(branch, version);
      if (!draft.strict && !this.style.partial) draft.reads.set(variable, (_, at) => readVariable(version, at));
    }
    return scope;
  }

  /** The value of a variable in the branches that leave it out, if there are any. */
  otherwise(variable: Variable, span: Span, after?: Automaton): Expression | undefined {
    return this.count(variable) === this.own.length ? undefined : readFallback(this.scope, variable, span, after);
  }

  join(variable: Variable, target: Variable, otherwise: Expression | undefined): Join {
    return { target, versions: this.versions.get(variable) ?? new Map(), otherwise };
  }

  /** Defines the shared variables in the block around. `afterOf` gives an automaton that is past its first tick wherever one is left out. */
  joins(afterOf?: (variable: Variable) => Automaton | undefined): Join[] {
    return [...this.shared].flatMap(([variable, span]) => {
      const target = define(this.outer, variable, span);
      return target && !isSignal(variable.type)
        ? [this.join(variable, target, this.otherwise(variable, span, afterOf?.(variable)))]
        : [];
    });
  }
}
