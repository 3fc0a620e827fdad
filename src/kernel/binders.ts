import { LIMITS, LimitExceeded } from "../base/limits";
import { applyOperator } from "../base/operators";
import { compare, type Rational } from "../base/rational";
import { inRange, leavesOf, rangeOf, type ScalarType, type TableType } from "../base/types";
import { type Entry, Packed, someValue, Table, type Value, valuesOf } from "../base/values";
import type { FlatExpression, Stream } from "./flat";
import { read } from "./flat-expressions";

/** The interpreter's way with binders: it tries the values that can matter, where it can tell which those are. */

const MOST_CASES = 20_000;

/** The value of an expression with one more bound variable given. */
export interface Under {
  /** For an expression that does not read the variable. */
  outside(expression: FlatExpression): Value;
  with(value: Value, stream: Stream): Value;
}

/** The conjuncts of an expression, or of its negation, through the streams that only name them. */
function conjuncts(root: FlatExpression, positive: boolean): FlatExpression[] {
  const found: FlatExpression[] = [];
  const pending: (readonly [FlatExpression, boolean])[] = [[root, positive]];
  for (const [part, sign] of pending) {
    if (pending.length > 1000) break;
    if (part.kind === "stream" && part.stream.parameters && !part.stream.tick) {
      const { definition } = part.stream;
      if (definition.kind === "define") pending.push([definition.value, sign]);
      // What rules out every case of an inner quantifier rules it out as a whole.
      else if (definition.kind === "binder" && definition.binder === "forall" && !sign)
        pending.push([read(definition.operands[2]), false]);
    } else if (part.kind === "operation") {
      const [a, b, c] = part.operands;
      const isLazy = part.operator === "if" && c.kind === "constant" && c.value === !sign;
      if (part.operator === "not") pending.push([a, !sign]);
      else if (part.operator === (sign ? "and" : "or")) pending.push([a, sign], [b, sign]);
      else if (isLazy || (part.operator === "=>" && !sign)) pending.push([a, true], [b, sign]);
      else if (sign) found.push(part);
    }
  }
  return found;
}

/** The values for which a `forall` can fail, if they are few. `known` are the variables that have values here. */
function casesOf(
  [bound, domain, body]: readonly Stream[],
  known: readonly Stream[],
  under: Under,
): readonly Value[] | undefined {
  const few = valuesOf(bound.type, 256);
  if (few) return few;
  const isBound = (part: FlatExpression): boolean => part.kind === "stream" && part.stream === bound;
  const isKnown = (part: FlatExpression): boolean => {
    if (part.kind !== "stream")
      return (
        part.kind === "constant" || (part.kind === "operation" && !part.unspecified && part.operands.every(isKnown))
      );
    return !part.stream.tick && (part.stream.parameters ?? []).every((parameter) => known.includes(parameter));
  };
  const resolved = (part: FlatExpression): FlatExpression =>
    part.kind === "stream" && part.stream.parameters && part.stream.definition.kind === "define"
      ? part.stream.definition.value
      : part;
  let [low, high]: (number | undefined)[] = [];
  for (const premise of [...conjuncts(read(domain), true), ...conjuncts(read(body), false)]) {
    const test =
      premise.kind === "operation" &&
      premise.operator === "select" &&
      premise.operands[1].kind === "constant" &&
      premise.operands[1].value === 0
        ? resolved(premise.operands[0])
        : premise;
    if (test.kind !== "operation") continue;
    const side = test.operands.findIndex(isBound);
    const other =
      side >= 0 && test.operands.length === 2 && isKnown(test.operands[1 - side])
        ? under.outside(test.operands[1 - side])
        : null;
    if (other instanceof Table && leavesOf(other.otherwise)[0] === false) return other.entries.map(([key]) => key);
    if (test.operator === "=" && other !== null) return [other];
    if (typeof other !== "number" || bound.type.kind !== "int" || !/^[<>]=?$/.test(test.operator)) continue;
    if ((test.operator[0] === "<") === (side === 0)) high = Math.min(high ?? other, other);
    else low = Math.max(low ?? other, other);
  }
  const range = rangeOf(bound.type as ScalarType) ?? {};
  return bound.type.kind === "int"
    ? valuesOf({ kind: "int", low, high }, MOST_CASES)?.filter((value) => inRange(value as number, range))
    : undefined;
}

/** Nil if the cases are too many to try, or if one of them is nil. */
export function evaluateForall(operands: readonly Stream[], known: readonly Stream[], under: Under): boolean | null {
  const [, domain, body] = operands;
  const results = casesOf(operands, known, under)?.map((value) => {
    const counts = under.with(value, domain);
    return counts === false || applyOperator("=>", [counts, under.with(value, body)]);
  });
  return results?.includes(false) ? false : !results || results.includes(null) ? null : true;
}

export function evaluatePointwise([, , body, ...operands]: readonly Stream[], type: TableType, under: Under): Value {
  const tables = operands.map((operand) => under.outside(read(operand))).filter((table) => table instanceof Table);
  const keys = new Map(tables.flatMap(({ entries }) => entries.map(([key]) => [String(key), key] as const)));
  const entries = (valuesOf(type.key, keys.size) ?? [...keys.values()]).map(
    (key): Entry => [key, under.with(key, body)],
  );
  return new Table(type, entries, under.with(ANY_OTHER_KEY, body));
}

/** `made` gets each element as soon as it is known. */
export function evaluateTabulate(
  [, , body, length]: readonly Stream[],
  type: TableType,
  under: Under,
  made: Map<string, Value>,
): Value {
  const size = under.outside(read(length));
  if (size === null) return null;
  if (compare(size as Rational, LIMITS.scalarsInType) > 0)
    throw new LimitExceeded(`an array has more than ${LIMITS.scalarsInType} elements`);
  const entries: Entry[] = [];
  for (let i = 0; compare(i, size as Rational) < 0; i++) {
    entries.push([i, under.with(i, body)]);
    made.set(String(i), entries[i][1]);
  }
  return new Table(type, entries, someValue(type.value));
}

/** A key that no table has an entry for. */
const ANY_OTHER_KEY: Value = [new Packed([])];

/** An array whose elements are still being made. */
export class Unfinished extends Table {
  readonly made = new Map<string, Value>();

  override at(key: Value): Value {
    const element = this.made.get(String(key));
    return element === undefined ? this.otherwise : element;
  }
}
