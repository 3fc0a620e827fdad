import { add, compare, multiply, type Rational, ratio, subtract } from "../base/rational";
import { spend } from "../base/work";
import { evaluateOperator, type FunctionTable } from "./model";
import { type Constant, defaultValue, isComparison, postOrder, type Term } from "./term";
import { intervalOf, wordOf } from "./words";

const NOT = 0;
const AND = 1;
const ITE = 2;
const AT_MOST = 3;
const EQUALS = 4;
const SUM = 5;
const OTHER = 6;
const OPCODES: Partial<Record<Term["op"], number>> = {
  not: NOT,
  and: AND,
  ite: ITE,
  "<=": AT_MOST,
  "=": EQUALS,
  sum: SUM,
};

const NOT_AFFINE = new Set<Term["op"]>(["*", "/", "div", "mod", "apply", "word", "bit"]);

/** Terms compiled to straight-line code over numbered slots, for evaluating them many times, exactly. */
export class Circuit {
  readonly values: Constant[];
  private readonly slots = new Map<Term, number>();
  private readonly terms: readonly Term[];
  /** For each instruction: its opcode, its slot, the number of its arguments, and their slots. */
  private readonly code: Int32Array;
  private tests: (readonly [slot: number, operand: number])[] | undefined;

  constructor(roots: readonly Term[]) {
    this.terms = postOrder(roots);
    this.values = this.terms.map((term) => (term.op === "constant" ? term.value : defaultValue(term.sort)));
    const code: number[] = [];
    this.terms.forEach((term, slot) => {
      this.slots.set(term, slot);
      if (term.op === "constant" || term.op === "variable") return;
      code.push(OPCODES[term.op] ?? OTHER, slot, term.args.length);
      for (const arg of term.args) code.push(this.slot(arg));
    });
    this.code = Int32Array.from(code);
  }

  /** Where in `values` a root or one of its subterms is kept. */
  slot(term: Term): number {
    return this.slots.get(term) as number;
  }

  /** Whether, within one `piece`, each slot is an affine function of the variables. */
  get isPiecewiseAffine(): boolean {
    return this.terms.every(({ op }) => !NOT_AFFINE.has(op));
  }

  /**
   * Which affine piece the latest run was in: on which side of each comparison, at which value of each `floor`, and
   * how much each `wrap` took off.
   */
  piece(): Constant[] {
    const { values, terms } = this;
    return this.allTests().map(([slot, operand]) => {
      const { op, value } = terms[slot];
      if (op === "wrap") return subtract(values[operand] as Rational, values[slot] as Rational);
      return op === "=" ? compare(values[operand] as Rational, value as Rational) : values[slot];
    });
  }

  /** How far the two sides of each comparison were apart in the latest run. */
  margins(): Rational[] {
    const { values, terms } = this;
    return this.allTests().map(([slot, operand]) => {
      const term = terms[slot];
      if (term.op === "wrap") return subtract(values[slot] as Rational, ratio(intervalOf(wordOf(term)).high));
      return term.op === "floor" ? 0 : subtract(values[operand] as Rational, term.value as Rational);
    });
  }

  private allTests(): readonly (readonly [slot: number, operand: number])[] {
    const { terms } = this;
    this.tests ??= [...terms.keys()]
      .filter((slot) => isComparison(terms[slot]) || terms[slot].op === "floor" || terms[slot].op === "wrap")
      .map((slot) => [slot, this.slot(terms[slot].args[0])]);
    spend(this.tests.length);
    return this.tests;
  }

  /** Computes every slot from those of the variables. */
  run(functions: FunctionTable): void {
    const { code, values, terms } = this;
    spend(code.length >> 3);
    for (let at = 0; at < code.length; ) {
      const opcode = code[at];
      const slot = code[at + 1];
      const first = at + 3;
      at = first + code[at + 2];
      switch (opcode) {
        case NOT:
          values[slot] = values[code[first]] === false;
          break;
        case AND: {
          let i = first;
          while (i < at && values[code[i]] === true) i++;
          values[slot] = i === at;
          break;
        }
        case ITE:
          values[slot] = values[code[values[code[first]] === true ? first + 1 : first + 2]];
          break;
        case AT_MOST:
        case EQUALS: {
          const order = compare(values[code[first]] as Rational, terms[slot].value as Rational);
          values[slot] = opcode === EQUALS ? order === 0 : order <= 0;
          break;
        }
        case SUM: {
          const { coefficients, value } = terms[slot];
          let total = value as Rational;
          for (let i = first; i < at; i++)
            total = add(total, multiply(coefficients[i - first], values[code[i]] as Rational));
          values[slot] = total;
          break;
        }
        default: {
          const args: Constant[] = [];
          for (let i = first; i < at; i++) args.push(values[code[i]]);
          values[slot] = evaluateOperator(terms[slot], args, functions);
        }
      }
    }
  }
}
