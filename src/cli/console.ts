import { writeSync } from "node:fs";
import { isatty } from "node:tty";
import type { Diagnostic } from "../base/diagnostics";
import { formatDiagnostic } from "../report/diagnostic";
import type { Style } from "../report/style";

export const EXIT = { success: 0, internal: 1, usage: 2, input: 3, unknown: 30, falsified: 40 } as const;

const [STDOUT, STDERR] = [1, 2];
const CLOSED_PIPE = 141;

/** Writes at once, so that nothing is lost when the process exits. */
function write(descriptor: number, text: string): void {
  if (isatty(descriptor)) {
    (descriptor === STDOUT ? process.stdout : process.stderr).write(text);
    return;
  }
  const bytes = Buffer.from(text);
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code !== "EAGAIN") process.exit(code === "EPIPE" ? CLOSED_PIPE : EXIT.internal);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

function styleOf(descriptor: number): Style {
  if (!isatty(descriptor)) return { colour: false, width: 120 };
  const stream = descriptor === STDOUT ? process.stdout : process.stderr;
  return { colour: stream.hasColors(), width: stream.columns || 80 };
}

/** Standard output for results, and standard error for diagnostics and a line of progress. */
export class Console {
  readonly style = styleOf(STDOUT);
  private showsProgress = false;

  constructor(readonly json: boolean) {}

  print(text: string): void {
    this.clearProgress();
    write(STDOUT, text);
  }

  event(event: object): void {
    this.print(`${JSON.stringify(event)}\n`);
  }

  diagnostics(all: readonly Diagnostic[]): void {
    this.clearProgress();
    for (const diagnostic of all) {
      if (this.json) this.event({ event: "diagnostic", ...diagnostic });
      else write(STDERR, formatDiagnostic(diagnostic, styleOf(STDERR)));
    }
  }

  progress(line: string): void {
    if (!isatty(STDERR) || process.env.TERM === "dumb") return;
    write(STDERR, `\r\x1b[K${line.slice(0, styleOf(STDERR).width - 1)}`);
    this.showsProgress = true;
  }

  clearProgress(): void {
    if (this.showsProgress) write(STDERR, "\r\x1b[K");
    this.showsProgress = false;
  }
}
