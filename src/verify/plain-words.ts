import type { Operator } from "../base/operators";
import { numerator, type Rational } from "../base/rational";
import { leavesOf, type Type } from "../base/types";
import type { Value } from "../base/values";
import { wordFor } from "../logic/words";
import { compareVectors, constantVector, toInteger, type Vector } from "../solver/smtlib-vectors";
import { all, bool, PlainTerms, type Text, type Texts, zip } from "./plain-terms";
import { chooseVector, onVectors, wrapVector } from "./plain-vectors";

export function vectorText(vector: Vector): Text {
  return { text: toInteger(vector), sort: "int", vector };
}

/** The operands as vectors, if one is a vector and the others are too, or are constants. */
function vectorsOf(operands: readonly Text[]): Vector[] | undefined {
  if (!operands.some(({ vector }) => vector)) return undefined;
  const vectors = operands.map(({ vector, literal }) => (literal === undefined ? vector : constantVector(literal)));
  return vectors.every((vector) => vector !== undefined) ? vectors : undefined;
}

/** Expressions as SMT-LIB in which machine integers may be bit-vectors, as is then all that is computed from them. */
export abstract class PlainWords extends PlainTerms {
  constructor(protected readonly usesVectors: boolean) {
    super();
  }

  protected override constant(value: Value, type: Type): Texts {
    const plain = super.constant(value, type);
    if (!this.usesVectors || type.kind !== "int") return plain;
    const literal = numerator(value as Rational);
    return { ...(plain as Text), literal, vector: type.bits ? constantVector(literal) : undefined };
  }

  protected override equal(a: Texts, b: Texts): string {
    const same = (x: Text, y: Text): Text => {
      const vectors = vectorsOf([x, y]);
      return bool(vectors ? compareVectors("=", vectors[0], vectors[1]) : super.equal(x, y));
    };
    return all(leavesOf(zip(a, b, same)).map(({ text }) => text));
  }

  protected override chooseScalar(condition: string, a: Text, b: Text): Text {
    const vectors = vectorsOf([a, b]);
    return vectors ? vectorText(chooseVector(condition, vectors[0], vectors[1])) : super.chooseScalar(condition, a, b);
  }

  protected override operation(
    operator: Operator,
    operands: readonly Texts[],
    unspecified: Texts | undefined,
    position: number,
  ): Texts {
    const result = this.usesVectors ? this.onBits(operator, operands as readonly Text[]) : undefined;
    if (result === undefined) return super.operation(operator, operands, unspecified, position);
    return typeof result === "string" ? bool(result) : vectorText(result);
  }

  private onBits(operator: Operator, operands: readonly Text[]): Vector | string | undefined {
    const [a, b, c] = operands;
    if (operator === "wrap") {
      const value = a.literal === undefined ? (a.vector ?? a.text) : constantVector(a.literal);
      const [low, count] = [b.literal as bigint, c.literal as bigint];
      return wrapVector(value, wordFor({ low, high: low + count - 1n }));
    }
    const vectors = vectorsOf(operands);
    return vectors && onVectors(operator, vectors, Number(c?.literal));
  }
}
