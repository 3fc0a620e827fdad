#!/usr/bin/env node
import { loadBundle, tuneCompiler } from "./load-bundle";

tuneCompiler();
loadBundle(__dirname, "peers", require).exports.runKind2();
