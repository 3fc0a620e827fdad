import { type MachineOperator, powerOfTwo } from "../base/machine-integers";

/** The remainder alone would do, but a solver is far quicker on the cases that a sum or a difference can reach. */
function wrap(value: string, least: string, count: string): string {
  const isWithin = (number: string): string => `(and (<= ${least} ${number}) (< ${number} (+ ${least} ${count})))`;
  const cases = ["exact", `(- exact ${count})`, `(+ exact ${count})`].reduceRight(
    (rest, number) => `(ite ${isWithin(number)} ${number} ${rest})`,
    `(+ (mod (- exact ${least}) ${count}) ${least})`,
  );
  return `(let ((exact ${value})) ${cases})`;
}

/** An operator of machine integers as SMT-LIB over the integers. It shares no code with the engines' encoding. */
export function machineOperation(operator: MachineOperator, [a, b, c]: readonly string[]): string {
  if (operator === "wrap") return wrap(a, b, c);
  if (operator === "quot")
    return `(ite (= ${b} 0) (ite (< ${a} 0) 1 (- 1)) (ite (< ${a} 0) (- (div (- ${a}) ${b})) (div ${a} ${b})))`;
  if (operator === "rem") return `(ite (= ${b} 0) ${a} (ite (< ${a} 0) (- (mod (- ${a}) ${b})) (mod ${a} ${b})))`;
  const width = Number(c);
  const positions = Array.from({ length: width }, (_, i) => i);
  if (operator === "shiftLeft" || operator === "shiftRight") {
    const by = (distance: number): string => `(${operator === "shiftLeft" ? "*" : "div"} ${a} ${powerOfTwo(distance)})`;
    return positions.reduceRight((rest, i) => `(ite (= ${b} ${i}) ${by(i)} ${rest})`, by(width));
  }
  const both = (test: (number: string) => string): string =>
    `(${operator.slice("bit".length).toLowerCase()} ${test(a)} ${test(b)})`;
  const bits = positions.map(
    (i) => `(ite ${both((number) => `(= (mod (div ${number} ${powerOfTwo(i)}) 2) 1)`)} ${powerOfTwo(i)} 0)`,
  );
  return `(+ ${bits.join(" ")} (ite ${both((number) => `(< ${number} 0)`)} (- ${powerOfTwo(width)}) 0))`;
}
