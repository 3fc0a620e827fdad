import { type Flags, type FlagTable, honoured, refused, tuning } from "../flags";

const CATEGORIES = ["node_calls", "contracts", "equations", "assertions", "annotations"];
const ENGINES = `IC3 IC3QE IC3IA BMC IND IND2 INVGEN INVGENOS INVGENINT INVGENINTOS INVGENMACH INVGENMACHOS
  INVGENREAL INVGENREALOS C2I`.split(/\s+/);
const MODULES = [...ENGINES, "interpreter", "contract_monitor", "MCS", "CONTRACTCK"];
const NO_FILES = "modus-kind2 writes no files";

export function kind2Flags(): FlagTable {
  return new Map([
    ...honoured("nothing", "-h --help --version -json -ijson -xml -qq -q -s -v -vv -vvv"),
    ...honoured(
      "text",
      "--help_of --lus_main --lus_main_type --lus_main_const --fake_filepath --include_dir --interpreter_input_file",
    ),
    ...honoured("number", "--timeout --timeout_wall --timeout_analysis"),
    ...honoured("integer", "--unroll_max --bmc_max --interpreter_steps --mcs_max_cardinality"),
    ...honoured(MODULES, "--enable --disable"),
    ...honoured(CATEGORIES, "--ivc_category --mcs_category"),
    ...honoured(["results_and_errors", "only_errors"], "--exit_code_mode"),
    ...honoured(
      "boolean",
      `--modular --compositional --check_subproperties --check_reach --check_nonvacuity --check_modes --check_implem
      --lus_strict --only_parse --print_cex --print_witness --show_props --color
      --check_environment --print_deadlock --check_contract_is_sat
      --ivc --ivc_all --ivc_smallest_first --ivc_only_main_node --ivc_per_property --ivc_must_set
      --print_ivc --print_ivc_complement
      --mcs --mcs_all --mcs_only_main_node --print_mcs --print_mcs_complement --print_mcs_cex --print_mcs_counterexample`,
    ),
    ...tuning(
      "text",
      `--smt_solver --smt_qe_solver --smt_itp_solver --smt_logic --z3_bin --cvc4_bin --cvc5_bin --yices_bin --yices2_bin
      --mathsat_bin --opensmt_bin --bitwuzla_bin --smtinterpol_jar --jkind_bin --slice_nodes --output_dir
      --ic3_abstr --ic3qe_print_to_file --qe_method --qe_extract --certif_mink --certif_mininvs --ivc_output_dir
      --debug --debug_log`,
    ),
    ...tuning(
      "integer",
      `--ic3ia_max --invgen_max_depth --invgen_max_succ --invgen_renice --c2i_dnf --c2i_int_cubes --c2i_real_cubes
      --ivc_precomputed_mcs --ivc_uc_timeout --print_container_limit --contract_gen_depth --assumption_gen_iter
      --testgen_len --monitor_steps`,
    ),
    ...tuning(
      "boolean",
      `--check_sat_assume --smt_short_names --smt_trace --smt_arrays --inline_arrays --arrays_rec --var_array_size
      --bmc_check_unroll --ind_print_cex --ind_compress --ind_compress_equal --ind_compress_same_succ
      --ind_compress_same_pred --ind_lazy_invariants --ic3qe_check_inductive --ic3qe_inductively_generalize
      --ic3qe_block_in_future --ic3qe_block_in_future_first --ic3qe_fwd_prop_non_gen --ic3qe_fwd_prop_ind_gen
      --ic3qe_fwd_prop_subsume --ic3qe_use_invgen --ae_val_use_ctx --order_var_by_elim --general_lbound
      --invgen_prune_trivial --invgen_lift_candidates --invgen_top_only --invgen_all_out --invgen_mine_trans
      --invgen_two_state --invgen_bool_eq_only --invgen_arith_eq_only --c2i_modes --certif_slicing
      --only_user_candidates --ivc_disable_must_opt --ivc_approximate --mcs_approximate --outputs_in_assumption --two_state_assumption
      --testgen_graph_only`,
    ),
    ...refused("boolean", "--certif --proof", "`modus check --certificate` writes certificates in its own form"),
    ...refused("boolean", "--log_invs --print_invs", "`modus check --invariants` lists invariants"),
    ...refused("boolean", "--dump_cex --dump_witness --dump_deadlock", `${NO_FILES}; see \`modus check --traces\``),
    ...refused("boolean", "--testgen --compile --contract_gen --assumption_gen", NO_FILES),
    ...refused("text", "--minimize_program", NO_FILES, "no"),
    ...refused("text", "--translate_contracts", NO_FILES),
    ...refused("boolean", "--lsp", "modus does not describe a model's declarations in Kind 2's form"),
    ...refused("boolean", "--lus_push_pre", "it changes what an unguarded `pre` means"),
    ...refused("boolean", "--print_viable_states", "modus-kind2 does not print them"),
    ...refused("boolean", "--print_mcs_legacy", "only the current format is written"),
    ...refused("boolean", "--mcs_per_property", "cut sets are found for each property apart", "true"),
    ...refused("boolean", "--refinement", "a proved contract is always refined where it is too weak", "true"),
    ...refused("text", "--real_precision", "reals are always exact", "rational"),
    ...refused("text", "--input_format", "only Lustre is read", "lustre", "extension"),

    ...refused("text", "--monitor_trace_file", "there is no contract monitor; `modus simulate` warns of what is false"),
  ]);
}

/** The modules that `--enable` names and `--disable` does not. */
export function enabledModules(flags: Flags): string[] {
  return [...new Set(flags.all("--enable"))].filter((name) => !flags.all("--disable").includes(name));
}

export function choosesEngines(flags: Flags): boolean {
  return [...flags.all("--enable"), ...flags.all("--disable")].some((name) => ENGINES.includes(name));
}

/** The last step to unroll, or 0 for no limit. */
export function unrollLimit(flags: Flags): number {
  return Math.max(0, flags.number("--unroll_max") ?? flags.number("--bmc_max") ?? 0);
}

/** The number of steps after which Kind 2 would give up. Its limit on unrolling does not stop IC3. */
export function boundOf(flags: Flags): number | undefined {
  const runs = (engine: string): boolean => {
    const names = (flag: string): boolean => flags.all(flag).some((name) => name === engine || name === "IC3");
    return (!flags.has("--enable") || names("--enable")) && !names("--disable");
  };
  return unrollLimit(flags) === 0 || runs("IC3QE") || runs("IC3IA") ? undefined : unrollLimit(flags) + 1;
}

/** In seconds, or 0 for no limit. */
export function timeoutOf(flags: Flags): number {
  return flags.number("--timeout") ?? flags.number("--timeout_wall") ?? 0;
}
