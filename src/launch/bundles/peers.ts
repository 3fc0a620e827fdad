export { runJKind } from "../../compatible/jkind/command";
export { runJRealizability } from "../../compatible/jkind/realizability";
export { runKind2 } from "../../compatible/kind2/command";
