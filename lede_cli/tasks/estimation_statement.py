"""Does the `estimation` statement of a run."""

from __future__ import annotations

import os

import numpy as np

from lede_cli.errors import Note, SearchError, listing
from lede_cli.language import syntax as s
from lede_cli.language.option_review import treatment_of
from lede_cli.language.options.treatments import METHOD
from lede_cli.problem.drawn import observed_at
from lede_cli.problem.estimation import Estimation, ObservedModel
from lede_cli.problem.problem import Problem
from lede_cli.tasks import posterior_bands as bands
from lede_cli.tasks.data_run import DataRun
from lede_cli.tasks.estimate import Estimate
from lede_cli.tasks.forecast import forecast_from_data
from lede_cli.tasks.likelihood import Likelihood
from lede_cli.tasks.moments import Moments
from lede_cli.tasks.responses import Responses, impulse_responses

_DRAWS_BY_DEFAULT = 20000


def estimate(run: DataRun, problem: Problem, command: s.Command) -> None:
    estimation = Estimation(problem)
    options = estimation.options
    if "order" in command.options and options.count("order", 1) > 1 and not problem.model.linear:
        run.record.errors.append(run.execution.script.error(command.at, "`estimation` was done at order 1 only"))
    search = options.text("mode_compute") not in ("0", "0.0")
    wanted = options.count("mh_replic", _DRAWS_BY_DEFAULT) > 0 or options.flag("load_mh_file")
    # With neither a mode to find nor one to read, Dynare stops after the smoother.
    will_draw = bool(estimation.priors) and wanted
    result = None
    if estimation.names and (search or will_draw or options.text("mode_file")):
        _say_what_is_not_needed(problem, command, search, will_draw)
        result = _estimated(run, estimation, search, will_draw)
        model = estimation.at(result.value.values)
    else:
        model = run.checked(estimation.at())
        run.record.keep(Likelihood(model).report())
        run.sets = {
            "posterior_mode" if estimation.priors else "mle_mode": dict(zip(estimation.names, model.values.tolist()))
        }
    run.leave("estimated.of_estimation", model, result)
    run.keep_smoothed(problem, model, is_shown=False, draws=options.flag("smoother"))
    variables = run.variables(problem)
    if result and result.sampled:
        _over_draws(run, problem, result, variables)
    else:
        _at_one_point(run, problem, model, variables)
    run.adopt(model)


def _say_what_is_not_needed(problem: Problem, command: s.Command, search: bool, will_draw: bool) -> None:
    tuning = [
        name for name in command.options if (found := treatment_of("estimation", name)) and found.remark == METHOD
    ]
    tuning += [
        name
        for name, is_idle in (("mode_compute", search), ("mh_replic", will_draw))
        if is_idle and name in command.options
    ]
    if tuning:
        how = "tunes its own search" + ", and draws until the chains have converged" * will_draw
        problem.notify(Note(f"lede {how}; it does not need {listing(sorted(tuning), 12)}"))


def _estimated(run: DataRun, estimation: Estimation, search: bool, will_draw: bool) -> Estimate:
    options, execution = estimation.options, run.execution
    chains = options.count("mh_nblocks", 0)
    with run.record.progress() as progress:
        result = Estimate(
            estimation,
            draws=None if will_draw else 0,
            chains=chains if chains > 1 else None,
            seed=execution.workspace().seed if execution.has_workspace() else 0,
            progress=progress,
            search=search,
            level=options.number("mh_conf_sig", 0.9),
        )
    if not result.finished:
        raise KeyboardInterrupt
    draws = run.draws(estimation.problem)
    run.record.keep(result.report(), draws=draws and will_draw)
    if draws and options.flag("mode_check"):
        run.record.keep(result.report("slices")._replace(tables=[]), draws=True)
    if not result.converged and (search or will_draw):
        place = estimation.command and execution.place(estimation.command.at)
        run.record.errors.append(SearchError("this estimation has not converged; do not report its numbers", place))
    named = {"posterior_mode" if estimation.priors else "mle_mode": result.mode.values}
    if result.sampled:
        named |= {
            "posterior_mean": result.mean.values,
            "posterior_median": np.median(result.sampled.values, axis=(0, 1)),
        }
    run.sets = {name: dict(zip(result.parameters, values.tolist())) for name, values in named.items()}
    if search:
        _save_mode(run, result)
    return result


def _save_mode(run: DataRun, result: Estimate) -> None:
    """Where Dynare does, for a later `mode_file` or `load`."""
    from lede_cli.matlab.faults import MatlabError
    from lede_cli.matlab.saving import write_mat
    from lede_cli.tasks.dynare.estimated import mode_variables

    files, stem = run.execution.workspace().files, run.execution.script.stem
    try:
        files.mkdir(files.resolve(os.path.join(stem, "Output")))
        files.write(files.resolve(os.path.join(stem, "Output", f"{stem}_mode.mat")), write_mat(mode_variables(result)))
    except MatlabError as error:
        run.execution.notify(Note(f"the mode file was not saved: {error.message}", warning=True))


def _at_one_point(run: DataRun, problem: Problem, model: ObservedModel, variables: list[str] | None) -> None:
    options = model.estimation.options
    if periods := options.count("forecast", 0):
        level = options.number("conf_sig", 0.9)
        run.record.keep(forecast_from_data(model, periods, level, variables).report(), draws=run.draws(problem))
        run.leave("smoothed.of_data_forecast", model, periods, level, problem.defaults.variables)
    if idle := [name for name in ("bayesian_irf", "moments_varendo") if options.flag(name)]:
        problem.notify(Note(f"as in Dynare, {listing(idle)} does nothing without draws from a posterior"))


def _over_draws(run: DataRun, problem: Problem, result: Estimate, variables: list[str] | None) -> None:
    estimation, draws, level = result.estimation, result.posterior_draws(), result.level
    options, listed = estimation.options, problem.defaults.variables

    def at(values: dict[str, float], quiet: bool) -> ObservedModel:
        return observed_at(estimation, values, quiet)

    if options.flag("bayesian_irf") and (periods := options.count("irf", 40)):
        size = 100.0 if options.flag("relative_irf") else None

        def responses(names: list[str] | None) -> bands.AtDraw[Responses]:
            return lambda *draw: impulse_responses(
                at(*draw).solution, periods, size, variables=names, shocks=problem.defaults.shocks
            )

        run.record.keep(
            bands.responses(draws, responses(variables), level).report(), draws=run.draws(problem), part="irf"
        )
        run.leave("estimated.of_responses", draws, responses(listed), level)
    if options.flag("moments_varendo"):
        horizons = [int(number) for number in options.numbers("conditional_variance_decomposition")] or None

        def moments(names: list[str] | None) -> bands.AtDraw[Moments]:
            return lambda *draw: Moments(at(*draw).solution, options.count("ar", 5), None, horizons, names)

        run.record.keep(bands.moments(draws, moments(variables), level).report(), part="moments")
        run.leave("estimated.of_moments", draws, moments(listed), bool(horizons), level)
    if ahead := options.count("forecast", 0):
        found = bands.forecast(
            draws, lambda *draw: forecast_from_data(at(*draw), ahead, level, variables), bands.MOST_WITH_SMOOTHER
        )
        run.record.keep(found.report(), draws=run.draws(problem))
        run.leave(
            "estimated.of_forecasts", draws, lambda *draw: forecast_from_data(at(*draw), ahead, level, listed), level
        )
    if options.flag("smoother") or options.flag("filtered_vars"):
        run.leave("estimated.of_smoothers", draws, at, options, level)
