/** The entry of the bundle that the command and its search workers share. */
export { runCommandLine } from "../cli/main";
export { runSearchWorker } from "../verify/search-worker";
