import type { Diagnostics } from "../base/diagnostics";
import type { Dialect } from "../base/dialect";
import { foldTree, reachable } from "../base/graph";
import { cached } from "../base/maps";
import type { Span } from "../base/source";
import {
  type Block,
  type Call,
  calleesOf,
  conditionsOf,
  type Expression,
  forEachStatement,
  joinsOf,
  type Node,
  type Statement,
  type Variable,
} from "./checked";
import type { Clocks } from "./clocks";
import { liveVariables } from "./liveness";

/**
 * The initialisation analysis of Colaço and Pouzet. A stream is never nil, or nil at its first tick only; whatever
 * could make it nil later than that is a fault.
 */

/** A `pre`, or the `last` of a variable without a first value. */
interface Nil {
  readonly span: Span;
  readonly last?: Variable;
}

/** Where the first value of a stream comes from. */
interface Origin {
  readonly from: Origin[];
  /** Set where that value is nil. */
  readonly nil?: Nil;
}

export interface Initialisation {
  /** For each input, whether it must never be nil. */
  readonly required: readonly boolean[];
  /** For each output, the inputs whose nil it passes on, and a nil of its own. */
  readonly outputs: readonly { readonly inputs: readonly number[]; readonly nil: Nil | undefined }[];
}

/** Reports each nil that can be observed, and gives the nodes' signatures. Nodes must come after those they call. */
export function checkInitialisation(
  nodes: readonly Node[],
  mains: readonly Node[],
  clocks: Clocks,
  dialect: Dialect,
  diagnostics: Diagnostics,
  all: boolean,
): { signatures: Map<Node, Initialisation>; faults: number } {
  const signatures = new Map<Node, Initialisation>();
  const called = new Set(nodes.flatMap(calleesOf));
  const reported = new Set<Span>();
  for (const node of nodes) {
    const report = (code: string, message: string, span: Span, advice: { hint: string; note?: string }): void => {
      if (node.undecided || reported.has(span)) return;
      reported.add(span);
      if (dialect.strictInitialisation) diagnostics.error("initialisation", message, span, advice);
      else
        diagnostics.warn(code, message, span, {
          ...advice,
          hint: `${advice.hint}; until then any value is possible there`,
        });
    };
    const analysis = new NodeAnalysis(node, clocks, signatures, report);
    const observed = analysis.run(mains.includes(node));
    if (all || called.has(node)) signatures.set(node, analysis.signature(observed));
  }
  return { signatures, faults: reported.size };
}

type Report = (code: string, message: string, span: Span, advice: { hint: string; note?: string }) => void;

class NodeAnalysis {
  private readonly origins = new Map<Variable, Origin>();
  /** What must never be nil. With `unlessDead`, that matters only if something depends on that variable. */
  private readonly requirements: { readonly origin: Origin; readonly use: string; readonly unlessDead?: Variable }[] =
    [];
  /** The variables that are true at the first tick of the block that defines them. */
  private readonly startTrue = new Map<Variable, Block>();
  private readonly currents: (readonly [Expression, Block])[] = [];

  constructor(
    private readonly node: Node,
    private readonly clocks: Clocks,
    private readonly signatures: ReadonlyMap<Node, Initialisation>,
    private readonly report: Report,
  ) {}

  /** Gives the origins that must not be nil, for the sake of the node's own body. */
  run(isMain: boolean): Set<Origin> {
    const { node, requirements } = this;
    forEachStatement(node.body, (statement, block) => this.statement(statement, block));
    const live = requirements.some(({ unlessDead }) => unlessDead) ? liveVariables(node) : undefined;
    const observed = new Set<Origin>();
    for (const { origin, use, unlessDead } of requirements)
      if (!unlessDead || live?.has(unlessDead)) this.observe(origin, use, observed);
    const atOutputs = new Set(observed);
    for (const output of isMain ? node.outputs : [])
      this.observe(this.originOf(output), `the output \`${output.name}\``, atOutputs);
    for (const [current, block] of this.currents) {
      const sampler = this.clocks.ofExpression(current.operands[0]).at(-1);
      if (sampler?.value === true && this.startTrue.get(sampler.variable) === block) continue;
      const hint = "start the clock with `true -> …`, or use `merge` with an initial value";
      this.report("unguarded-current", "`current` has no value before its clock first ticks", current.span, { hint });
    }
    return observed;
  }

  signature(observed: ReadonlySet<Origin>): Initialisation {
    const { inputs, outputs, body } = this.node;
    return {
      required: inputs.map((input) => !body || observed.has(this.originOf(input))),
      outputs: outputs.map((output) => {
        // What is observed anyway is either never nil or has been reported.
        const sources = reachable([this.originOf(output)], (origin) => (observed.has(origin) ? [] : origin.from));
        const passes = (origin: Origin): boolean => sources.has(origin) && !observed.has(origin);
        return {
          inputs: inputs.flatMap((input, i) => (passes(this.originOf(input)) ? [i] : [])),
          nil: [...sources].find((origin) => origin.nil && passes(origin))?.nil,
        };
      }),
    };
  }

