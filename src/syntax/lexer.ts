import { type Diagnostics, errorAt } from "../base/diagnostics";
import type { Source, Span } from "../base/source";
import { spend } from "../base/work";

/** Reserved words, punctuation and `--%` annotations are all symbols; every other word is a name. */
export interface Token extends Span {
  readonly kind: "name" | "symbol" | "int" | "real" | "string" | "end";
  readonly text: string;
}

const RESERVED = new Set(
  `type const node function returns var let tel int bool real subrange of struct enum assert
   if then else pre not and or xor div mod true false condact`.split(/\s+/),
);

const ANNOTATIONS = new Set(["--%PROPERTY", "--%MAIN", "--%IVC", "--%REALIZABLE", "--!PROPERTY", "--!MAIN"]);

const SPACE = /[\s\u200b]*/y;
const WORD = /[A-Za-z_~!][\w~!]*/y;
const NUMBER = /0[xX][\da-fA-F]+|(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][+-]?\d+)?/y;
const ANNOTATION = /--[%!][A-Za-z_]+/y;
const BLOCK_ANNOTATION = /..[%!](?:PROPERTY|MAIN)\b/y;
const CONTRACT = /..@\s*contract\b/y;
const STRING = /"[^"\n]*"/y;
const SYMBOL = /->|=>|<>|<=|>=|:=|::|\.\.|\.%|'\(|[-+*/=<>()[\]{},;:.^#|@&]/y;

export function tokenize(source: Source, diagnostics: Diagnostics): Token[] {
  const { text } = source;
  const tokens: Token[] = [];
  let at = 0;
  let annotationCloser: string | undefined;

  const here = (length: number): Span => ({ source, start: at, end: at + length });
  const match = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    return pattern.test(text) ? text.slice(at, pattern.lastIndex) : undefined;
  };
  const emit = (kind: Token["kind"], word: string): void => {
    tokens.push({ source, start: at, end: at + word.length, kind, text: word });
    at += word.length;
  };

  const lineComment = (): void => {
    const annotation = match(ANNOTATION);
    if (annotation && ANNOTATIONS.has(annotation)) {
      emit("symbol", annotation);
      return;
    }
    if (annotation?.[2] === "%") {
      const hint = "the known annotations are `--%PROPERTY`, `--%MAIN`, `--%IVC` and `--%REALIZABLE`";
      diagnostics.warn("annotation", `\`${annotation}\` is read as a comment`, here(annotation.length), { hint });
    }
    const end = text.indexOf("\n", at);
    at = end < 0 ? text.length : end;
  };

  const blockComment = (closer: string): void => {
    const annotation = match(BLOCK_ANNOTATION);
    if (annotation) {
      emit("symbol", `--${annotation.slice(2)}`);
      annotationCloser = closer;
      return;
    }
    const contract = match(CONTRACT);
    if (contract) {
      const hint = "state assumptions with `assert` and guarantees with `--%PROPERTY` or `check`";
      diagnostics.error("unsupported", "contracts are not supported", here(contract.length), { hint });
    }
    const end = text.indexOf(closer, at + 2);
    if (end < 0)
      throw errorAt(here(2), "syntax", "this comment is never closed", { hint: `end it with \`${closer}\`` });
    at = end + 2;
  };

  const other = (): void => {
    const number = match(NUMBER);
    const word = number ?? match(SYMBOL) ?? match(STRING);
    if (word) {
      emit(number ? (/^\d+$|^0x/i.test(number) ? "int" : "real") : word[0] === '"' ? "string" : "symbol", word);
      return;
    }
    if (text[at] === '"') throw errorAt(here(1), "syntax", "this string is not closed on its line");
    const code = (text.codePointAt(at) as number).toString(16).toUpperCase().padStart(4, "0");
    throw errorAt(here(1), "syntax", `unexpected character U+${code}`, {
      hint: "outside comments and strings, a model holds only ASCII names, numbers and operators",
    });
  };

  for (;;) {
    spend(8);
    SPACE.lastIndex = at;
    SPACE.test(text);
    at = SPACE.lastIndex;
    if (at >= text.length) break;
    const word = match(WORD);
    if (word) {
      emit(RESERVED.has(word) ? "symbol" : "name", word);
      continue;
    }
    const pair = text.slice(at, at + 2);
    if (pair === "--" || pair === "//") lineComment();
    else if (pair === "(*") blockComment("*)");
    else if (pair === "/*") blockComment("*/");
    else if (pair === annotationCloser) [at, annotationCloser] = [at + 2, undefined];
    else other();
  }
  at = tokens.at(-1)?.end ?? 0;
  emit("end", "");
  return tokens;
}
