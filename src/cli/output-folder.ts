import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileFault } from "../api/files";
import { OptionError } from "../api/option-error";

function attempt(path: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    throw new OptionError(`cannot write ${path}: ${fileFault(error)}`);
  }
}

/** Writes a whole file or none of it. */
export function writeWhole(path: string, content: string): void {
  const draft = `${path}.${process.pid}.tmp`;
  attempt(path, () => {
    try {
      writeFileSync(draft, content);
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  });
}

/** A folder of files named after properties. */
export class OutputFolder {
  private readonly taken = new Set<string>();

  constructor(private readonly path: string) {
    attempt(path, () => mkdirSync(path, { recursive: true }));
  }

  /** Gives the file's path. A label may be any text, so only its plain characters are kept. */
  write(label: string, extension: string, content: string): string {
    const stem =
      label
        .replace(/[^\w.-]+/g, "_")
        .replace(/^[._-]+|[._]+$/g, "")
        .slice(-120) || "property";
    let name = stem;
    for (let copy = 2; this.taken.has(name.toLowerCase()); copy++) name = `${stem}-${copy}`;
    this.taken.add(name.toLowerCase());
    const target = join(this.path, name + extension);
    writeWhole(target, content);
    return target;
  }
}
