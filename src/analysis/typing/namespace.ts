import type { Diagnostics } from "../../base/diagnostics";
import { cached } from "../../base/maps";
import { placeOf, type Span } from "../../base/source";
import { didYouMean } from "../../base/wording";
import type { Name } from "../../syntax/tree";

/**
 * One kind of name: types, values or nodes. Declarations may come in any order, so an entry is worked out on demand.
 * A faulty one is `undefined`, and its uses stay silent, since the fault has been reported once.
 */
export class Namespace<T> {
  private readonly entries = new Map<string, { span: Span; value: () => T | undefined }>();
  private packages: Map<string, Namespace<T>> | undefined;
  private opened: readonly Namespace<T>[] = [];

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
    return this.holderOf(text) !== undefined;
  }

  lookUp(text: string, span: Span): T | undefined {
    const holder = this.holderOf(text);
    if (holder) return holder.entries.get(lastPart(text))?.value();
    const hint = didYouMean(text, this.names()) ?? "declare it, or check the spelling";
    return this.diagnostics.error("name", `unknown ${this.noun} \`${text}\``, span, { hint });
  }

  /** The meaning of a name, without a complaint if it has none. */
  find(text: string): T | undefined {
    return this.holderOf(text)?.entries.get(lastPart(text))?.value();
  }

  inner(): Namespace<T> {
    return new Namespace(this.diagnostics, this.noun, this);
  }

  /** The one that this is inside. */
  outside(): Namespace<T> {
    return this.outer ?? this;
  }

  /** The namespace of a package in this one. */
  member(name: string): Namespace<T> {
    this.packages ??= new Map();
    return cached(this.packages, name, () => this.inner());
  }

  /** Makes the names of a package visible here. Tells whether there is one at that path. */
  open(path: string): boolean {
    const found = this.packageAt(path.split("::"));
    if (found) this.opened = [found, ...this.opened];
    return found !== undefined;
  }

  private packageAt(path: readonly string[]): Namespace<T> | undefined {
    const within = (start: Namespace<T>): Namespace<T> | undefined =>
      path.reduce((space: Namespace<T> | undefined, name) => space?.packages?.get(name), start);
    return [this, ...this.opened].map(within).find(Boolean) ?? this.outer?.packageAt(path);
  }

  private holderOf(text: string): Namespace<T> | undefined {
    if (text.includes("::")) {
      const holder = this.packageAt(text.split("::").slice(0, -1));
      return holder?.entries.has(lastPart(text)) ? holder : undefined;
    }
    if (this.entries.has(text)) return this;
    return this.opened.find(({ entries }) => entries.has(text)) ?? this.outer?.holderOf(text);
  }

  names(): string[] {
    return [this, ...this.opened].flatMap(({ entries }) => [...entries.keys()]).concat(this.outer?.names() ?? []);
  }
}

function lastPart(text: string): string {
  const at = text.lastIndexOf("::");
  return at < 0 ? text : text.slice(at + 2);
}
