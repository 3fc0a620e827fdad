import type { Shell } from "./shared-options";

export function addCoreCommands(_shell: Shell): void {}
