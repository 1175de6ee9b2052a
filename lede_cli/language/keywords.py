"""The words that open a statement of the model language, by what lede does with them."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DECLARATIONS = _words("var varexo varexo_det parameters trend_var log_trend_var")

PATH_SETUPS = _words("simul perfect_foresight_setup perfect_foresight_with_expectation_errors_setup")
PATH_SOLVERS = _words("simul perfect_foresight_solver perfect_foresight_with_expectation_errors_solver")

# What stands in the brackets of these is a file's name, and no option.
NAME_A_FILE = _words("load_params_and_steady_state")

# A command sees the file as it stands at the first of these.
COMPUTING = PATH_SOLVERS | _words("stoch_simul ramsey_policy discretionary_policy estimation osr")

FILTERING = _words("estimation calib_smoother")
DATA_COMPUTATIONS = FILTERING | _words("identification shock_decomposition plot_shock_decomposition")
CONDITIONAL = _words("conditional_forecast plot_conditional_forecast")
OCCBIN = _words("occbin_solver occbin_graph occbin_write_regimes")

# A command with a goal reads on to the first statement of the first of these sets that the file has.
GOALS = {
    "data": (FILTERING, _words("identification"), _words("shock_decomposition")),
    "osr": (_words("osr"),),
    "occbin": (_words("occbin_solver"),),
    "conditional": (_words("conditional_forecast"),),
}
# Failing those, it stops at the first computing statement after the one that sets its goal up, or else at the end.
GOAL_SETUPS = {"data": "varobs", "osr": "osr_params", "conditional": "conditional_forecast_paths"}

PLANNERS = _words("ramsey_model ramsey_policy discretionary_policy")

# The parameter that a planner's statement sets.
DISCOUNT = "optimal_policy_discount_factor"

_ESTIMATED = _words("estimated_params estimated_params_init estimated_params_bounds estimated_params_remove")

# Each block that is read, and the grammar rule of its items.
BLOCKS = {
    "model": "model_item",
    "initval": "value_item",
    "endval": "value_item",
    "histval": "value_item",
    "steady_state_model": "value_item",
    "shocks": "shock_item",
    "mshocks": "shock_item",
    "homotopy_setup": "list_item",
    "ramsey_constraints": "list_item",
    **dict.fromkeys(_ESTIMATED, "estimated_item"),
    "observation_trends": "list_item",
    "shock_groups": "group_item",
    "occbin_constraints": "objective",
    "optim_weights": "weight_item",
    "osr_params_bounds": "estimated_item",
    "conditional_forecast_paths": "shock_item",
}

# A fault in one of these stops only a command that needs it.
OF_LIKELIHOOD = _ESTIMATED | _words("varobs observation_trends")
OF_RULE = _words("osr_params optim_weights osr_params_bounds")
FORGIVEN = (
    OF_LIKELIHOOD
    | OF_RULE
    | CONDITIONAL
    | OCCBIN
    | (DATA_COMPUTATIONS - COMPUTING)
    | _words("shock_groups conditional_forecast_paths occbin_setup")
)

# These shape the equations wherever they stand, MATLAB's control flow notwithstanding.
STRUCTURAL = (
    DECLARATIONS
    | PLANNERS
    | _words("""model agent markov predetermined_variables change_type external_function planner_objective
        ramsey_constraints occbin_constraints""")
)

COMMANDS = (
    DECLARATIONS
    | COMPUTING
    | PLANNERS
    | PATH_SETUPS
    | NAME_A_FILE
    | DATA_COMPUTATIONS
    | CONDITIONAL
    | OCCBIN
    | _words("""predetermined_variables change_type external_function model_local_variable steady check resid
        forecast initval_file histval_file varobs osr_params occbin_setup""")
)

# Passing these over would change the answer, so they are refused.
REFUSED = _words("""model_remove model_replace model_options var_remove pac_model var_model
    var_expectation_model trend_component_model pac_target_info""")

# These set initial values from an estimation: a command that needs those values is refused.
LOAD_VALUES = _words("smoother2histval")

# Passed over, and no result of the file depends on them.
SETTINGS = _words("""varexobs unit_root_vars dsample set_time data prior
    compilation_setup model_info model_diagnostics write_latex_dynamic_model write_latex_original_model
    write_latex_static_model write_latex_steady_state_model write_latex_definitions write_latex_parameter_table
    write_latex_prior_table collect_latex_files print_bytecode_dynamic_model print_bytecode_static_model rplot
    dynasave dynatype save_params_and_steady_state markov_switching svar""")

# These only declare, or only describe the model, so a run without them lacks no result.
WITHOUT_RESULTS = (SETTINGS - _words("dynasave dynatype rplot save_params_and_steady_state")) | _words(
    "irf_calibration moment_calibration"
)

# Dynare leaves these to MATLAB, so they need no semicolon.
MATLAB_FUNCTIONS = _words("resid prior data")

# Computations that lede does not do.
COMPUTATIONS = _words("""bvar_density bvar_forecast dynare_sensitivity
    sensitivity evaluate_planner_objective extended_path initial_condition_decomposition
    method_of_moments model_comparison ms_compute_mdd ms_compute_probabilities ms_estimation ms_forecast ms_irf
    ms_simulation ms_variance_decomposition realtime_shock_decomposition sbvar
    squeeze_shock_decomposition prior_function posterior_function det_cond_forecast
    svar_global_identification_check""")

UNREAD_BLOCKS = _words("""epilogue filter_initial_state heteroskedastic_shocks init2shocks
    irf_calibration matched_moments matched_irfs matched_irfs_weights moment_calibration
    deterministic_trends svar_identification generate_irfs
    pac_target_info model_replace""")

UNREAD = SETTINGS | COMPUTATIONS | LOAD_VALUES | REFUSED | UNREAD_BLOCKS
ALL = COMMANDS | UNREAD | set(BLOCKS) | {"planner_objective", "periods", "verbatim"}
