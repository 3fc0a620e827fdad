import { equal, type Rational } from "../base/rational";
import { spend } from "../base/work";
import { type Constant, type Op, type Sort, Term } from "./term";

function mix(hash: number, part: number): number {
  const product = Math.imul(hash ^ part, 0x2c1b3c6d);
  return product ^ (product >>> 15);
}

function hashText(text: string): number {
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = mix(hash, text.charCodeAt(i));
  return hash;
}

function hashConstant(value: Constant): number {
  if (typeof value === "number") return value | 0;
  if (typeof value === "boolean") return value ? 1 : 2;
  return mix(Number(BigInt.asIntN(31, BigInt(value.numerator))), Number(BigInt.asIntN(31, BigInt(value.denominator))));
}

export function sameConstant(a: Constant, b: Constant): boolean {
  return a === b || (typeof a === "object" && typeof b === "object" && equal(a, b));
}

/** The hash table that makes equal terms identical. */
export class TermTable {
  private buckets = new Array<Term | undefined>(1024).fill(undefined);
  private count = 0;

  intern(
    op: Op,
    sort: Sort,
    args: readonly Term[],
    coefficients: readonly Rational[],
    value: Constant,
    name: string,
  ): Term {
    spend(8 + args.length);
    let hash = mix(op.charCodeAt(0) + op.length + hashText(name), hashConstant(value));
    for (let i = 0; i < args.length; i++) hash = mix(hash, args[i].id);
    for (let i = 0; i < coefficients.length; i++) hash = mix(hash, hashConstant(coefficients[i]));
    hash &= 0x3fffffff;
    const slot = hash & (this.buckets.length - 1);
    for (let term = this.buckets[slot]; term; term = term.nextInBucket) {
      if (term.hash !== hash || term.op !== op || term.sort !== sort || term.name !== name) continue;
      if (term.args.length !== args.length || !sameConstant(term.value, value)) continue;
      let i = 0;
      while (
        i < args.length &&
        args[i] === term.args[i] &&
        (op !== "sum" || equal(coefficients[i], term.coefficients[i]))
      )
        i++;
      if (i === args.length) return term;
    }
    // Arrays grown by `push` keep spare room, which a copy drops.
    const term = new Term(
      this.count++,
      hash,
      op,
      sort,
      args.slice(),
      op === "sum" ? coefficients.slice() : coefficients,
      value,
      name,
    );
    term.nextInBucket = this.buckets[slot];
    this.buckets[slot] = term;
    if (this.count > this.buckets.length) this.grow();
    return term;
  }

  private grow(): void {
    const larger = new Array<Term | undefined>(this.buckets.length * 4).fill(undefined);
    for (const head of this.buckets) {
      for (let term = head; term; ) {
        const next: Term | undefined = term.nextInBucket;
        const slot = term.hash & (larger.length - 1);
        term.nextInBucket = larger[slot];
        larger[slot] = term;
        term = next;
      }
    }
    this.buckets = larger;
  }
}
