import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Bundles, loadBundle, tuneCompiler } from "../src/launch/load-bundle";

/** Runs an export of a bundle on the other arguments, and then saves the bytecode of every function that the run compiled. */

tuneCompiler();
const [name, entry] = process.argv.splice(2, 2);
const { exports, script } = loadBundle(__dirname, name as keyof Bundles, require);
process.on("exit", () => writeFileSync(join(__dirname, `${name}.cache`), script.createCachedData()));
(exports as unknown as Record<string, () => void>)[entry]();
