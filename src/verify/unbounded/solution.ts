import { cached } from "../../base/maps";
import type { Rational } from "../../base/rational";
import type { Task } from "../../base/task";
import { inRange, isScalar, leavesOf, mapScalars, partsOf, type ScalarType, type Type } from "../../base/types";
import { canonicalValue, Packed, type Scalar, someValue, Table, type Value } from "../../base/values";
import { Interrupted } from "../../base/work";
import type { Choice, Stream } from "../../kernel/flat";
import type { Environment } from "../../kernel/interpreter";
import type { SmtLibConversation } from "../../solver/smtlib-conversation";
import { readConstant, type SExpression } from "../../solver/smtlib-text";
import { SolverFailure } from "../../solver/solver";
import type { Text, Texts } from "../plain-terms";
import { naturalRange } from "./sorts";
import type { Steps } from "./steps";

const MOST_ROUNDS = 200;

/** A solver's solution to some steps, as the environment of the interpreter. It asks only for what a run turns out to need. */
export class Solution {
  private readonly known = new Map<string, SExpression>();
  private readonly missing = new Set<string>();
  /** The values of each abstract sort, whose positions stand for them. */
  private readonly elements = new Map<string, string[]>();

  constructor(
    private readonly steps: Steps,
    private readonly solver: SmtLibConversation,
  ) {}

  /** The result of `run`, once it has had every value that it asks for. */
  *complete<T>(run: () => T): Task<T> {
    for (let round = 0; round < MOST_ROUNDS; round++) {
      try {
        const result = run();
        if (this.missing.size === 0) return result;
      } catch (error) {
        if (this.missing.size === 0 || error instanceof Interrupted) throw error;
      }
      const asked = [...this.missing];
      const pairs = yield* this.solver.askForList(`(get-value (${asked.join(" ")}))`);
      for (const [i, text] of asked.entries()) this.known.set(text, pairs[i]?.[1] ?? "");
      this.missing.clear();
    }
    throw new SolverFailure("its solution needs too many questions");
  }

  environment(step: number): Environment {
    const given = (item: Stream | Choice, args: readonly Text[]): Value => {
      const texts = this.steps.openValue(step, item, args);
      return texts
        ? this.read(texts, item.type)
        : "function" in item && !item.external && !item.function
          ? null
          : someValue(item.type);
    };
    return {
      input: (stream) => given(stream, []),
      choose: (choice, args) =>
        given(
          choice,
          choice.function && !choice.takesTables ? this.written(args, choice.parameters ?? [choice.type]) : [],
        ),
    };
  }

  private written(args: readonly Value[], types: readonly Type[]): Text[] {
    return leavesOf<Text>(args.map((arg, i) => this.steps.constant(arg, types[i])));
  }

  private lookUp(text: string): SExpression | undefined {
    if (!this.known.has(text)) this.missing.add(text);
    return this.known.get(text);
  }

  private read(texts: Texts, type: Type): Value {
    if (!isScalar(type)) return partsOf(type).map((part, i) => this.read((texts as readonly Texts[])[i], part));
    const { text, table } = texts as Text;
    if (type.kind === "table" && table?.shape) {
      const { entries, otherwise } = table.shape;
      return new Table(
        type,
        entries.toReversed().map(([key, value]) => [this.read(key, type.key), this.read(value, table.type.value)]),
        this.read(otherwise, table.type.value),
      );
    }
    const answer = this.lookUp(text);
    return answer === undefined ? someValue(type) : this.parse(answer, type, text);
  }

  /** `term` is text that has this value. */
  private parse(answer: SExpression, type: ScalarType, term: string): Value {
    const { declared } = this.steps.sorts.text("", type);
    if (type.kind === "recursive") {
      const [head, ...fields] = typeof answer === "string" ? [answer] : answer;
      const index = Number(String(head).slice(`${declared}c`.length));
      const { variants = [], parts } = type.unfolded;
      if (!variants[index]) throw new SolverFailure("its solution has a value that is no constructor");
      const field = (part: Type, at: number): Value => {
        let i = 0;
        return mapScalars(
          part,
          "",
          (scalar) => this.parse(fields.shift() ?? "", scalar, `(${declared}f${at}_${i++} ${term})`) as Scalar,
        );
      };
      return new Packed(
        parts.map((part, at) =>
          at === 0 ? index : variants[index].includes(at) ? canonicalValue(field(part, at), part) : null,
        ),
      );
    }
    if (declared) {
      const first = this.lookUp(`${declared}c0`);
      if (first === undefined) return 0;
      const elements = cached(this.elements, declared, () => [String(first)]);
      if (!elements.includes(String(answer))) {
        elements.push(String(answer));
        cached(this.steps.witnesses, declared, () => []).push(term);
      }
      return elements.indexOf(String(answer));
    }
    const value = readConstant(answer);
    if (value === undefined) throw new SolverFailure("its solution is incomplete or not rational");
    const range = naturalRange(type);
    return typeof value === "boolean" || inRange(value, range) ? value : (range.low as Rational);
  }
}
