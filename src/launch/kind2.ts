#!/usr/bin/env node
import { loadBundle, tuneCompiler } from "./load-bundle";

tuneCompiler();
loadBundle(__dirname, require).exports.runKind2();
