import { isGenerated } from "../../base/conditions";
import { reachable } from "../../base/graph";
import { cached, required } from "../../base/maps";
import { placeOf, type Span, spanText } from "../../base/source";
import { withoutRanges } from "../../base/types";
import { UniqueNames } from "../../base/wording";
import { spend } from "../../base/work";
import { contractOf } from "../../kernel/contracts";
import { choicesOf, type Dependency, type FlatCondition, type FlatNode, reads, type Stream } from "../../kernel/flat";
import { type Body, type Condition, type Node, targetsOf } from "../../kernel/kernel";
import type { SubjectKind } from "./events";
import { predicatesOf } from "./predicates";

/** Whether the guarantees can be kept, by choosing the controlled values, for as long as the assumptions are. */
export interface Question {
  /** Its assertions are the assumptions, and its properties the guarantees. */
  readonly node: FlatNode;
  /** Streams without an equation. The others of that kind are the opponent's. */
  readonly controlled: readonly Stream[];
  /** Whether the free constants are controlled too. */
  readonly choosesConstants?: true;
  /** What the opponent chooses only after the controlled values of the step. */
  readonly replies?: readonly Stream[];
}

export interface Subject {
  readonly kind: SubjectKind;
  readonly name: string;
  /** The declaration that it is part of. */
  readonly owner: string;
  readonly span: Span;
  /** Whether it states nothing that has to be kept. */
  readonly trivial: boolean;
  question(): Question;
}

/** The node that states the types of the global constants, which every other one calls. */
const CONSTANTS = "const";

/** Must give streams that nothing else uses. */
export type Inline = (node: Node) => FlatNode;

export function subjectsOf(node: Node, origin: string, inline: Inline): Subject[] {
  if (typeof node.body === "string") return [];
  if (origin === "constants") return constantsOf(node, inline);
  const { name, span } = node;
  const sides = node.marks.environment ? annotatedSides(node, inline) : contractSides(node, inline);
  const subject = (kind: SubjectKind, trivial: boolean, ask: () => Question): Subject => ({
    kind,
    name,
    owner: name,
    span,
    trivial,
    // An empty constant that is not read would otherwise make everything realizable.
    question: () => withoutUnrelated(ask(), ({ calls }) => calls[0]?.name === CONSTANTS),
  });
  const choices = predicatesOf(node).map(({ isolated, span: place }): Subject => {
    const { line, column } = placeOf(place);
    const question = (): Question => {
      const asked = withOutputsControlled(isolated(), inline);
      Object.assign(asked.controlled[0], { name: `value@${line}:${column}` });
      // Variables of different blocks may have one name, and an input is known by its name alone.
      const names = new UniqueNames();
      for (const input of asked.node.inputs) Object.assign(input, { name: names.take(input.name) });
      return asked;
    };
    return { ...subject("choice", false, question), name: `${name}@${line}:${column}`, span: place };
  });
  if (origin === "type") return [subject("type", false, sides.component), ...choices];
  return [
    subject("environment", sides.assumed.length === 0, () => environmentOf(sides.component(), sides.assumed)),
    subject("contract", !sides.promises, sides.component),
    ...choices,
  ];
}

interface Sides {
  /** The assumptions that are for the environment to keep. */
  readonly assumed: readonly Condition[];
  readonly promises: boolean;
  component(): Question;
}

/** JKind's notation: the inputs that `--%REALIZABLE` does not list are the component's. */
function annotatedSides(node: Node, inline: Inline): Sides {
  const { assertions, assumptions } = node.body as Body;
  const listed = new Set(node.marks.environment);
  return {
    assumed: [...assertions.filter(({ about }) => about.source === "assertion"), ...assumptions],
    promises: true,
    component: () => {
      const flat = inline(node);
      const controlled = flat.inputs.filter(({ name }) => !listed.has(name));
      const inputs = flat.inputs.filter(({ name }) => listed.has(name));
      const properties = flat.properties.filter(({ about, query }) => !query && !isGenerated(about));
      return { node: { ...flat, inputs, outputs: [...controlled, ...flat.outputs], properties }, controlled };
    },
  };
}

function contractSides(node: Node, inline: Inline): Sides {
  const isRangeOfOutput = ({ about, span }: Condition): boolean =>
    about.source === "type" && node.outputs.some((output) => output.span === span);
  // An imported node would keep the equations that give its outputs their ranges.
  const contract = contractOf({ ...node, marks: { ...node.marks, imported: undefined } }, isRangeOfOutput);
  const body = contract.body as Body;
  const properties = [...body.guarantees, ...body.properties];
  const outputs = new Set(node.outputs);
  const equations = body.equations.filter((equation) => !targetsOf(equation).some((target) => outputs.has(target)));
  return {
    assumed: body.assumptions,
    promises: properties.length > 0,
    component: () =>
      withOutputsControlled({ ...contract, body: { ...body, equations, properties, guarantees: [] } }, inline),
  };
}

