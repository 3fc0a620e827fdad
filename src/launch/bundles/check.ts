import { addCheckCommand } from "../../cli/check-options";
import { runCommandLine } from "../../cli/main";

export { runSearchWorker } from "../../verify/search-worker";

export function runCheck(): void {
  runCommandLine(addCheckCommand);
}
