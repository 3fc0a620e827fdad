import { type Equation, type Expression, readVariable, type Statement, type Variable } from "../analysis/checked";
import type { Clocks } from "../analysis/clocks";
import { join } from "../analysis/type-relations";
import { required } from "../base/maps";
import type { Unit } from "./pass";

/** Rewrites `if` blocks as `if` expressions. They are strict, so the delays of every branch advance at every tick. */
export function lowerIfBlocks(unit: Unit, clocks: Clocks): Unit {
  const locals = [...unit.locals];
  const named: Statement[] = [];

  /** Computes `value` outside the block, and gives expressions that read its streams. */
  const name = (value: Expression): Expression[] => {
    const { span, types } = value;
    if (value.operands.length === 0 && types.length === 1) return [value];
    const targets = types.map((type, i): Variable => {
      const variable: Variable = { name: `~branch${locals.length}`, type, role: "internal", span };
      locals.push(variable);
      clocks.adopt(variable, value, i);
      return variable;
    });
    named.push({ kind: "equation", targets, value, span });
    return targets.map((variable) => readVariable(variable, span));
  };

  /** The value that statements give to each variable that they define. */
  const valuesOf = (statements: readonly Statement[]): Map<Variable, Expression> => {
    const values = new Map<Variable, Expression>();
    for (const statement of statements) {
      if (statement.kind === "equation") {
        for (const [i, value] of name(statement.value).entries()) values.set(statement.targets[i], value);
      } else if (statement.kind === "if") {
        const conditions = statement.conditions.flatMap(name);
        const branches = statement.branches.map(valuesOf);
        for (const [variable, otherwise] of branches[conditions.length]) {
          const chosen = conditions.reduceRight((rest: Expression, condition, i) => {
            const operands = [condition, required(branches[i], variable), rest];
            const types = [join(operands[1].types[0], rest.types[0])];
            return clocks.place({ kind: "if", types, span: statement.span, operands }, variable);
          }, otherwise);
          values.set(variable, chosen);
        }
      }
    }
    return values;
  };

  const body = unit.body.flatMap((statement): Statement[] => {
    if (statement.kind !== "if") return [statement];
    const { span } = statement;
    return [...valuesOf([statement])].map(
      ([target, value]): Equation => ({ kind: "equation", targets: [target], value, span }),
    );
  });
  return { ...unit, locals, body: [...body, ...named] };
}
