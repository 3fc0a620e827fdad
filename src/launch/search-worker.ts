import { loadBundle } from "./load-bundle";

loadBundle(__dirname, "check", require).exports.runSearchWorker();
