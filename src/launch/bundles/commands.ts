import { addAllCommands } from "../../cli/commands";
import { runCommandLine } from "../../cli/main";

export function runAnyCommand(): void {
  runCommandLine(addAllCommands);
}
