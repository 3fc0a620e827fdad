import { closeSync, existsSync, fstatSync, openSync, readSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { decodeSource, fileTooLarge } from "../base/decode";
import { fileError } from "../base/diagnostics";
import { LIMITS } from "../base/limits";
import { cached } from "../base/maps";
import type { Source } from "../base/source";
import type { IncludeReader } from "../syntax/parse";

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file",
  ENOTDIR: "a part of the path is not a folder",
  EISDIR: "it is a folder, not a file",
  EACCES: "permission is denied",
  EEXIST: "a file of that name is in the way",
  ENOSPC: "the disk is full",
};

/** Why a file operation failed, in words. Throws on anything that is not such a failure. */
export function fileFault(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  if (typeof code !== "string") throw error;
  return CAUSES[code] ?? message;
}

function attempt<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw fileError(path, "file", fileFault(error));
  }
}

/** Reads a file or a pipe, but never more of it than the limit. */
export function readSource(path: string): Source {
  const descriptor = attempt(path, () => openSync(path, "r"));
  try {
    const { size } = fstatSync(descriptor);
    const chunks: Buffer[] = [];
    for (let total = 0; ; ) {
      if (Math.max(size, total) > LIMITS.fileBytes) throw fileTooLarge(path);
      const chunk = Buffer.allocUnsafe(Math.max(size - total, 65536));
      const length = attempt(path, () => readSync(descriptor, chunk));
      if (length === 0) return decodeSource(path, Buffer.concat(chunks));
      chunks.push(chunk.subarray(0, length));
      total += length;
    }
  } finally {
    closeSync(descriptor);
  }
}

/** Finds included files relative to the one that includes them, or else in one of `folders`. */
export function includeReader(root: Source, folders: readonly string[] = []): IncludeReader {
  const sources = new Map<string, Source>();
  return (written, from) => {
    if (sources.size === 0 && statSync(root.name, { throwIfNoEntry: false })?.isFile())
      sources.set(realpathSync(root.name), root);
    const relative = written.replaceAll("\\", "/");
    const paths = isAbsolute(relative)
      ? [relative]
      : [dirname(from.name), ...folders].map((folder) => join(folder, relative));
    const path = paths.find((one) => existsSync(one)) ?? paths[0];
    if (!attempt(path, () => statSync(path)).isFile()) throw fileError(path, "file", "it is not a regular file");
    return cached(sources, realpathSync(path), () => readSource(path));
  };
}
