import type { Diagnostics } from "../base/diagnostics";
import type { Dialect } from "../base/dialect";
import { placeOf, type Span } from "../base/source";
import type { Type } from "../base/types";
import { didYouMean } from "../base/wording";
import type { Name } from "../syntax/tree";
import type { Expression, Node } from "./checked";

/**
 * One kind of name: types, values or nodes. Declarations may come in any order, so an entry is worked out on demand.
 * A faulty one is `undefined`, and its uses stay silent, since the fault has been reported once.
 */
export class Namespace<T> {
  private readonly entries = new Map<string, { span: Span; value: () => T | undefined }>();

  constructor(
    private readonly diagnostics: Diagnostics,
    private readonly noun: string,
    private readonly outer?: Namespace<T>,
  ) {}

  declare({ text, span }: Name, compute: () => T | undefined): void {
    const earlier = this.entries.get(text);
    if (earlier) {
      const { file, line } = placeOf(earlier.span);
      const note = `the first declaration is at ${file}:${line}`;
      this.diagnostics.error("name", `\`${text}\` is declared twice`, span, { note, hint: "rename one of them" });
      return;
    }
    const entry = {
      span,
      value: (): T | undefined => {
        entry.value = () =>
          this.diagnostics.error("name", `\`${text}\` is defined in terms of itself`, span, {
            hint: "types and constants cannot be recursive",
          });
        const value = compute();
        entry.value = () => value;
        return value;
      },
    };
    this.entries.set(text, entry);
  }

  has(text: string): boolean {
    return this.entries.has(text) || (this.outer?.has(text) ?? false);
  }

  lookUp(text: string, span: Span): T | undefined {
    const entry = this.entries.get(text);
    if (entry) return entry.value();
    if (this.outer?.has(text)) return this.outer.lookUp(text, span);
    const hint = didYouMean(text, this.names()) ?? "declare it, or check the spelling";
    return this.diagnostics.error("name", `unknown ${this.noun} \`${text}\``, span, { hint });
  }

  inner(): Namespace<T> {
    return new Namespace(this.diagnostics, this.noun, this);
  }

  private names(): string[] {
    return [...this.entries.keys(), ...(this.outer?.names() ?? [])];
  }
}

/** What an expression can see. */
export interface Scope {
  readonly diagnostics: Diagnostics;
  readonly dialect: Dialect;
  readonly types: Namespace<Type>;
  /** Variables, constants and constructors, each as the expression that reads it. */
  readonly values: Namespace<Expression>;
  readonly nodes: Namespace<Node>;
  /** The node around the expression; absent in a constant or a type. */
  readonly node: Node | undefined;
}
