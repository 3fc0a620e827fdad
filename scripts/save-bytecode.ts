import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { CACHE_FILE, loadBundle, tuneCompiler } from "../src/launch/load-bundle";

/** Runs the export that the first argument names on the others, and then saves the bytecode of every function that the run compiled. */

tuneCompiler();
const { exports, script } = loadBundle(__dirname, require);
process.on("exit", () => writeFileSync(join(__dirname, CACHE_FILE), script.createCachedData()));
const [entry] = process.argv.splice(2, 1);
exports[entry as keyof typeof exports]();
