"""The options of each statement and block that lede reads, and the tags of equations."""

from __future__ import annotations

from lede_cli.language.options.estimation import DATA_STATEMENTS, ESTIMATION_ONLY
from lede_cli.language.options.occbin import OCCBIN_STATEMENTS
from lede_cli.language.options.treatments import LOOK, METHOD, Table, harmless, obeyed, refused

_GRAPHS = harmless("nograph graph nodisplay graph_format", LOOK)
_PRINTING = obeyed("noprint print", "`lede run` hides the tables, or shows them again")
_DEFAULTS = {
    **obeyed("order", "the order in `lede run`; other commands note if theirs is lower"),
    **obeyed("irf irf_shocks", "the periods and the shocks of responses"),
    **obeyed("relative_irf", "in `lede run`, shocks of 100 at order 1 and of 0.01 at orders 2 and 3"),
    **obeyed("ar conditional_variance_decomposition", "the lags of moments, and their horizons in `lede run`"),
    **obeyed("loglinear", "every result is in logs"),
    **obeyed("qz_criterium", "the largest modulus that counts as stable"),
    **harmless("irf_plot_threshold tex contemporaneous_correlation", LOOK),
    **harmless(
        """solve_algo aim_solver k_order_solver qz_zero_threshold sylvester sylvester_fixed_point_tol lyapunov
        lyapunov_fixed_point_tol lyapunov_doubling_tol lyapunov_complex_threshold schur_vec_tol dr dr_algo
        dr_cycle_reduction_tol dr_logarithmic_reduction_tol dr_logarithmic_reduction_maxiter""",
        METHOD,
    ),
    **refused("partial_information", "lede does not solve models under partial information", "rule"),
    **_PRINTING,
    **_GRAPHS,
}
_STOCH_SIMUL = {
    **_DEFAULTS,
    **obeyed("hp_filter bandpass_filter", "the filter of moments; given both, the band-pass filter is used"),
    **obeyed("periods", "`lede run` adds a simulation, and notes that its moments are exact"),
    **obeyed("nomoments nocorr nodecomposition nofunctions", "`lede run` leaves out those tables"),
    **harmless("drop replic hp_ngrid filtered_theoretical_moments_grid", "lede's moments and responses are exact"),
    **harmless("dr_display_tol", LOOK),
    **refused("one_sided_hp_filter", "the one-sided HP filter has no exact moments", "filter"),
    **obeyed("pruning", "second moments are those of the pruned rule, and the simulation in `oo_` is pruned"),
    **refused("spectral_density", "lede does not compute spectra", "run"),
    **harmless("simul_replic", "further simulations would go only to a file, which lede does not write"),
}
_PLANNER = {
    **obeyed("planner_discount", "the planner's discount factor, at its value where the statement stands"),
    **obeyed("instruments", "the names are checked; lede searches for whatever `steady_state_model` leaves out"),
    **harmless("planner_discount_latex_name", LOOK),
}
_SETUP = {
    **obeyed("periods", "the horizon"),
    **obeyed("datafile", "the same as `initval_file`"),
}
_SOLVER = {
    **obeyed("lmmcp", "the path honours `mcp` tags"),
    **obeyed("stack_solve_algo solve_algo", "7 together with 10 or 11 honours `mcp` tags; the rest choose a method"),
    **obeyed("linear_approximation", "the linearised equations, with the file's terminal values"),
    **harmless(
        "maxit tolf tolx markowitz minimal_solving_periods no_homotopy robust_lin_solve endogenous_terminal_period",
        METHOD,
    ),
    **_PRINTING,
}
_SERIES = {
    **obeyed("datafile filename", "a CSV or .mat file with a series for each variable and shock"),
    **obeyed("first_obs first_simulation_period last_obs nobs", "the rows to use, by number or by date"),
    **refused("series", "lede does not read `dseries` objects", "path"),
}
_ALL_VALUES = harmless("all_values_required", "only makes Dynare refuse a block that leaves a name out")
_NEWS = obeyed("learnt_in", "a path learns of these values in that period")
_OVERWRITE = obeyed("overwrite", "clears earlier values by period; in `shocks`, the variances too")