/** For a node whose outputs have no equations, and whose own properties are the guarantees. */
function withOutputsControlled(node: Node, inline: Inline): Question {
  const flat = inline({ ...node, marks: {}, inputs: [...node.inputs, ...node.outputs], outputs: [] });
  const [inputs, outputs] = [flat.inputs.slice(0, node.inputs.length), flat.inputs.slice(node.inputs.length)];
  const properties = flat.properties.filter(({ calls }) => calls.length === 0);
  // Where a guarantee states the range of an output, only that does, so that it can be part of a conflict.
  for (const output of outputs) {
    if (properties.some(({ name, span }) => span === output.span && name.startsWith(`${output.name} in `)))
      Object.assign(output, { type: withoutRanges(output.type) });
  }
  return { node: { ...flat, inputs, outputs, properties }, controlled: outputs };
}

/** The roles exchanged: the inputs must keep the assumptions, whatever the outputs are. */
function environmentOf({ node, controlled }: Question, assumed: readonly Condition[]): Question {
  const abouts = new Set(assumed.map(({ about }) => about));
  const isOwn = ({ about, calls }: FlatCondition): boolean => calls.length === 0 && abouts.has(about);
  const [properties, assertions] = [node.assertions.filter(isOwn), node.assertions.filter((one) => !isOwn(one))];
  const question = { node: { ...node, assertions, properties }, controlled: node.inputs, replies: controlled };
  return withoutUnrelated(question, () => true);
}

/** Drops those of some assumptions that share no function and no defined variable with the other conditions. */
function withoutUnrelated(question: Question, mayGo: (assumption: FlatCondition) => boolean): Question {
  const { node } = question;
  const optional = node.assertions.filter(mayGo);
  if (optional.length === 0) return question;
  const partsOf = (condition: FlatCondition): Dependency[] => [
    ...[...coneOfConditions([condition])].filter(({ declared, definition }) => declared && definition.kind !== "input"),
    ...functionsRead(condition),
  ];
  const readers = new Map<Dependency, FlatCondition[]>();
  for (const assumption of optional)
    for (const part of partsOf(assumption)) cached(readers, part, () => []).push(assumption);
  const kept = reachable([...node.properties, ...node.assertions.filter((one) => !mayGo(one))], (condition) =>
    partsOf(condition).flatMap((part) => readers.get(part) ?? []),
  );
  return { ...question, node: { ...node, assertions: node.assertions.filter((one) => kept.has(one)) } };
}

function coneOfConditions(conditions: readonly FlatCondition[]): Set<Stream> {
  const roots = conditions.map(({ stream }) => stream);
  const cone = reachable(roots, reads);
  spend(5 * cone.size);
  return cone;
}

/** A free constant must have a value together with those that its type reads, and the earlier ones that read these. */
function constantsOf(node: Node, inline: Inline): Subject[] {
  return (node.body as Body).assertions.map(({ about }): Subject => {
    const name = spanText(about.statement);
    const question = (): Question => {
      const flat = inline(node);
      const facts = flat.assertions.filter(({ calls }) => calls.length === 0);
      const own = facts.filter((fact) => fact.about === about);
      const earlier = new Set(facts.slice(0, facts.indexOf(own[0])));
      const read = new Map(facts.map((fact) => [fact, functionsRead(fact)]));
      const bearsOn = (constant: string, fact: FlatCondition): boolean =>
        isNamed(constant, fact) || (earlier.has(fact) && required(read, fact).includes(constant));
      const needed = reachable(own, (fact) => {
        spend(facts.length);
        return facts.filter((other) => required(read, fact).some((constant) => bearsOn(constant, other)));
      });
      const properties = facts.filter((fact) => needed.has(fact));
      const ofCallees = flat.assertions.filter(({ calls }) => calls.length > 0 && calls[0].name !== CONSTANTS);
      return withoutUnrelated(
        { node: { ...flat, assertions: ofCallees, properties }, controlled: [], choosesConstants: true },
        () => true,
      );
    };
    return { kind: "constant", name, owner: name, span: about.statement, trivial: false, question };
  });
}

function functionsRead(condition: FlatCondition): string[] {
  return [...coneOfConditions([condition])].flatMap(choicesOf).flatMap((choice) => choice.function ?? []);
}

/** Whether a function is the free constant whose type a fact states. */
function isNamed(constant: string, { about }: FlatCondition): boolean {
  const name = spanText(about.statement);
  return constant === `const ${name}` || (constant.startsWith("const ") && constant.endsWith(`::${name}`));
}
