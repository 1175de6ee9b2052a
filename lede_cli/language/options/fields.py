"""The fields of `options_`. An entry also covers the fields nested in it."""

from __future__ import annotations

from lede_cli.language.options.estimation import ESTIMATION_ONLY
from lede_cli.language.options.occbin import OCCBIN_ALIASES, OCCBIN_FIELDS
from lede_cli.language.options.statements import STATEMENTS
from lede_cli.language.options.treatments import LOOK, METHOD, Table, harmless, obeyed, refused

# Each of these fields holds the option of another name.
ALIASES = {
    "steadystate.nocheck": "nocheck",
    "bandpass.indicator": "bandpass_filter",
    "lmmcp.status": "lmmcp",
    "forecasts.conf_sig": "conf_sig",
    "SpectralDensity.trigger": "spectral_density",
    "mh_nblck": "mh_nblocks",
    **OCCBIN_ALIASES,
}
# The band is kept apart, as it outlasts the statement that gave it.
PASSBAND = "bandpass.passband"

_OPTIONS = {
    **ESTIMATION_ONLY,
    **STATEMENTS["discretionary_policy"],
    **STATEMENTS["steady"],
    **STATEMENTS["perfect_foresight_solver"],
    **STATEMENTS["forecast"],
    **STATEMENTS["stoch_simul"],
    "solve_algo": STATEMENTS["perfect_foresight_solver"]["solve_algo"],
}
# Dynare keeps these options elsewhere, so a field of their name does nothing.
_NOT_FIELDS = {*ALIASES.values(), "planner_discount", "instruments", "print", "graph", "tolf", "tolx", "maxit", "tex"}

FIELDS: Table = {
    **{name: treatment for name, treatment in _OPTIONS.items() if name not in _NOT_FIELDS},
    **{field: (_OPTIONS | STATEMENTS["occbin_solver"])[name] for field, name in ALIASES.items()},
    **OCCBIN_FIELDS,
    **obeyed(PASSBAND, "the band of the band-pass filter"),
    **obeyed("solve_tolf dynatol.f", "how closely `steady_state_model` is checked"),
    **harmless("order", "each `stoch_simul` sets its own order"),
    **harmless(
        """dynatol.x solve_tolx slowc steady.maxit simul.maxit simul.robust_lin_solve dp.maxit ramsey.maxit threads
        gstep jacobian_flag sylvester_fp lyapunov_fp lyapunov_db lyapunov_srs dr_cycle_reduction
        dr_logarithmic_reduction bandpass.K use_dll huge_number""",
        METHOD,
    ),
    **harmless(
        """TeX verbosity debug timing console_mode nointeractive no_graph graphics graph_save_formats figures
        impulse_responses.plot_threshold irf_opt XTick XTickLabel rplottype smpl zero_moments_tolerance
        SpectralDensity.plot SpectralDensity.cutoff SpectralDensity.sdl initial_date initial_period""",
        LOOK,
    ),
    **harmless(
        """optim_opt MCMC_jumping_covariance prior_interval prior_mc prior_draws riccati_tol particle
        posterior_sampler_options convergence csminwel newrat simplex osr cmaes gmhmaxlik options_ident""",
        METHOD,
    ),
    **refused("Harvey_scale_factor", "under `lik_init=2` the first variance is always 10", "data"),
    **refused("dataset", "lede reads only `datafile`", "data"),
    **harmless(
        "ep ms bvar shock_decomp plot_shock_decomp conditional_forecast parameter_set",
        "bears only on a computation that lede does not do",
    ),
    **refused("ACES_solver", "lede does not solve models under partial information", "rule"),
    **refused("logged_steady_state", "lede keeps the steady state in levels", "rule"),
    **refused("terminal_condition", "lede takes terminal values from `initval` and `endval`", "path"),
}
