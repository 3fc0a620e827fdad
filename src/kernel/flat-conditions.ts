import { required } from "../base/maps";
import { BOOL } from "../base/types";
import { hasContract } from "./contracts";
import { findParameters } from "./families";
import type { Stream } from "./flat";
import { type Body, type Condition, conditionsOf } from "./kernel";
import type { Instance, Netlist } from "./netlist";
import { pieceOfCondition } from "./pieces";

/** Adds what an instance takes as given, and what it has to prove. */
export function addConditions(net: Netlist, instance: Instance): void {
  const { node, unfolding, calls, within } = instance;
  const { guarantees, inputRanges, assumptions, hints } = node.body as Body;
  const { given, claimed } = conditionsOf(node, calls.length === 0);
  const unfolded = node.marks.recursive === true && unfolding.length > 0;
  const relies = unfolded ? net.inlining.trusts?.(node) === true : node.marks.imported === true;
  const isGuarantee = (condition: Condition): boolean => guarantees.includes(condition);
  for (const assertion of unfolded
    ? [...given.filter((one) => !isGuarantee(one)), ...(relies ? guarantees : [])]
    : given) {
    const own = net.isRemovable(instance) ? pieceOfCondition(node, assertion) : undefined;
    const pieces = own ? [...within, own] : within;
    if (pieces.some((piece) => net.inlining.removes?.(piece))) continue;
    net.assertions.push({
      ...net.condition(instance, assertion),
      ...(pieces.length > 0 && { pieces }),
      ...(unfolded && isGuarantee(assertion) && { unfolds: true }),
    });
  }
  for (const hint of relies ? hints : []) net.hints.push(net.condition(instance, hint));
  if (relies && calls.length > 0 && hasContract(node)) net.reliesOn.add(node.name);

  // What a recursive function owes is proved of it once, for all arguments. Only the outermost call owes its assumptions.
  const owed =
    unfolding.length === 0 ? claimed : unfolded && unfolding.length === 1 ? [...inputRanges, ...assumptions] : [];
  for (const property of owed) {
    const condition = net.condition(instance, property);
    net.properties.push({ ...condition, name: net.propertyNames.take(condition.name) });
  }
}

/** A condition under a binder is about every value that counts there. */
export function closeConditions(net: Netlist): void {
  findParameters(net.streams, net.alongside);
  const domains = new Map(
    net.streams.flatMap(({ definition }) =>
      definition.kind === "binder" ? [[definition.operands[0], definition.operands[1]] as const] : [],
    ),
  );
  for (const conditions of [net.assertions, net.properties, net.hints]) {
    for (const [i, condition] of conditions.entries()) {
      let { stream } = condition;
      while (stream.parameters?.length) {
        const { parameters } = stream;
        const isOuter = (bound: Stream): boolean =>
          parameters.some((other) => other !== bound && required(domains, other).parameters?.includes(bound));
        const bound = parameters.find((one) => !isOuter(one)) as Stream;
        const domain = required(domains, bound);
        const rest = [...new Set([...parameters, ...(domain.parameters ?? [])])].filter((other) => other !== bound);
        const undecided = rest.length > 0 ? undefined : net.choice("", "forall", BOOL, condition.span);
        stream = net.stream("~always", BOOL, condition.span, false, {
          kind: "binder",
          binder: "forall",
          operands: [bound, domain, stream],
          undecided,
        });
        if (rest.length > 0) stream.parameters = rest;
      }
      conditions[i] = { ...condition, stream };
    }
  }
}
