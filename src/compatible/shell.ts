import { fstatSync } from "node:fs";
import { version } from "../../package.json";
import { decodeSource, fileTooLarge } from "../base/decode";
import { LIMITS } from "../base/limits";

export const VERSION = `modus ${version}`;

/** Runs a command to its exit code. `failed` reports an error and gives the code for it. */
export function runCommand(run: () => Promise<number>, failed: (error: unknown) => number, close: () => void): void {
  const exit = (code: number): void => {
    close();
    process.exit(code);
  };
  const fail = (error: unknown): void => exit(failed(error));
  process.on("uncaughtException", fail);
  run().then(exit, fail);
}

export function internalError(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return `internal error: ${message}; this is a bug in modus, so please report it with the model`;
}

/** From now on a signal to end the process aborts the work instead, so that the output can be completed. */
export function stopOnSignals(): AbortController {
  const stop = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => stop.abort());
  return stop;
}

const END_OF_TEXT = 3;
/** In milliseconds. A run that is over by then does not pay for opening the stream. */
const BEFORE_LISTENING = 300;

/** JKind's API cancels a run by writing a control character to it, and then waits for it to end. */
export function stopOnEndOfText(stop: AbortController): void {
  const listen = (): void => {
    const input = fstatSync(0);
    if (!input.isFIFO() && !input.isSocket()) return;
    process.stdin.on("data", (bytes: Buffer) => bytes.includes(END_OF_TEXT) && stop.abort());
    process.stdin.on("error", () => process.stdin.destroy());
  };
  setTimeout(listen, BEFORE_LISTENING).unref();
}

export async function readStandardInput(file: string): Promise<{ file: string; text: string }> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin) {
    size += chunk.length;
    if (size > LIMITS.fileBytes) throw fileTooLarge(file);
    chunks.push(chunk);
  }
  return { file, text: decodeSource(file, Buffer.concat(chunks)).text };
}
