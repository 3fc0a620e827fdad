import { init } from "z3-solver";

/** Z3 on this thread, as a function from a script of assertions to `sat`, `unsat` or `unknown`. */
export async function z3Oracle() {
  const { Z3, em } = await init();
  const context = Z3.mk_context(Z3.mk_config());
  const evaluate = (script) => em.ccall("Z3_eval_smtlib2_string", "string", ["number", "string"], [context, script]);
  return (script) => {
    evaluate(`(push)${script}`);
    const verdict = evaluate("(set-option :rlimit 1000000)(check-sat)(set-option :rlimit 0)").trim();
    evaluate("(pop)");
    return verdict;
  };
}
