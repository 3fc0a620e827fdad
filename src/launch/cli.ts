#!/usr/bin/env node
import { loadBundle, tuneCompiler } from "./load-bundle";

tuneCompiler();
if (process.argv[2] === "check") loadBundle(__dirname, "check", require).exports.runCheck();
else loadBundle(__dirname, "commands", require).exports.runAnyCommand();
