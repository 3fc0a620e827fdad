/**
 * The reaction rules of the language, run directly on a random chart. Nothing here comes from src/, and nothing is
 * translated to clocks or reset flags, so that a fault of the lowering cannot be repeated here.
 *
 * Memory is a tree that follows the program and grows when a part first runs. A part that does not run is not touched,
 * and a reset drops its subtree.
 */

const OPERATORS = {
  "+": (a, b) => (a + b) % 7,
  "-": (a, b) => (a - b + 7) % 7,
  "<": (a, b) => a < b,
  "=": (a, b) => a === b,
  "<>": (a, b) => a !== b,
  and: (a, b) => a && b,
  or: (a, b) => a || b,
  xor: (a, b) => a !== b,
  if: (c, a, b) => (c ? a : b),
};

function below(memory, key) {
  if (!memory.has(key)) memory.set(key, new Map());
  return memory.get(key);
}

/** `scope` maps variables to cells. A delay's operand may read what is defined later, so it waits in `scope.later`. */
function evaluate(e, scope, memory) {
  const part = (one) => evaluate(one, scope, memory);
  if (e.kind === "constant") return e.value;
  if (e.kind === "read") return scope.cells.get(e.variable).value;
  if (e.kind === "last") return scope.cells.get(e.variable).last;
  if (e.kind === "operator") return OPERATORS[e.name](...e.args.map(part));
  if (e.kind === "call") return call(e.node, e.args.map(part), below(memory, e)).outputs[0];
  const [first, started, stored] = [part(e.first), memory.has(e), memory.get(e)];
  if (e.kind === "arrow") {
    const rest = part(e.rest);
    memory.set(e, true);
    return started ? rest : first;
  }
  scope.later.push(() => memory.set(e, part(e.rest)));
  return started ? stored : first;
}

/** A variable starts the tick with the value that it keeps if no running branch defines it. */
function declare(variables, outer, memory, given = []) {
  const scope = { ...outer, cells: new Map(outer.cells) };
  variables.forEach((variable, i) => {
    const cell = { value: given[i] ?? false };
    if (variable.last) {
      cell.last = memory.get(variable) ?? evaluate(variable.last, outer, memory);
      cell.value = given[i] ?? (variable.default ? evaluate(variable.default, outer, memory) : cell.last);
      scope.later.push(() => memory.set(variable, cell.value));
    }
    scope.cells.set(variable, cell);
  });
  return scope;
}

/** Gives the block's scope, and the automata that reacted in it with their active states. */
function run(block, outer, memory) {
  const scope = declare(block.locals, outer, memory);
  return { scope, automata: block.statements.flatMap((one) => execute(one, scope, memory)) };
}

function execute(s, scope, memory) {
  if (s.kind === "automaton") return [react(s, scope, below(memory, s))];
  if (s.kind === "equation") {
    scope.cells.get(s.target).value = evaluate(s.value, scope, memory);
    return [];
  }
  const condition = evaluate(s.condition, scope, memory);
  if (s.kind === "emit") {
    scope.cells.get(s.signal).value ||= condition;
    return [];
  }
  if (s.kind === "reset" && condition) memory.delete(s.body);
  const body = s.body ?? s.branches[condition ? 0 : 1];
  return run(body, scope, below(memory, body)).automata;
}

/** The arms from this one down its forks to a target. A fork keeps to its first true branch, even a dead end. */
function follow(arm, scope, memory) {
  if (!arm.fork) return [arm];
  const branch = arm.fork.find(({ guard }) => !guard || evaluate(guard, scope, memory));
  const rest = branch && follow(branch, scope, memory);
  return rest && [arm, ...rest];
}

/** All guards run, since their memories must advance. */
function choose(arms, scope, memory, finished) {
  return arms
    .filter(({ guard }) => (guard === "synchro" ? finished : evaluate(guard, scope, memory)))
    .map((arm) => follow(arm, scope, memory))
    .find(Boolean);
}

function react(automaton, outer, memory) {
  const enter = () => {
    const { target, values } = memory.get("current") ?? { target: automaton.initial, values: [] };
    return [target, declare(target.parameters, outer, memory, values)];
  };
  const fire = (route, scope, own) => {
    for (const { action } of route) if (action) run(action, scope, below(own, action));
    const { target, args, restart } = route.at(-1);
    memory.set("current", { target, values: args.map((one) => evaluate(one, scope, own)) });
    if (restart) memory.delete(target);
  };

  const [selected, before] = enter();
  const guards = below(below(memory, selected), "strong");
  const strong = choose(selected.strong, before, guards, false);
  if (strong) fire(strong, before, guards);

  const [active, entered] = enter();
  const own = below(memory, active);
  const { scope, automata } = run(active.body, entered, own);
  const finished = automata.every((inner) => inner.active.final);
  const weak = choose(active.weak, scope, own, finished);
  if (weak && !(strong && automaton.single)) fire(weak, scope, own);

  const paths = automata.flatMap((inner) => inner.paths.map((path) => `${active.name}.${path}`));
  return { name: automaton.name, active, paths: paths.length > 0 ? paths : [active.name] };
}

/** One tick of a node: its outputs, and the paths to the active states of each outermost automaton that reacted. */
export function call(node, inputs, memory) {
  const later = [];
  const { scope, automata } = run(node.body, declare(node.inputs, { cells: new Map(), later }, memory, inputs), memory);
  for (const store of later) store();
  return { outputs: node.outputs.map((output) => scope.cells.get(output).value), automata };
}
