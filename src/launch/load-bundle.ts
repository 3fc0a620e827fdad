import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";
import type * as bundle from "./bundle";

export const CACHE_FILE = "bundle.cache";

/**
 * Loads the bundle in `folder` with the bytecode that the build saved for it, which spares an easy problem a third
 * of its time. V8 ignores bytecode from another version of itself, and compiles the source instead.
 */
export function loadBundle(folder: string, require: NodeJS.Require): { exports: typeof bundle; script: Script } {
  const filename = join(folder, "bundle.js");
  let cachedData: Buffer | undefined;
  try {
    cachedData = readFileSync(join(folder, CACHE_FILE));
  } catch {
    // It only saves time.
  }
  // The build wraps the bundle in a function, and writes it in ASCII.
  const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData });
  const module = { exports: {} as typeof bundle };
  script.runInThisContext()(module, require, filename);
  return { exports: module.exports, script };
}
