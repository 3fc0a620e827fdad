/** How text for a terminal is decorated and how wide it may be. */
export interface Style {
  readonly colour: boolean;
  readonly width: number;
}

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 } as const;

export function paint({ colour }: Style, look: keyof typeof CODES, text: string): string {
  return colour ? `\x1b[${CODES[look]}m${text}\x1b[0m` : text;
}

/** Users' text with nothing left in it that a terminal would act on. Its length does not change. */
export function printable(text: string): string {
  return text.replaceAll("\t", " ").replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");
}
