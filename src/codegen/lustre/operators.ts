import { type MachineOperator, powerOfTwo } from "../../base/machine-integers";
import type { Operator } from "../../base/operators";
import { negate, sign } from "../../base/rational";
import { INT, leavesOf, REAL, type Tree } from "../../base/types";
import type { Peer } from "./names";
import { atom, conditional, conjunction, infix, minus, numeral, prefix, type Text } from "./text";

/** The peers have no array syntax in common, so records and arrays become their scalars. */
export type Texts = Tree<Text>;

export interface Writer {
  readonly peer: Peer;
  /** Gives text that is short enough to repeat, by naming what is not. */
  shared(value: Text): Text;
}

export function mapTexts(value: Texts, change: (text: Text) => Text): Texts {
  return Array.isArray(value) ? value.map((part) => mapTexts(part, change)) : change(value as Text);
}

export function zipTexts(a: Texts, b: Texts, combine: (a: Text, b: Text) => Text): Texts {
  return Array.isArray(a)
    ? a.map((part, i) => zipTexts(part, (b as Texts[])[i], combine))
    : combine(a as Text, b as Text);
}

export function choose(writer: Writer, condition: Text, a: Texts, b: Texts): Texts {
  const test = Array.isArray(a) ? writer.shared(condition) : condition;
  return zipTexts(a, b, (x, y) => conditional(test, x, y));
}

/** Chooses by halves, so that a long array gives no deep expression. */
function element(writer: Writer, parts: readonly Texts[], index: Text, from: number, to: number): Texts {
  if (to - from === 1) return parts[from];
  const middle = (from + to) >> 1;
  return choose(
    writer,
    infix(index, "<", numeral(middle)),
    element(writer, parts, index, from, middle),
    element(writer, parts, index, middle, to),
  );
}

export function printOperator(writer: Writer, operator: Operator, operands: readonly Texts[]): Texts {
  const [a, b] = operands as readonly Text[];
  const parts = operands[0] as readonly Texts[];
  switch (operator) {
    case "not":
      return prefix("not", a);
    case "negate":
      return minus(a);
    case "if":
      return choose(writer, a, b, operands[2]);
    case "=":
    case "<>": {
      if (!Array.isArray(a)) return infix(a, operator, b);
      const same = conjunction(leavesOf<Text>(zipTexts(a, b, (x, y) => infix(x, "=", y))));
      return operator === "=" ? same : prefix("not", same);
    }
    case "atMostOne": {
      const ones = (operands as readonly Text[]).map((flag) => conditional(flag, numeral(1), numeral(0)));
      return infix(
        ones.reduce((sum, one) => infix(sum, "+", one), numeral(0)),
        "<=",
        numeral(1),
      );
    }
    case "div":
    case "mod": {
      // JKind refuses a negative constant divisor.
      if (b.value === undefined || sign(b.value) >= 0) return infix(a, operator, b);
      const result = infix(a, operator, numeral(negate(b.value)));
      return operator === "div" ? minus(result) : result;
    }
    case "real":
      return a.type.kind === "real" ? a : atom(`real(${a.text})`, REAL);
    case "floor":
      return a.type.kind === "real" ? atom(`${writer.peer === "jkind" ? "floor" : "int"}(${a.text})`, INT) : a;
    case "compose":
      return operands;
    case "repeat":
      return new Array<Texts>(b.value as number).fill(mapTexts(a, (text) => writer.shared(text)));
    case "select":
    case "selectOrLast": {
      const last = parts[parts.length - 1];
      if (b.value !== undefined) return parts[b.value as number] ?? last;
      const index = writer.shared(b);
      const outside = mapTexts(last, (text) => writer.shared(text));
      return choose(
        writer,
        infix(index, "<", numeral(0)),
        outside,
        element(writer, parts.with(parts.length - 1, outside), index, 0, parts.length),
      );
    }
    case "update": {
      if (b.value !== undefined) return parts.map((part, i) => (i === b.value ? operands[2] : part));
      const [index, value] = [writer.shared(b), mapTexts(operands[2], (text) => writer.shared(text))];
      return parts.map((part, i) => choose(writer, infix(index, "=", numeral(i)), value, part));
    }
    case "and":
    case "or":
    case "xor":
    case "=>":
    case "<":
    case "<=":
    case ">":
    case ">=":
    case "+":
    case "-":
    case "*":
    case "/":
      return infix(a, operator, b);
    default:
      return printMachineOperator(writer, operator as MachineOperator, operands as readonly Text[]);
  }
}

/** JKind has no machine integers, so they are integers that wrap. */
function printMachineOperator(writer: Writer, operator: MachineOperator, operands: readonly Text[]): Text {
  if (operator === "wrap") {
    const [value, low, count] = operands;
    return low.value === 0 ? infix(value, "mod", count) : infix(infix(infix(value, "-", low), "mod", count), "+", low);
  }
  const [a, b] = operands.map((operand) => writer.shared(operand));
  const width = operands[2]?.value as number;
  const isNegative = (number: Text): Text => infix(number, "<", numeral(0));
  const power = (exponent: number): Text => numeral(powerOfTwo(exponent));
  if (operator === "quot" || operator === "rem") {
    const apply = (dividend: Text): Text =>
      printOperator(writer, operator === "quot" ? "div" : "mod", [dividend, b]) as Text;
    const byZero = operator === "rem" ? a : conditional(isNegative(a), numeral(1), numeral(-1));
    if (b.value === 0) return byZero;
    const truncated = conditional(isNegative(a), minus(apply(minus(a))), apply(a));
    return b.value === undefined ? conditional(infix(b, "=", numeral(0)), byZero, truncated) : truncated;
  }
  const positions = Array.from({ length: width + 1 }, (_, i) => i);
  if (operator === "shiftLeft" || operator === "shiftRight") {
    const by = (distance: number): Text => infix(a, operator === "shiftLeft" ? "*" : "div", power(distance));
    if (b.value !== undefined) return by(positions.find((i) => i === b.value) ?? width);
    return positions
      .slice(0, -1)
      .reduceRight((rest, i) => conditional(infix(b, "=", numeral(i)), by(i), rest), by(width));
  }
  const bit = (number: Text, i: number): Text =>
    i === width ? isNegative(number) : infix(infix(number, "mod", power(i + 1)), ">=", power(i));
  const symbol = operator.slice("bit".length).toLowerCase();
  const terms = positions.map((i) =>
    conditional(infix(bit(a, i), symbol, bit(b, i)), i === width ? minus(power(i)) : power(i), numeral(0)),
  );
  return terms.reduce((sum, term) => infix(sum, "+", term));
}