  private observe(root: Origin, use: string, observed: Set<Origin>): void {
    const pending = [root];
    for (const origin of pending) {
      if (observed.has(origin)) continue;
      observed.add(origin);
      for (const source of origin.from) pending.push(source);
      const { nil } = origin;
      const note = `it can reach ${use}`;
      if (nil?.last) {
        const { name } = nil.last;
        const hint = `declare it as \`${name}: … last = …\`, or define it in the branch that runs first`;
        this.report("uninitialised-last", `\`${name}\` has no last value at the first step`, nil.span, { note, hint });
      } else if (nil)
        this.report("unguarded-pre", "`pre` has no value at the first step", nil.span, {
          note,
          hint: "give it one, as in `0 -> pre x`",
        });
    }
  }

  private originOf(variable: Variable): Origin {
    return cached(this.origins, variable, () => ({ from: [] }));
  }

  private require(origins: readonly Origin[], use: string, unlessDead?: Variable): void {
    for (const origin of origins) this.requirements.push({ origin, use, unlessDead });
  }

  private statement(statement: Statement, block: Block): void {
    const shared = ({ name }: Variable): string =>
      name === "~" ? "a condition" : `\`${name}\`, which a block defines`;
    if (statement.kind === "equation") {
      const { targets, value } = statement;
      const [first] = targets;
      if (first?.is === "last") this.last(first, value, block);
      else for (const [i, origin] of this.streams(value, block).entries()) this.originOf(targets[i]).from.push(origin);
      const initial = value.kind === "->" || value.kind === "fby" ? value.operands[0] : value;
      if (initial.kind === "constant" && initial.value === true) this.startTrue.set(first, block);
      return;
    }
    const conditions = conditionsOf(statement).flatMap((condition) => this.streams(condition, block));
    const strict = statement.kind === "cases" && statement.strict;
    if (!strict) this.require(conditions, USES[statement.kind]);
    if (statement.kind === "block")
      for (const variable of statement.defines) this.require([this.originOf(variable)], shared(variable));
    const selection = { from: conditions };
    for (const { target, versions, otherwise } of joinsOf(statement)) {
      const [defined, omitted] = [
        [...versions.values()].map((version) => this.originOf(version)),
        otherwise ? this.streams(otherwise, block) : [],
      ];
      if (strict) this.originOf(target).from.push(selection, { from: defined }, ...omitted);
      else {
        this.require(defined, shared(target));
        this.require(omitted, `\`${target.name}\`, in a branch that leaves it out`, target.owner ?? target);
      }
    }
  }

  /** `last x` is `initial fby x`, or else `pre x`. */
  private last(holder: Variable, { kind, operands }: Expression, block: Block): void {
    const owner = holder.owner as Variable;
    this.originOf(holder).from.push(
      kind === "fby" ? this.streams(operands[0], block)[0] : { from: [], nil: { span: holder.span, last: owner } },
    );
    this.require([this.originOf(owner)], `\`${holder.name}\`, a step later`, owner);
  }

  private streams(root: Expression, block: Block): Origin[] {
    return foldTree<Expression, Origin[]>(root, (expression, operands) => {
      const { types, span } = expression;
      switch (expression.kind) {
        case "variable": {
          const { variable, after } = expression;
          const settled = after && this.clocks.ofControl(after).length === this.clocks.ofVariable(variable).length;
          return [settled ? { from: [] } : this.originOf(variable)];
        }
        case "list":
        case "annotated":
          return operands.flat();
        case "->":
          return operands[0];
        case "fby":
          this.require(operands[1], "`fby`, which delays it");
          return operands[0];
        case "when":
          this.require([this.originOf(expression.sampler.variable)], "a clock");
          return operands[0];
        case "if":
          return types.map((_, i) => ({ from: [operands[0][0], operands[1][i], operands[2][i]] }));
        case "pre":
          this.require(operands[0], "another `pre`, which delays it");
          return types.map(() => ({ from: [], nil: { span } }));
        case "current":
          this.currents.push([expression, block]);
          this.require(operands[0], "`current`, which holds it");
          return types.map(() => ({ from: [] }));
        case "merge":
          this.require([this.originOf(expression.selector), ...operands.flat()], "`merge`");
          return types.map(() => ({ from: [] }));
        case "call":
          return this.call(expression, operands);
        default:
          return [{ from: operands.flat() }];
      }
    });
  }

  private call(call: Call, [args, ...controls]: readonly Origin[][]): Origin[] {
    const { callee, activation, operands } = call;
    const signature = this.signatures.get(callee);
    this.require(controls.flat(), `a condition or a default of \`${callee.name}\``);
    callee.inputs.forEach(({ name }, i) => {
      if (signature?.required[i])
        this.require([args[i]], `the input \`${name}\` of \`${callee.name}\`, which needs a value at once`);
    });
    const results = callee.outputs.map(
      (_, j): Origin => ({
        from: signature?.outputs[j].inputs.map((i) => args[i]) ?? [],
        nil: signature?.outputs[j].nil,
      }),
    );
    const held = activation === "default" || activation === "hold" || operands[1].operands.length > 0;
    if (held) this.require(results, `a result of \`${callee.name}\`, which is restarted or suspended here`);
    return results;
  }
}

const USES: Record<Exclude<Statement["kind"], "equation">, string> = {
  assert: "an assertion",
  assume: "an assumption",
  property: "a property",
  guarantee: "a guarantee",
  query: "a query",
  emit: "an emission",
  block: "the condition of `reset`",
  cases: "the choice of a branch",
  automaton: "a guard or an argument of a state",
};
