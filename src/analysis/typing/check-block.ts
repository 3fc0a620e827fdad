import type { Span } from "../../base/source";
import { isSignal } from "../../base/types";
import type * as syntax from "../../syntax/tree";
import { type Block, type Expression, readVariable, type Sampler, type Variable } from "../checked";
import { checkSampler } from "./check-clock";
import { closePieces, openPieces } from "./pieces";
import { claimType } from "./refinements";
import { checkAs, temporal } from "./rules";
import { type BlockScope, lookUpVariable } from "./scope";
import { declareVariables, memoryOf, readLast } from "./variables";

/** A block's life: its variables are declared, its statements are checked, and what `last` needs is added. */

export function checkBlock(scope: BlockScope, source: syntax.Block): Block {
  openBlock(scope, source);
  for (const statement of source.statements) scope.rules.statement(scope, statement);
  return closeBlock(scope);
}

export function openBlock(scope: BlockScope, { locals, statements }: syntax.Block): void {
  const variables = declareVariables(scope, locals, "local");
  annotate(scope, locals, variables, (sampler) => checkSampler(scope, sampler));
  for (const statement of statements) {
    const variable = statement.kind === "last" && lookUpVariable(scope, statement.variable, "have a last value");
    if (variable)
      setInitial(scope, variable, statement.span, () =>
        checkAs(scope, statement.value, variable.type, `the first value of \`last ${variable.name}\``),
      );
  }
  openPieces(scope, statements);
  for (const local of variables)
    if (local) claimType(scope, "property", local.name, readVariable(local, local.span), local.type);
}

/** Takes in the clocks, first values and defaults of declarations, once all the variables that they may name exist. */
export function annotate(
  scope: BlockScope,
  declarations: readonly syntax.VariableDeclaration[],
  variables: readonly (Variable | undefined)[],
  sampler: (source: syntax.Sampler) => Sampler | undefined,
): void {
  declarations.forEach(({ clock, initial, fallback }, i) => {
    const variable = variables[i];
    if (!variable) return;
    if (clock) variable.clock = clock === "base" ? clock : sampler(clock);
    if (initial)
      setInitial(scope, variable, initial.span, () =>
        checkAs(scope, initial, variable.type, `the first value of \`last ${variable.name}\``),
      );
    if (!fallback) return;
    const holder = scope.draft.beside(variable, "default", fallback.span);
    Object.assign(memoryOf(scope.draft, variable), {
      fallback: holder,
      defaultValue: () => checkAs(scope, fallback, variable.type, `the default of \`${variable.name}\``),
    });
  });
}

export function setInitial(
  scope: BlockScope,
  variable: Variable,
  span: Span,
  initial: () => Expression | undefined,
): void {
  const { name } = variable;
  const memory = scope.draft.declared.get(variable);
  if (memory && !memory.initial) {
    memory.initial = initial;
    readLast(scope, variable, span);
  } else if (memory)
    scope.diagnostics.error("definition", `\`last ${name}\` has two first values`, span, { hint: "remove one" });
  else
    scope.diagnostics.error(
      "definition",
      `the first value of \`last ${name}\` belongs in the block that declares \`${name}\``,
      span,
      { hint: "move it there" },
    );
}

export function closeBlock(scope: BlockScope): Block {
  const { draft, diagnostics } = scope;
  closePieces(scope);
  for (const add of draft.pending) add(draft);
  // These may read the last values of further variables, so they all come first.
  const initials = [...draft.declared.values()].map(({ initial, fallback, defaultValue }) => {
    const value = defaultValue?.();
    if (fallback && value) draft.equate([fallback], value);
    return initial?.();
  });
  [...draft.declared].forEach(([variable, { last }], i) => {
    const { name, span, type } = variable;
    if (draft.targets.has(variable) && !draft.defined.has(variable) && !isSignal(type)) {
      diagnostics.error("definition", `\`${name}\` has no equation`, span, {
        hint: `add \`${name} = …;\`, or remove the declaration`,
      });
    }
    const [initial, now] = [initials[i], readVariable(variable, span)];
    if (last)
      draft.equate([last], initial ? temporal("fby", [initial, now], last.span) : temporal("pre", [now], last.span));
  });
  return draft.block();
}
