import { cached } from "../../base/maps";
import { spend } from "../../base/work";
import type { Gates } from "./gates";
import { FALSE, type Literal, TRUE } from "./literals";
import type { Search } from "./search";
import type { Trail } from "./trail";

/** A number in binary, least significant bit first. */
export type Bits = readonly Literal[];

export function constantBits(value: bigint, width: number): Bits {
  return Array.from({ length: width }, (_, i) => (((value >> BigInt(i)) & 1n) === 1n ? TRUE : FALSE));
}

function inverted(bits: Bits): Bits {
  return bits.map((bit) => bit ^ 1);
}

/** Arithmetic modulo 2^width on operands of one width. Equal gates are made once, so equal circuits are identical. */
export class BitCircuits {
  private readonly known = new Map<string, Literal>();

  constructor(
    private readonly trail: Trail,
    private readonly search: Search,
    private readonly gates: Gates,
  ) {}

  xor(a: Literal, b: Literal): Literal {
    const { values } = this.trail;
    if (values[a] !== 0) return values[a] > 0 ? b ^ 1 : b;
    if (values[b] !== 0) return values[b] > 0 ? a ^ 1 : a;
    const parity = (a ^ b) & 1;
    const [x, y] = [Math.min(a, b) & ~1, Math.max(a, b) & ~1];
    if (x === y) return FALSE ^ parity;
    return cached(this.known, `${x}^${y}`, () => this.gates.ite(x, y ^ 1, y)) ^ parity;
  }

  choose(condition: Literal, a: Bits, b: Bits): Bits {
    spend(a.length);
    return a.map((x, i) =>
      x === b[i] ? x : cached(this.known, `${condition}?${x}:${b[i]}`, () => this.gates.ite(condition, x, b[i])),
    );
  }

  private majority(first: Literal, second: Literal, third: Literal): Literal {
    const { trail, gates } = this;
    const inputs = [first, second, third].sort((x, y) => x - y);
    for (let i = 0; i < 3; i++) {
      const [a, b, c] = [inputs[i], inputs[(i + 1) % 3], inputs[(i + 2) % 3]];
      if (trail.values[a] !== 0) return trail.values[a] > 0 ? gates.or([b, c]) : gates.and([b, c]);
      if (a >> 1 === b >> 1) return a === b ? a : c;
    }
    const sign = inputs[0] & 1;
    const normal = inputs.map((input) => input ^ sign);
    const gate = cached(this.known, normal.join(), () => {
      const output = trail.newVariable(normal, true);
      for (let i = 0; i < 3; i++) {
        const [a, b] = [normal[i], normal[(i + 1) % 3]];
        this.search.addClause([a ^ 1, b ^ 1, output]);
        this.search.addClause([a, b, output ^ 1]);
      }
      return output;
    });
    return gate ^ sign;
  }

  add(a: Bits, b: Bits, carryIn: Literal = FALSE): Bits {
    spend(4 * a.length);
    let carry = carryIn;
    return a.map((x, i) => {
      const sum = this.xor(this.xor(x, b[i]), carry);
      if (i + 1 < a.length) carry = this.majority(x, b[i], carry);
      return sum;
    });
  }

  subtract(a: Bits, b: Bits): Bits {
    return this.add(a, inverted(b), TRUE);
  }

  negateIf(condition: Literal, a: Bits): Bits {
    const flipped = a.map((bit) => this.xor(bit, condition));
    return this.add(flipped, constantBits(0n, a.length), condition);
  }

  /** `total + factor * a`. A run of ones in the factor costs one subtraction and one addition. */
  addMultiple(total: Bits, factor: bigint, a: Bits): Bits {
    let result = total;
    for (let rest = factor, place = 0; rest !== 0n && place < a.length; rest >>= 1n, place++) {
      if ((rest & 1n) === 0n) continue;
      const shifted = a.map((_, i) => (i < place ? FALSE : a[i - place]));
      const subtracts = (rest & 3n) === 3n && rest !== 3n;
      result = subtracts ? this.subtract(result, shifted) : this.add(result, shifted);
      if (subtracts) rest += 1n;
    }
    return result;
  }

  multiply(a: Bits, b: Bits): Bits {
    const row = (place: number): Bits =>
      a.map((_, i) => (i < place ? FALSE : this.gates.and([a[i - place], b[place]])));
    return b.reduce((total: Bits, _, place) => this.add(total, row(place)), constantBits(0n, a.length));
  }

  /** Long division of unsigned numbers. By zero, the quotient is all ones and the remainder is the dividend. */
  divide(a: Bits, b: Bits): { readonly quotient: Bits; readonly remainder: Bits } {
    const { gates } = this;
    const quotient: Literal[] = [];
    let remainder: Bits = [];
    for (let place = a.length - 1; place >= 0; place--) {
      // The remainder has no more bits than have been brought down, so a longer divisor does not go into it.
      const partial = [a[place], ...remainder];
      const divisor = b.slice(0, partial.length);
      const goes = gates.and([this.less(partial, divisor, FALSE) ^ 1, ...inverted(b.slice(partial.length))]);
      remainder = this.choose(goes, this.subtract(partial, divisor), partial);
      quotient.push(goes);
    }
    return { quotient: quotient.reverse(), remainder };
  }

  /** Moves bits towards the high end if `direction` is 1, and towards the low end if it is -1. */
  shift(a: Bits, distance: Bits, direction: 1 | -1, fill: Literal): Bits {
    const stages = distance.filter((_, i) => 2 ** i < a.length);
    const moved = (bits: Bits, places: number): Bits => bits.map((_, i) => bits[i - direction * places] ?? fill);
    const shifted = stages.reduce((bits, stage, i) => this.choose(stage, moved(bits, 2 ** i), bits), a);
    return this.choose(this.gates.or(distance.slice(stages.length)), moved(a, a.length), shifted);
  }

  equal(a: Bits, b: Bits): Literal {
    const same = a.map((x, i) => this.xor(x, b[i]) ^ 1);
    return cached(this.known, `=${same.join()}`, () => this.gates.and(same));
  }

  /** Whether one unsigned number is below another. For equal ones it gives `whenEqual`. */
  less(a: Bits, b: Bits, whenEqual: Literal): Literal {
    spend(a.length);
    return a.reduce((below, x, i) => this.majority(x ^ 1, b[i], below), whenEqual);
  }
}
