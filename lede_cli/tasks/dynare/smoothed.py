"""What the smoother, the decomposition and the forecast from data leave in `oo_`, in Dynare's layout.

As in `results`, each function takes `oo_` last, and gives it back with the variables to set.
"""

from __future__ import annotations

import statistics
from collections.abc import Iterable

import numpy as np

from lede_cli import limits
from lede_cli.arrays import Array
from lede_cli.errors import ModelError
from lede_cli.matlab.values import settled
from lede_cli.problem.estimation import ObservedModel
from lede_cli.report.named import Names, check_cells
from lede_cli.script.options import Options
from lede_cli.script.structures import Struct, column
from lede_cli.solvers.filtering.smoother import Smoothed, known, run_smoother
from lede_cli.tasks.decomposition import shock_parts
from lede_cli.tasks.dynare.results import Left
from lede_cli.tasks.forecast import forecast_from_data

_FILTERED = ("FilteredVariables", "FilteredVariablesKStepAhead")


def _fields(names: Iterable[str], paths: Iterable[Array]) -> Struct:
    return {name: column(path) for name, path in zip(names, paths)}


def of_smoother(model: ObservedModel, options: Options, results: Struct) -> Left:
    """Every variable is there, whichever the statement lists."""
    info, space = model.solution.info, model.space
    found, shown = run_smoother(space, model.deviations), len(info.shown)
    steady, is_observed = info.steady[:shown], space.observed[:, None] == np.arange(shown)
    horizons = _horizons(options)
    offsets = np.vstack((model.offsets, model.offsets_ahead(max(horizons, default=1))))
    trends, periods = (offsets - model.levels) @ is_observed, len(model.deviations)
    means = model.sample.means @ is_observed
    added: Struct = {
        "SmoothedVariables": _fields(info.shown, (found.variables[:, :shown] + steady + trends[:periods]).T),
        "UpdatedVariables": _fields(info.shown, (found.updated[:, :shown] + steady + trends[:periods]).T),
        "SmoothedShocks": _fields(info.shocks, found.shocks.T),
        "Smoother": {
            "loglinear": bool(model.problem.defaults.loglinear),
            "SteadyState": column(model.problem.point.variables[:shown]),
            "TrendCoeffs": column(model.slopes @ is_observed),
            "Trend": _fields(info.shown, (trends[:periods] - means).T),
            "Constant": _fields(info.shown, np.tile(steady + means, (periods, 1)).T),
        },
    }
    if space.errors.any():
        errors = np.where(np.isnan(model.deviations), np.nan, found.errors)
        added["SmoothedMeasurementErrors"] = _fields(model.sample.names, errors.T)
    if horizons:
        check_cells(len(trends), len(horizons) + 1, len(space.impact))
        forecasts = np.zeros((len(horizons) + 1, len(trends), shown)) + steady
        for levels, horizon in zip(forecasts, [1, *horizons]):
            dated = slice(horizon, horizon + periods)
            levels[dated] += _expected(model, found, horizon)[:, :shown] + trends[dated]
        added["FilteredVariables"] = _fields(info.shown, forecasts[0, 1 : periods + 1].T)
        added["FilteredVariablesKStepAhead"] = settled(forecasts[1:].transpose(0, 2, 1))
    return {**{name: value for name, value in results.items() if name not in _FILTERED}, **added}, {}


def _horizons(options: Options) -> list[int]:
    horizons = options.numbers("filter_step_ahead") or [1.0] * options.flag("filtered_vars")
    if any(horizon % 1 or not 1 <= horizon <= limits.PERIODS for horizon in horizons):
        message = f"`filter_step_ahead` needs whole numbers from 1 to {limits.PERIODS:,}"
        raise ModelError(message, options.place("filter_step_ahead"))
    return list(map(int, horizons))


def _expected(model: ObservedModel, found: Smoothed, horizon: int) -> Array:
    """Row t is E[z(t + horizon)] given the data up to t."""
    space = model.space
    carried = space.transition @ np.linalg.matrix_power(space.transition[space.lagged], horizon - 1)
    return np.array([known(carried @ x, carried @ d, found.faint) for x, d in zip(found.states, found.diffuse)])


def of_decomposition(model: ObservedModel, results: Struct) -> Left:
    """Variable × part × period, with a part for each shock whether or not they are grouped."""
    space, rows = model.space, np.arange(len(model.solution.info.shown))
    check_cells(len(model.deviations), len(rows), len(space.shocks) + 2)
    parts = shock_parts(space, run_smoother(space, model.deviations), np.eye(len(space.shocks)), rows)
    return {**results, "shock_decomposition": settled(parts)}, {}


def of_data_forecast(model: ObservedModel, periods: int, level: float, variables: Names, results: Struct) -> Left:
    """As in Dynare, these bands take the last state as known. Those that end in `_ME` add the measurement error."""
    forecast = forecast_from_data(model, periods, level, variables)
    names, mean = list(map(str, forecast.mean.axes["variable"])), forecast.mean.values
    widths = statistics.NormalDist().inv_cdf(0.5 + level / 2)
    half = widths * forecast.shock_error.values
    paths = {"Mean": _fields(names, mean), "HPDinf": _fields(names, mean - half), "HPDsup": _fields(names, mean + half)}
    for name, variance in zip(model.sample.names, model.space.errors.diagonal()):
        if name in names and model.space.errors.any():
            wider = widths * np.sqrt(forecast.shock_error[name] ** 2 + variance)
            paths.setdefault("HPDinf_ME", {})[name] = column(forecast.mean[name] - wider)
            paths.setdefault("HPDsup_ME", {})[name] = column(forecast.mean[name] + wider)
    return {**results, "forecast": paths}, {}
