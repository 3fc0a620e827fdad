import type { Diagnostics } from "../base/diagnostics";
import type { Dialect } from "../base/dialect";
import { LIMITS } from "../base/limits";
import type { Span } from "../base/source";
import { spend } from "../base/work";
import type { Token } from "./lexer";
import type { Name } from "./tree";

/** Unwinds the parser to a point where it can go on; the fault has been reported by then. */
export class SyntaxFault extends Error {}

/** Words that start an expression unless something in scope has them as its name. */
const PREFIX_WORDS = new Set(
  "merge current floor activate restart reachable forall exists any choose last match case with".split(" "),
);

/** The parser's position in a list of tokens. */
export class Cursor {
  token: Token;
  private index = 0;
  private depth = 0;

  constructor(
    private readonly tokens: readonly Token[],
    readonly diagnostics: Diagnostics,
    readonly dialect: Dialect,
    /** The prefix words that are names in the current scope. */
    readonly declared: Set<string>,
  ) {
    this.token = tokens[0];
  }

  peek(distance: number): Token {
    return this.tokens[Math.min(this.index + distance, this.tokens.length - 1)];
  }

  next(): Token {
    spend(8);
    const { token } = this;
    if (token.kind !== "end") this.token = this.tokens[++this.index];
    return token;
  }

  at(text: string): boolean {
    return this.token.text === text;
  }

  atEnd(): boolean {
    return this.token.kind === "end";
  }

  atName(): boolean {
    return this.token.kind === "name";
  }

  /** Whether the next word is `word` and is not the name of something. */
  atKeyword(word: string): boolean {
    return this.at(word) && !this.declared.has(word);
  }

  declare(name: string): void {
    if (PREFIX_WORDS.has(name)) this.declared.add(name);
  }

  accept(text: string): boolean {
    if (this.token.text !== text) return false;
    this.next();
    return true;
  }

  expect(text: string, hint?: string): Token {
    return this.at(text) ? this.next() : this.expected(`\`${text}\``, hint);
  }

  /** Reports a missing `;` where it belongs, and goes on without it if the next token starts a line. */
  semicolon(): void {
    if (this.accept(";") || this.at("tel")) return;
    const { source, end } = this.tokens[this.index - 1];
    if (!source.text.slice(end, this.token.start).includes("\n")) this.expected("`;`");
    this.diagnostics.error("syntax", "expected `;` here", { source, start: end, end }, { hint: "add the semicolon" });
  }

  name(what = "a name"): Name {
    const { token } = this;
    if (token.kind !== "name") {
      this.expected(what, /^[a-z]+$/.test(token.text) ? `\`${token.text}\` is a reserved word` : undefined);
    }
    return { text: token.text, span: this.next() };
  }

  separated<T>(separator: string, item: () => T): T[] {
    const items = [item()];
    while (this.accept(separator)) items.push(item());
    return items;
  }

  /** The span from `first` to the last token taken. */
  since(first: Span): Span {
    return { source: first.source, start: first.start, end: this.tokens[this.index - 1].end };
  }

  /** Runs a recursive part of the grammar, within the nesting limit. */
  nested<T>(parse: () => T): T {
    if (this.depth >= LIMITS.structureNesting) this.tooDeep(LIMITS.structureNesting);
    this.depth++;
    try {
      return parse();
    } finally {
      this.depth--;
    }
  }

  tooDeep(limit: number): never {
    const hint = "give the inner parts names of their own";
    this.diagnostics.error("limit", `nested more than ${limit} levels deep`, this.token, { hint });
    this.diagnostics.stopOnErrors();
    throw new SyntaxFault();
  }

  expected(what: string, hint?: string): never {
    if (this.atEnd()) return this.fail("syntax", `expected ${what}, but the file ends`, "is the file cut short?");
    return this.fail("syntax", `expected ${what}, found \`${this.token.text.slice(0, 40)}\``, hint);
  }

  unsupported(what: string, hint?: string): never {
    return this.fail("unsupported", `${what} are not supported`, hint);
  }

  fail(code: string, message: string, hint?: string): never {
    this.diagnostics.error(code, message, this.token, hint ? { hint } : {});
    if (this.atEnd()) this.diagnostics.stopOnErrors();
    throw new SyntaxFault();
  }

  /** Runs `parse`; after a fault, skips to the next token among `stops`. Tells whether there was none. */
  recovering(stops: ReadonlySet<string>, parse: () => void): boolean {
    const start = this.index;
    try {
      parse();
      return true;
    } catch (fault) {
      if (!(fault instanceof SyntaxFault)) throw fault;
      if (this.index === start) this.next();
      while (!this.atEnd() && !stops.has(this.token.text)) this.next();
      if (this.atEnd()) this.diagnostics.stopOnErrors();
      return false;
    }
  }
}
