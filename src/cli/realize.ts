import type { Shell } from "./shared-options";

export function addRealizeCommand(_shell: Shell): void {}
