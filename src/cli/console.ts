import { fstatSync, writeSync } from "node:fs";
import type { Diagnostic } from "../base/diagnostics";
import { cached } from "../base/maps";
import { formatDiagnostic } from "../report/diagnostic";
import type { Style } from "../report/style";

export const EXIT = { success: 0, internal: 1, usage: 2, input: 3, unknown: 30, falsified: 40 } as const;

const [STDOUT, STDERR] = [1, 2];
const CLOSED_PIPE = 141;

const terminals = new Map<number, NodeJS.WriteStream | false>();

/** The stream of a descriptor that is a terminal. Streams are slow to load, so others do without. */
function terminalOf(descriptor: number): NodeJS.WriteStream | false {
  return cached(terminals, descriptor, () => {
    const stream =
      fstatSync(descriptor).isCharacterDevice() && (descriptor === STDOUT ? process.stdout : process.stderr);
    return stream && stream.isTTY === true && stream;
  });
}

/** Writes at once, so that nothing is lost when the process exits. */
function write(descriptor: number, text: string): void {
  const terminal = terminalOf(descriptor);
  if (terminal) {
    terminal.write(text);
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
  const terminal = terminalOf(descriptor);
  return terminal ? { colour: terminal.hasColors(), width: terminal.columns || 80 } : { colour: false, width: 120 };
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
    if (!terminalOf(STDERR) || process.env.TERM === "dumb") return;
    write(STDERR, `\r\x1b[K${line.slice(0, styleOf(STDERR).width - 1)}`);
    this.showsProgress = true;
  }

  clearProgress(): void {
    if (this.showsProgress) write(STDERR, "\r\x1b[K");
    this.showsProgress = false;
  }
}
