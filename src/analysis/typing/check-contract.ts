import type { About } from "../../base/conditions";
import { LIMITS } from "../../base/limits";
import { required } from "../../base/maps";
import { BOOL, someType } from "../../base/types";
import { counted, didYouMean } from "../../base/wording";
import { nameExpression } from "../../syntax/build";
import type * as syntax from "../../syntax/tree";
import { type Expression, readVariable, type Variable } from "../checked";
import { canonical } from "./canonical";
import { closeBlock } from "./check-block";
import { declareConstant } from "./check-constant";
import { hoisted } from "./draft";
import { claimType } from "./refinements";
import { allChecked, checkAs, combined, constant, expectTypes, logical, temporal } from "./rules";
import { type BlockScope, innerScope, type Scope, withValues } from "./scope";
import { declareVariables } from "./variables";

/** Where the items of a contract stand: in the node's own, or in one that it imports. */
interface Place {
  readonly within: NonNullable<About["within"]>;
  /** The contracts on the way, to which an import must not lead back. */
  readonly importers: readonly syntax.NodeDeclaration[];
  /** The modes of all contracts of the node. */
  readonly modes: Variable[];
}

/** Adds to a node what its contract and the types of its parameters state, as a block that sees no local. */
export function checkContract(outer: BlockScope, items: readonly syntax.ContractItem[]): void {
  const scope = innerScope(outer);
  const { draft } = scope;
  const { inputs, outputs, span } = draft.node;
  for (const variable of [...inputs, ...outputs]) {
    claimType(
      scope,
      variable.role === "input" ? "assume" : "guarantee",
      variable.name,
      readVariable(variable, variable.span),
      variable.type,
      { contractual: true },
    );
  }
  for (const input of inputs.filter(
    (one) => one.constant && !draft.node.marks?.recursive && someType(one.type, ({ kind }) => kind === "table"),
  )) {
    claimConstancy(scope, input);
    input.constant = false;
  }
  const place: Place = { within: [], importers: [], modes: [] };
  checkItems(scope, items, place);
  if (place.modes.length > 0) {
    const condition = combined(
      "or",
      place.modes.map((mode) => readVariable(mode, span)),
      span,
    );
    draft.statements.push({
      kind: "property",
      name: "some mode is active",
      condition,
      span,
      about: { source: "exhaustiveness", statement: span, contractual: true },
    });
  }
  const body = closeBlock(scope);
  for (const [i, statement] of draft.statements.entries())
    if (statement.kind === "assert")
      draft.statements[i] = { ...statement, about: { ...statement.about, contractual: true } };
  if (body.statements.length > 0)
    outer.draft.statements.push({ kind: "block", body, reset: undefined, defines: [], span });
}

/** The lowering would compare all that a table holds, also for the keys that it lacks. */
function claimConstancy(scope: BlockScope, input: Variable): void {
  const { name, span } = input;
  const now = hoisted(scope, canonical(scope, readVariable(input, span)));
  const condition = temporal(
    "->",
    [constant(true, BOOL, span), logical("=", [now, temporal("pre", [now], span)], span)],
    span,
  );
  scope.draft.statements.push({
    kind: "assume",
    name: `${name} is constant`,
    condition,
    span,
    about: { source: "type", statement: span, contractual: true },
  });
}

