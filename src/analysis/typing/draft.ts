import type { Span } from "../../base/source";
import { type Type, withoutRanges } from "../../base/types";
import type * as syntax from "../../syntax/tree";
import {
  type Automaton,
  type Block,
  type Expression,
  type Node,
  readVariable,
  type Statement,
  type Variable,
} from "../checked";

/** What the block that declares a variable keeps for the branches that share it. */
export interface Memory {
  /** These check the value that `last` has at first, and the default. */
  initial?: () => Expression | undefined;
  defaultValue?: () => Expression | undefined;
  /** These hold `last x` and the default. */
  last?: Variable;
  fallback?: Variable;
  /** Whether a `frame` lists it. */
  framed?: boolean;
}

/** Inside a mode automaton: the outermost one, whether this is its first tick, and whether this is a guard. */
export interface Mode {
  readonly outermost: Automaton;
  readonly first: Expression;
  readonly inGuard?: boolean;
}

/** A block under construction. */
export class Draft implements Block {
  readonly locals: Variable[] = [];
  readonly statements: Statement[] = [];
  readonly declared = new Map<Variable, Memory>();
  /** What an equation here defines for a variable: the variable itself, or a branch's version of it. */
  readonly targets = new Map<Variable, Variable>();
  /** Where each of those is defined. */
  readonly defined = new Map<Variable, Span>();
  /** What a variable's name reads here, where that is not the variable. */
  readonly reads = new Map<Variable, (reader: Draft, span: Span) => Expression | undefined>();
  /** What a variable is in a branch that leaves it out, where its declaration does not say. */
  readonly fallbacks = new Map<Variable, Variable>();
  /** The variables that are defined part by part, each as a record or an array of its scalars. */
  readonly pieces = new Map<Variable, { readonly whole: Expression; readonly done: Set<Variable> }>();
  /** The index names of the targets that define a whole array. */
  readonly indexed = new Map<syntax.Expression, readonly syntax.Name[]>();
  /** What to add when the block is complete. */
  readonly pending: ((draft: Draft) => void)[] = [];
  /** Set for a state that cannot run at this automaton's first tick. */
  after: Automaton | undefined;
  /** Whether it is a branch of a strict block, where a variable's name does not read the branch's version. */
  strict = false;
  mode: Mode | undefined;

  constructor(
    readonly node: Node,
    /** The node's automata, by their source. */
    readonly automata: ReadonlyMap<syntax.Automaton, Automaton>,
    readonly parent?: Draft,
  ) {
    this.mode = parent?.mode;
  }

  inner(): Draft {
    return new Draft(this.node, this.automata, this);
  }

  /** This block or the nearest around it that passes a test. */
  nearest(test: (draft: Draft) => boolean): Draft | undefined {
    return test(this) ? this : this.parent?.nearest(test);
  }

  /** The finished block, without the tables that checking it took. */
  block(): Block {
    return { locals: this.locals, statements: this.statements };
  }

  fresh(type: Type, span: Span, more?: Partial<Variable>): Variable {
    const variable: Variable = { name: "~", type: withoutRanges(type), role: "internal", span, ...more };
    this.locals.push(variable);
    return variable;
  }

  /** A variable with the type and the clock of a declared one. */
  beside(owner: Variable, is: Variable["is"], span: Span): Variable {
    return this.fresh(owner.type, span, { name: is === "last" ? `last ${owner.name}` : owner.name, owner, is });
  }

  equate(targets: readonly Variable[], value: Expression): void {
    this.statements.push({ kind: "equation", targets, value, span: value.span });
  }

  /** A new variable that holds a stream. */
  name(value: Expression): Variable {
    const variable = this.fresh(value.types[0], value.span);
    this.equate([variable], value);
    return variable;
  }

  /** Computes an expression here, and gives for each of its streams one that is free to use many times. */
  hoist(value: Expression): Expression[] {
    if (
      value.kind === "constant" ||
      value.kind === "variable" ||
      value.kind === "bound" ||
      (value.kind === "operation" && value.plain)
    )
      return [value];
    const targets = value.types.map((type) => this.fresh(type, value.span));
    this.equate(targets, value);
    return targets.map((target, i) => ({ ...readVariable(target, value.span), types: [value.types[i]] }));
  }
}

/** One stream that is free to use many times. Outside a node there are only constants, which are. */
export function hoisted({ draft }: { readonly draft: Draft | undefined }, value: Expression): Expression {
  return draft ? draft.hoist(value)[0] : value;
}
