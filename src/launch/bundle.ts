/** The entry of the bundle that the commands and their search workers share. */
export { runCommandLine } from "../cli/main";
export { runJKind } from "../compatible/jkind/command";
export { runJRealizability } from "../compatible/jkind/realizability";
export { runKind2 } from "../compatible/kind2/command";
export { runSearchWorker } from "../verify/search-worker";
