"""The options of OccBin's statements, and its fields of `options_`."""

from __future__ import annotations

from lede_cli.language.options.treatments import LOOK, Table, harmless, obeyed, refused

_SOLVER = {
    **obeyed("simul_periods", "the periods to simulate; never fewer than the surprises cover"),
    **obeyed("simul_check_ahead_periods", "the least number of periods to look ahead; lede looks further if need be"),
    **obeyed("simul_curb_retrench", "the search first tries relaxing one period at a time"),
    **harmless("simul_maxit", "lede goes on until the regimes settle or repeat"),
    **harmless("simul_periodic_solution", "regimes that cycle are an error all the same"),
    **harmless("simul_debug", LOOK),
}
_FILTERS = harmless(
    """smoother_periods smoother_maxit smoother_check_ahead_periods smoother_curb_retrench smoother_periodic_solution
    smoother_debug smoother_inversion_filter smoother_piecewise_kalman_filter likelihood_periods likelihood_maxit
    likelihood_check_ahead_periods likelihood_curb_retrench likelihood_periodic_solution likelihood_inversion_filter
    likelihood_piecewise_kalman_filter likelihood_max_kalman_iterations filter_use_relaxation""",
    "bears only on results from data, which are refused after `occbin_setup`",
)

OCCBIN_STATEMENTS: dict[str, Table] = {
    "occbin_setup": _SOLVER | _FILTERS,
    "occbin_solver": _SOLVER,
    "occbin_graph": obeyed("noconstant", "draws deviations from the steady state"),
    "occbin_write_regimes": {
        **obeyed("periods simul", "the periods that the table `expected_regimes` covers"),
        **harmless("filename", "`lede run` gives a table, which `-o` saves"),
        **refused("smoother", "lede has no smoother for constraints", "run"),
    },
}

OCCBIN_ALIASES = {
    f"occbin.simul.{name}": f"simul_{name}" for name in ("periods", "check_ahead_periods", "curb_retrench")
}
OCCBIN_FIELDS: Table = {
    **harmless("occbin", "tunes Dynare's search for regimes, or its filters"),
    **refused(
        "occbin.simul.SHOCKS occbin.simul.exo_pos occbin.simul.endo_init",
        "lede starts at the steady state, and takes the shocks of `shocks(surprise)`",
        "occbin",
    ),
}