STATEMENTS: dict[str, Table] = {
    "var": obeyed("deflator log_deflator", "the variable's trend") | obeyed("log", "adds the companion `LOG_name`"),
    "trend_var": obeyed("growth_factor log_growth_factor", "the trend's growth"),
    "log_trend_var": obeyed("growth_factor log_growth_factor", "the trend's growth"),
    "change_type": obeyed("var varexo varexo_det parameters", "the new kind of the names"),
    "external_function": {
        **obeyed("name", "a function that lede has; refused if a `.m` file beside the model defines it"),
        **harmless("nargs first_deriv_provided second_deriv_provided", "lede's derivatives are exact"),
    },
    "model": {
        **obeyed("linear", "the equations are checked to be linear"),
        **obeyed("differentiate_forward_vars", "after the horizon, led variables keep their last value"),
        **harmless("use_dll block bytecode cutoff mfs no_static parallel_local_files balanced_growth_test_tol", METHOD),
    },
    "agent": obeyed("discount", "the agent's discount factor"),
    "initval": _ALL_VALUES,
    "endval": _ALL_VALUES | _NEWS,
    "histval": _ALL_VALUES,
    "initval_file": _SERIES,
    "histval_file": _SERIES,
    "shocks": _OVERWRITE | _NEWS | obeyed("surprise", "values that nobody foresees, for OccBin"),
    "mshocks": {
        **_OVERWRITE,
        **refused("learnt_in relative_to_initval", "lede only multiplies the values known in period 1", "path"),
    },
    "homotopy_setup": obeyed("from_initval_to_endval", "the shocks move from `initval` to `endval`"),
    "steady": {
        **obeyed("nocheck tolf", "whether `steady_state_model` is checked, and how closely"),
        **obeyed("homotopy_mode", "follows `homotopy_setup`, in steps of lede's own"),
        **harmless("solve_algo maxit tolx markowitz homotopy_steps", METHOD),
        **harmless("homotopy_force_continue", "a homotopy that fails is an error all the same"),
        **_PRINTING,
    },
    "check": harmless("solve_algo qz_zero_threshold", METHOD),
    "stoch_simul": _STOCH_SIMUL,
    "forecast": obeyed("periods conf_sig", "the horizon and the band in `lede run`") | _GRAPHS,
    "periods": obeyed("periods", "the horizon"),
    "perfect_foresight_setup": _SETUP,
    "perfect_foresight_solver": _SOLVER,
    "simul": _SETUP | _SOLVER,
    "perfect_foresight_with_expectation_errors_setup": {
        **obeyed("periods", "the horizon"),
        **refused("datafile", "lede reads news only from `learnt_in` blocks", "path"),
    },
    "perfect_foresight_with_expectation_errors_solver": {
        **_SOLVER,
        **harmless("terminal_steady_state_as_guess_value", METHOD),
        **refused("constant_simulation_length", "lede keeps the last period fixed as news arrives", "path"),
    },
    "ramsey_model": _PLANNER,
    "ramsey_policy": _STOCH_SIMUL | _PLANNER,
    "discretionary_policy": _STOCH_SIMUL | _PLANNER | harmless("discretionary_tol maxit", METHOD),
    "osr": {
        **_STOCH_SIMUL,
        **harmless("opt_algo optim maxit tolf silent_optimizer huge_number", METHOD),
    },
    "conditional_forecast": {
        **obeyed("controlled_varexo periods conf_sig", "the shocks that hold the paths, the horizon and the band"),
        **obeyed("parameter_set", "the values that `lede run` uses; any but `calibration` starts from the data's end"),
        **harmless("replic", "lede's means and bands are exact"),
    },
    "plot_conditional_forecast": obeyed("periods", "the horizon of the picture"),
    "estimation": ESTIMATION_ONLY | _DEFAULTS,
    **DATA_STATEMENTS,
    **OCCBIN_STATEMENTS,
}

TAGS: Table = {
    **obeyed("name", "the equation's name in results and messages"),
    **obeyed("static dynamic", "the equation holds only in the steady state, or only out of it"),
    **obeyed("mcp", "a bound on a variable"),
    **obeyed("endogenous exogenous parameter", "declares the name"),
    **obeyed("multiplier", "names the multiplier of an agent's constraint"),
    **obeyed("bind relax", "OccBin's regimes in which this form holds; all else uses the relaxed form"),
}
