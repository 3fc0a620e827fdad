import type { Span } from "../../base/source";
import type { Node } from "../../kernel/kernel";
export function predicatesOf(_node: Node): { span: Span; isolated: () => Node }[] {
  return [];
}
