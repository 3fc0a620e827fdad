import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileFault } from "../api/files";
import { OptionError } from "../api/option-error";

/** A folder of files named after properties. */
export class OutputFolder {
  private readonly taken = new Set<string>();

  constructor(private readonly path: string) {
    this.attempt(path, () => mkdirSync(path, { recursive: true }));
  }

  /** Writes a whole file or none of it. A label may be any text, so only its plain characters are kept. */
  write(label: string, extension: string, content: string): void {
    const stem = label.replace(/[^\w.-]+/g, "_").replace(/^[._-]+|[._]+$/g, "").slice(0, 100) || "property";
    let name = stem;
    for (let copy = 2; this.taken.has(name.toLowerCase()); copy++) name = `${stem}-${copy}`;
    this.taken.add(name.toLowerCase());
    const target = join(this.path, name + extension);
    const draft = `${target}.${process.pid}.tmp`;
    this.attempt(target, () => {
      try {
        writeFileSync(draft, content);
        renameSync(draft, target);
      } finally {
        rmSync(draft, { force: true });
      }
    });
  }

  private attempt(path: string, action: () => void): void {
    try {
      action();
    } catch (error) {
      throw new OptionError(`cannot write ${path}: ${fileFault(error)}`);
    }
  }
}
