import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import type * as check from "./bundles/check";
import type * as commands from "./bundles/commands";
import type * as peers from "./bundles/peers";

/** Loading costs time in proportion to a bundle's size, so `check` and the search workers have one of their own. */
export interface Bundles {
  readonly check: typeof check;
  readonly commands: typeof commands;
  readonly peers: typeof peers;
}

/**
 * Node 20's optimising compiler starts early and inlines deeply, and in a run of under a second it competes with the
 * search for the cores. Holding it back makes such runs a quarter shorter. Other versions have other flags.
 */
export function tuneCompiler(): void {
  if (!process.versions.v8.startsWith("11.3.")) return;
  setFlagsFromString("--interrupt-budget=400000 --max-inlined-bytecode-size-cumulative=150 --no-parallel-scavenge");
}

/**
 * Loads a bundle in `folder` with the bytecode that the build saved for it, which spares an easy problem a third
 * of its time. V8 ignores bytecode from another version of itself or other flags, and compiles the source instead.
 */
export function loadBundle<Name extends keyof Bundles>(
  folder: string,
  name: Name,
  require: NodeJS.Require,
): { exports: Bundles[Name]; script: Script } {
  const filename = join(folder, `${name}.bundle.js`);
  let cachedData: Buffer | undefined;
  try {
    cachedData = readFileSync(join(folder, `${name}.cache`));
  } catch {
    // It only saves time.
  }
  // The build wraps the bundle in a function, and writes it in ASCII.
  const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData });
  const module = { exports: {} as Bundles[Name] };
  script.runInThisContext()(module, require, filename);
  return { exports: module.exports, script };
}
