"""The options of the `dynare` command, which a first line may hold, and Dynare's helper commands."""

from __future__ import annotations

from lede_cli.language.options.treatments import LOOK, METHOD, Table, harmless, obeyed, refused

FIRST_LINE: Table = {
    **obeyed("-D -I", "a macro variable; a folder for `@#include`"),
    **obeyed("nostrict", "unused variables and undeclared names in `initval` are dropped"),
    **obeyed("exclude_eqs include_eqs", "equations are left out by their tags, and their variables become shocks"),
    **harmless(
        """debug savemacro linemacro nolinemacro noemptylinemacro nolog nowarn notime json jsonstdout jsonderivsimple
        warn_uninit console nograph nointeractive nopreprocessoroutput compute_xrefs output language""",
        LOOK,
    ),
    **harmless(
        """notmpterms params_derivs_order transform_unary_ops fast stochastic use_dll nocommutativity mexext matlabroot
        parallel conffile parallel_slave_open_mode parallel_test parallel_use_psexec""",
        METHOD,
    ),
    **obeyed("noclearall", "a script's next model keeps the responses and moments of the one before"),
    **harmless("onlyclearglobals minimal_workspace nopathchange", "the user's variables are always kept"),
    **harmless("onlymacro onlymodel onlyjson", "the command given to lede says what to compute"),
}

# A refused command makes what it may change unknown, so here `results` are fields of `M_` and `oo_`.
HELPERS: Table = {
    **obeyed("set_param_value get_param_by_name", "sets or reads a parameter"),
    **obeyed("set_shock_stderr_value get_shock_stderr_by_name", "sets or reads a shock's standard deviation"),
    **obeyed("get_mean get_irf", "reads steady states, or impulse responses"),
    **obeyed("get_smooth get_update", "reads smoothed or updated series"),
    **obeyed("load_params_and_steady_state save_params_and_steady_state", "reads or writes parameters and levels"),
    **obeyed("set_dynare_seed", "seeds lede's own random numbers, which are not Dynare's"),
    **obeyed("occbin.unpack_simulations", "lists OccBin's paths by name"),
    **obeyed("rplot", "draws simulated paths"),
    **harmless(
        """dynare_config generate_trace_plots internals model_info model_diagnostics collect_latex_files disp_dr
        disp_steady_state dyn_latex_table write_latex_definitions write_latex_parameter_table""",
        LOOK,
    ),
    **refused("dynasave dynatype", "lede does not run it"),
    **refused("set_all_parameters set_parameters", "lede does not run it", "M_"),
    **refused("dynare_estimation method_of_moments", "lede does not run it", "M_.params", "M_.Sigma_e"),
    **refused("dynare_sensitivity", "it would leave other values in place of the estimated ones"),
    **refused("homotopy1 homotopy2 homotopy3", "lede does not run it", "M_.params", "oo_"),
    **refused("make_ex_ make_y_", "lede does not run it", "oo_.endo_simul"),
}
