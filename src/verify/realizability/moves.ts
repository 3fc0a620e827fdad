import { negate, type Rational } from "../../base/rational";
import { spend } from "../../base/work";
import { Implicant } from "../../logic/implicant";
import { linearOf } from "../../logic/linear";
import type { Model } from "../../logic/model";
import { Substitution } from "../../logic/substitution";
import { type Term, variablesOf } from "../../logic/term";
import type { Terms } from "../../logic/terms";
import { dependents, Elimination, floorBounds, rootOf } from "./elimination";
import type { Game } from "./game";

/** A term for each controlled variable, which reads only states and the opponent's variables. */
export type Move = ReadonlyMap<Term, Term>;

/** A move that reaches `goal` in the situation of `model`, which satisfies it, and in as many others as is cheap. */
export function moveAround({ terms, controlled }: Game, goal: Term, model: Model): Move {
  const layers: Move[] = [];
  let rest = goal;
  const settle = (layer: Move): void => {
    layers.push(layer);
    rest = new Substitution(terms, layer).apply(rest);
  };
  const current = (term: Term): [Term, Term] => [term, terms.constant(model.value(term))];
  for (;;) {
    const layer = definitions(terms, rest, controlled, model);
    if (layer.size === 0) break;
    settle(layer);
  }
  const flags = variablesOf([rest]).filter((variable) => variable.sort === "bool" && controlled.has(variable));
  if (flags.length > 0) settle(new Map(flags.map(current)));

  const tainted = dependents([rest], controlled);
  const bounds = floorBounds(terms, tainted);
  const relevant = bounds.length > 0 ? dependents([rest, ...bounds], controlled) : tainted;
  const { constraints } = new Implicant(model, (formula) => Number(relevant.has(formula)), [rest, ...bounds]);
  const { values } = new Elimination(terms, model, constraints, (term) => tainted.has(term), true);
  for (const value of values) layers.push(new Map([value]));

  const known = new Map([...controlled.keys(), ...[...tainted].filter(({ op }) => op === "floor")].map(current));
  for (const layer of layers.reverse()) {
    spend(known.size);
    const substitution = new Substitution(terms, known);
    for (const [variable, value] of layer) known.set(variable, substitution.apply(value));
  }
  return new Map([...known].filter(([variable]) => controlled.has(variable)));
}

/**
 * Controlled variables that the model's way through `goal` equates with terms, which read none of those found.
 * Taking the term as it is covers all its branches at once.
 */
function definitions(terms: Terms, goal: Term, controlled: Game["controlled"], model: Model): Move {
  const tainted = dependents([goal], controlled);
  const found = new Map<Term, Term>();
  const read = new Set<Term>();
  const define = (variable: Term, value: Term): boolean => {
    if (found.has(variable) || read.has(variable) || (variable.sort === "int" && value.sort !== "int")) return false;
    const sources = tainted.has(value) || value.op === "sum" || value.op === "not" ? variablesOf([value]) : [];
    if (sources.some((source) => source === variable || found.has(source))) return false;
    for (const source of sources) read.add(source);
    found.set(variable, value);
    return true;
  };
  const path = new Set([goal]);
  for (const formula of path) {
    const term = formula.op === "not" ? formula.args[0] : formula;
    const { op, args } = term;
    spend(5 + args.length);
    if (!tainted.has(term)) continue;
    const holds = model.holds(term);
    if (op === "ite") path.add(args[model.holds(args[0]) ? 1 : 2]);
    else if (op === "and" && holds) for (const arg of args) path.add(arg);
    else if (op === "and") {
      const reasons = args.filter((arg) => !model.holds(arg));
      if (reasons.every((reason) => tainted.has(reason))) path.add(reasons[0]);
    } else if (op === "iff")
      args.some((arg, i) => controlled.has(arg) && define(arg, holds ? args[1 - i] : terms.not(args[1 - i])));
    else if (op === "=" && holds) {
      const linear = { ...linearOf(args[0]), constant: negate(term.value as Rational) };
      linear.terms.some((part) => controlled.has(part) && define(part, terms.sum(rootOf(linear, part))));
    }
  }
  return found;
}
