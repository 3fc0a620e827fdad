import { loadBundle } from "./load-bundle";

loadBundle(__dirname, require).exports.runSearchWorker();
