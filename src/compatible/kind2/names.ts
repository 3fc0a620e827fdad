import { contentsOf, type Model } from "../../api/load";
import type { About } from "../../base/conditions";
import { reachable } from "../../base/graph";
import { cached, required } from "../../base/maps";
import { placeOf, type Span, spanText } from "../../base/source";
import { UniqueNames } from "../../base/wording";
import type { FlatCondition, FlatNode } from "../../kernel/flat";
import { calleesOf, type Node } from "../../kernel/kernel";
import type { Identity } from "./objects";

export function located(word: string, span: Span): string {
  const { line, column } = placeOf(span);
  return `${word}[L${line}C${column}]`;
}

/** Without the arguments that tell the instances of a generic node apart. */
export function declaredName({ name }: { readonly name: string }): string {
  return name.replace(/@?<.*/, "");
}

type Stated = Pick<FlatCondition, "name" | "about" | "query">;

function statedName({ name, about: { label, statement }, query }: Stated): string {
  const isConditional = /\bprovided\b/.test(name);
  return label ?? located(isConditional ? "ProvProp" : query ? "ReachProp" : "InvProp", statement);
}

/** The name of a condition within its node. */
export function ownName(condition: Stated): string {
  const { source, label, statement, within = [] } = condition.about;
  const imports = (source === "ensure" ? within.slice(0, -1) : within).map(
    ({ name, span }) => `${located(name, span)}.`,
  );
  const inContract = (name: string): string => imports.join("") + name;
  switch (source) {
    case "property":
      return statedName(condition);
    case "premise":
      return `Guard of ${statedName(condition)}`;
    case "assumption":
      return label ?? located("assume", statement);
    case "guarantee":
      return inContract(label ?? located("guarantee", statement));
    case "ensure":
      return inContract(label ?? located(`${within.at(-1)?.name}.ensure`, statement));
    case "mode":
      return inContract(located(label ?? "mode", statement));
    case "exhaustiveness":
      return "_one_mode_active";
    case "type":
      return inContract(located("SubType", statement));
    default:
      return located(source, statement);
  }
}

const SOURCES: Partial<Record<About["source"], Identity["source"]>> = {
  property: "PropAnnot",
  assumption: "Assumption",
  guarantee: "Guarantee",
  ensure: "Ensure",
  exhaustiveness: "OneModeActive",
  mode: "NonVacuityCheck",
  premise: "NonVacuityCheck",
};

/** What Kind 2 calls the properties of some main nodes. */
export class Names {
  /** What the types of parameters say is a part of the contract. */
  private readonly contractual = new Map<About, Identity["source"]>();
  /** The called nodes that could be analysed by themselves, unlike those that stand for operators or constants. */
  private readonly standalone = new Set<string>();
  private readonly given = new Map<string, { taken: UniqueNames; names: Map<string, string> }>();

  constructor(model: Model, mains: readonly Node[]) {
    const declared = new Set(contentsOf(model).declarations.map(({ name }) => name));
    for (const { name, marks, body } of reachable(mains, calleesOf)) {
      if (typeof body === "string") continue;
      for (const { about } of [...body.assumptions, ...body.inputRanges]) this.contractual.set(about, "Assumption");
      for (const { about } of body.guarantees) this.contractual.set(about, "Guarantee");
      if (declared.has(name) && !marks.ofConstants) this.standalone.add(name);
    }
  }

  sourceOf({ about }: FlatCondition): Identity["source"] {
    return SOURCES[about.source] ?? this.contractual.get(about) ?? "Generated";
  }

  /** Whether a condition belongs to a called node, as opposed to being what its caller owes it. */
  isSubproperty(condition: FlatCondition): boolean {
    return this.sourceOf(condition) !== "Assumption" && condition.calls.some(({ name }) => this.standalone.has(name));
  }

  identityOf(node: FlatNode, condition: FlatCondition): Identity {
    const { about, span, calls } = condition;
    const source = this.sourceOf(condition);
    const mode = source === "OneModeActive" && node.properties.find((one) => one.about.source === "mode");
    return {
      name: this.nameOf(node, condition),
      expr: SOURCES[about.source] && about.source !== "exhaustiveness" ? spanText(span) : condition.name,
      scope: source === "PropAnnot" || source === "Generated" ? undefined : declaredName(calls.at(-1) ?? node),
      ...placeOf(about.source === "premise" ? span : (mode || condition).about.statement),
      source,
    };
  }

  /** Callers keep one verdict for each name, so no two properties of a node may share one. */
  private nameOf(node: FlatNode, condition: FlatCondition): string {
    const { taken, names } = cached(this.given, node.name, () => ({
      taken: new UniqueNames(),
      names: new Map<string, string>(),
    }));
    if (!names.has(condition.name)) {
      const alike = new Map<string, FlatCondition[]>();
      for (const one of node.properties.filter(({ name }) => !names.has(name))) {
        const path = one.calls.map((call) => located(declaredName(call), call.span));
        cached(alike, [...path, ownName(one)].join("."), () => []).push(one);
      }
      for (const [name, group] of alike)
        for (const [i, one] of group.entries())
          names.set(one.name, taken.take(group.length > 1 ? `${name}_${i + 1}` : name));
    }
    return required(names, condition.name);
  }
}
