import { chmodSync } from "node:fs";
import { buildSync } from "esbuild";

// CommonJS, because Node starts it sooner than an ES module and start-up is most of an easy problem.
buildSync({
  entryPoints: {
    cli: "src/cli/main.ts",
    index: "src/index.ts",
    "search-worker": "src/verify/search-worker.ts",
    "z3-worker": "src/solver/z3-worker.ts",
  },
  outdir: "dist",
  bundle: true,
  platform: "node",
  format: "cjs",
  target: "node20",
  packages: "external",
  supported: { "dynamic-import": false },
  define: { "import.meta.url": "__filename" },
  logLevel: "warning",
});
chmodSync("dist/cli.js", 0o755);
