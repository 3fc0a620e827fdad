import { foldTree } from "../../base/graph";
import { formatType, INT, type Type, withoutRanges } from "../../base/types";
import { nameExpression } from "../../syntax/build";
import { namesIn } from "../../syntax/mentions";
import type * as syntax from "../../syntax/tree";
import type { Expression, Variable } from "../checked";
import { hoisted } from "./draft";
import { rootOf } from "./outline";
import { boundVariable, checkAs, constant, operation } from "./rules";
import { type BlockScope, type Scope, withValues } from "./scope";
import { tabulate } from "./tables";

/** Equations such as `a[i][j] = …`, which define every element of an array at once. */

/** The index names of a target, if it has nothing else. A constant among them may instead pick one element. */
export function indicesOf(
  scope: Scope,
  target: syntax.Expression,
  statements: readonly syntax.Statement[],
): syntax.Name[] | undefined {
  const indices: syntax.Name[] = [];
  let part = target;
  for (; part.kind === "index" && part.operands[1].kind === "name"; part = part.operands[0])
    indices.unshift(rootOf(part.operands[1]));
  if (part.kind !== "name" || indices.length === 0 || scope.dialect.name !== "lus") return undefined;
  if (!indices.some(({ text }) => scope.values.find(text)?.kind === "value")) return indices;
  const { name } = part;
  const rivals = statements
    .flatMap((statement) => (statement.kind === "equation" ? statement.targets : []))
    .filter((other) => rootOf(other).text === name);
  return rivals.length === 1 && !scope.generic ? indices : undefined;
}

const earlierAt = (level: number): string => `the elements before, at level ${level}`;

/**
 * Has reads such as `a[i - 1]` and `a[i][j - 1]` take the elements that are already made, which is what makes such a
 * definition causal. In a branch those are not the variable's own at other ticks, so delays and calls keep the variable.
 */
function readingEarlier(
  root: syntax.Expression,
  name: string,
  indices: readonly string[],
  intoCalls: boolean,
): syntax.Expression {
  const isName = (part: syntax.Expression, text: string): boolean => part.kind === "name" && part.name === text;
  const isIndex = (part: syntax.Expression, level: number): boolean =>
    isName(part, indices[level]) && indices.lastIndexOf(indices[level]) === level;
  const levelOf = (part: syntax.Expression): number => {
    const outer = part.kind === "index" ? levelOf(part.operands[0]) : -1;
    return isName(part, name) && !indices.includes(name)
      ? 0
      : outer >= 0 && isIndex(part.operands[1], outer)
        ? outer + 1
        : -1;
  };
  return foldTree<syntax.Expression, syntax.Expression>(root, (part, operands) => {
    const delays =
      part.kind === "delay" ||
      ((part.kind === "unary" || part.kind === "binary") && /^(pre|fby|current)$/.test(part.operator));
    if (delays || (part.kind === "call" && !intoCalls)) return part;
    if (part.kind === "lazy")
      return {
        ...part,
        operands,
        branches: part.branches.map((branch) => readingEarlier(branch, name, indices, false)),
      };
    const [whole, position] = part.operands;
    const level =
      part.kind === "index" && position.kind === "binary" && position.operator === "-" ? levelOf(whole) : -1;
    const step = level >= 0 && isIndex(position.operands[0], level) ? position.operands[1] : undefined;
    if (step?.kind !== "int" || step.value === 0) return { ...part, operands };
    return { ...part, operands: [nameExpression({ text: earlierAt(level), span: whole.span }), position] };
  });
}

/** The whole array. `inBranch` is whether the variable may get its value elsewhere. */
export function checkIndexed(
  outer: BlockScope,
  { name, type: declared }: Variable,
  indices: readonly syntax.Name[],
  written: syntax.Expression,
  inBranch: boolean,
): Expression | undefined {
  const source = readingEarlier(
    written,
    name,
    indices.map(({ text }) => text),
    !inBranch,
  );
  const names = namesIn(source);
  const { span } = source;
  const build = (scope: BlockScope, type: Type, level: number): Expression | undefined => {
    if (level === indices.length) return checkAs(scope, source, type, `an element of \`${name}\``);
    const bound = [indices[level], { text: earlierAt(level), span }];
    const isInductive = names.has(earlierAt(level));
    if (type.kind === "array" && !type.unknownSize) {
      scope.registry.countSteps(type.size, span);
      const elements: Expression[] = [];
      const array: Expression = {
        kind: "operation",
        operator: "compose",
        plain: true,
        types: [withoutRanges(type)],
        span,
        operands: elements,
      };
      const inner = { ...scope, copies: (scope.copies ?? 1) * type.size };
      for (let i = 0; i < type.size; i++) {
        const element = build(withValues(inner, bound, [constant(i, INT, span), array]), type.element, level + 1);
        if (!element) return undefined;
        elements.push(isInductive ? hoisted(scope, element) : element);
      }
      return operation("compose", elements, withoutRanges(type), span);
    }
    if (type.kind !== "table" || type.of !== "array") {
      return scope.diagnostics.error(
        "type",
        `\`${formatType(type)}\` has no index to range over`,
        indices[level].span,
        { hint: "define it as a whole" },
      );
    }
    const index = boundVariable(INT, indices[level].span);
    const unfinished: Expression = {
      kind: "bound",
      variable: {},
      unfinished: true,
      types: [withoutRanges(type)],
      span,
      operands: [],
    };
    const element = build(
      withValues({ ...scope, bound: [...(scope.bound ?? []), index] }, bound, [index, unfinished]),
      type.value,
      level + 1,
    );
    return element && tabulate(type, index, element, span, isInductive ? unfinished : undefined);
  };
  return build(outer, declared, 0);
}