/** Gives the modes that the items can name, by their paths. */
function checkItems(
  outer: BlockScope,
  items: readonly syntax.ContractItem[],
  place: Place,
): ReadonlyMap<string, Variable> {
  const modes = new Map<string, Variable>();
  const scope = { ...outer, modes };
  const { draft } = scope;
  const prefix = place.within.map(({ name }) => `${name}.`).join("");
  const own = { contractual: true, within: place.within } as const;
  const claim = (
    kind: "assume" | "guarantee",
    { name, condition, about }: syntax.Claim,
    mode?: syntax.ContractItem & { kind: "mode" },
  ): void => {
    const checked = checkAs(scope, condition, BOOL, kind === "assume" ? "an assumption" : "a guarantee");
    const active = mode && modes.get(mode.name.text);
    const { span } = condition;
    if (!checked) return;
    draft.statements.push({
      kind,
      span,
      name: `${prefix}${mode ? `${mode.name.text}.` : ""}${name}`,
      condition: active ? logical("=>", [readVariable(active, span), checked], span) : checked,
      about: {
        ...about,
        ...own,
        ...(mode && { within: [...place.within, { name: mode.name.text, span: mode.span }] }),
      },
    });
  };

  // Any item may name a ghost or a mode that comes after it.
  for (const item of items) if (item.kind === "constant") declareConstant(scope, item, own);
  const ghosts = items.map((item) =>
    item.kind === "ghost" ? declareVariables(scope, item.variables, "local", false) : [],
  );
  const names = scope.types.inner();
  for (const { name } of items.filter((item) => item.kind === "mode")) {
    names.declare(name, () => undefined);
    modes.set(name.text, draft.fresh(BOOL, name.span, { name: `::${name.text}`, role: "local" }));
  }
  for (const item of items.filter((one) => one.kind === "import")) {
    for (const [path, mode] of checkImport(scope, item, place) ?? []) modes.set(`${item.name.text}::${path}`, mode);
  }

  items.forEach((item, i) => {
    if (item.kind === "assume" || item.kind === "guarantee") claim(item.kind, item);
    else if (item.kind === "constant") scope.values.lookUp(item.name.text, item.name.span);
    else if (item.kind === "assumption_vars") for (const { text, span } of item.names) scope.values.lookUp(text, span);
    else if (item.kind === "decreases" && (!draft.node.marks?.recursive || place.within.length > 0)) {
      scope.diagnostics.error(
        "type",
        "`decreases` belongs in the own contract of a `function rec` or a lemma",
        item.measures[0].span,
        { hint: "remove it" },
      );
    } else if (item.kind === "ghost") {
      const [targets, value] = [ghosts[i], scope.rules.expression(scope, item.value)];
      if (
        !value ||
        !allChecked(targets) ||
        !expectTypes(
          scope,
          value,
          targets.map(({ type }) => type),
          "the value of the ghost",
        )
      )
        return;
      draft.equate(targets, value);
      for (const ghost of targets)
        claimType(scope, "property", prefix + ghost.name, readVariable(ghost, ghost.span), ghost.type, own);
    } else if (item.kind === "mode") {
      const { text, span } = item.name;
      const mode = required(modes, text);
      const requires = item.requires.flatMap(({ condition }) => checkAs(scope, condition, BOOL, "a requirement") ?? []);
      draft.equate([mode], combined("and", requires, span));
      place.modes.push(mode);
      for (const ensure of item.ensures) claim("guarantee", ensure, item);
      draft.statements.push({
        kind: "query",
        name: `${prefix}${text} can be active`,
        condition: readVariable(mode, span),
        span,
        about: { source: "mode", statement: item.span, label: text, ...own },
      });
    }
  });
  return modes;
}

function checkImport(
  scope: BlockScope,
  { name, types: written, args, results, span }: syntax.ContractItem & { kind: "import" },
  place: Place,
): ReadonlyMap<string, Variable> | undefined {
  const { diagnostics, draft } = scope;
  const contract = scope.contracts.lookUp(name.text, name.span);
  const actuals = [args, results.map(nameExpression)].map((group) =>
    group.map((arg) => scope.rules.expression(scope, arg)),
  );
  const types = written.map((type) => scope.rules.type({ ...scope, draft: undefined }, type));
  if (!contract || !allChecked(actuals[0]) || !allChecked(actuals[1]) || !allChecked(types)) return undefined;
  const { source } = contract;
  if (place.importers.includes(source) || place.importers.length >= LIMITS.structureNesting) {
    return diagnostics.error("recursion", `the contract \`${name.text}\` imports itself`, name.span, {
      hint: "remove one import",
    });
  }
  scope.registry.countSteps(source.contract.length, span);
  const values = [actuals[0], actuals[1]].map((group) =>
    group.flatMap((value) => (value.kind === "freeConstant" ? [value] : draft.hoist(value))),
  );
  const counts = [
    [source.typeParameters.length, types.length, "type argument"],
    [source.inputs.length, values[0].length, "argument"],
    [source.outputs.length, values[1].length, "result"],
  ] as const;
  for (const [needed, given, noun] of counts) {
    if (needed !== given)
      return diagnostics.error("type", `\`${name.text}\` needs ${counted(needed, noun)}, but has ${given} here`, span, {
        hint: "compare with its signature",
      });
  }

  const [formals, given] = [[...source.inputs, ...source.outputs], values.flat()];
  const home = withValues(
    { ...contract.scope, types: contract.scope.types.inner(), draft },
    formals.map((formal) => formal.name),
    given,
  );
  for (const [i, parameter] of source.typeParameters.entries()) home.types.declare(parameter.name, () => types[i]);
  const within = [...place.within, { name: name.text, span }];
  const fits = formals.map((formal, i) => {
    const type = home.rules.type({ ...home, draft: undefined }, formal.type);
    const label = `${name.text}.${formal.name.text}`;
    if (!type || !expectTypes(scope, given[i], [type], `\`${label}\``)) return false;
    claimType(
      home,
      i < source.inputs.length ? "assume" : "guarantee",
      label,
      { ...given[i], span: formal.name.span },
      type,
      { contractual: true, within },
      true,
    );
    return true;
  });
  if (fits.includes(false)) return undefined;
  return checkItems({ ...home, values: home.values.inner() }, source.contract, {
    ...place,
    within,
    importers: [...place.importers, source],
  });
}

/** `::path::mode`, which stands for the mode's requirements. */
export function checkModeReference(
  { modes, diagnostics }: Scope,
  { path, span }: syntax.Of<"mode">,
): Expression | undefined {
  const mode = modes?.get(path);
  if (mode) return readVariable(mode, span);
  const hint = modes
    ? (didYouMean(path, modes.keys()) ?? "name an imported one as `::contract::mode`")
    : "only a contract can name modes";
  return diagnostics.error("name", `unknown mode \`${path}\``, span, { hint });
}
