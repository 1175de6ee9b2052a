"""What `osr` and `conditional_forecast` leave in `oo_`. As in `results`, each function takes `oo_` last."""

from __future__ import annotations

import statistics

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.values import Cell, settled
from lede_cli.problem.estimation import ObservedModel
from lede_cli.problem.solved import SolvedModel
from lede_cli.script.layout import layout_of
from lede_cli.script.path_setup import history_of
from lede_cli.script.structures import Struct, column
from lede_cli.tasks.conditional import ConditionalForecast
from lede_cli.tasks.dynare.results import Left
from lede_cli.tasks.simple_rule import OptimalRule


def of_rule(rule: OptimalRule, results: Struct) -> Left:
    return {
        **results,
        "osr": {"objective_function": rule.loss, "optim_params": rule.to_dict(), "error_indicator": 0.0},
    }, {}


def _first_levels(forecast: ConditionalForecast, solution: SolvedModel) -> Array:
    if forecast.plain.past.size:
        return forecast.plain.past[:, -1]
    problem, count = solution.info.problem, len(solution.info.shown)
    assert problem is not None
    history = history_of(problem.execution, problem.execution.state, 1)
    if history is None:
        return problem.levels[:count]
    with np.errstate(all="ignore"):
        # A variable that `histval` leaves out is 0 there, and Dynare shows 0 for its log too.
        levels = history[:count, -1]
        return np.where(levels == 0, 0, np.log(levels)) if problem.defaults.loglinear else levels


def of_conditional(forecast: ConditionalForecast, source: SolvedModel | ObservedModel, results: Struct) -> Left:
    """Each path opens with period 0. As in Dynare, the bands take the last state as known, and leave the controlled
    shocks out even with nothing held.
    """
    solution = source if isinstance(source, SolvedModel) else source.solution
    names, first = solution.info.shown, _first_levels(forecast, solution)
    width, last = statistics.NormalDist().inv_cdf(0.5 + forecast.level / 2), max(period for _, period in forecast.held)
    held, free = (forecast.from_known_state(is_held) for is_held in (True, False))

    def paths(keys: tuple[str, ...], means: Array, errors: Array) -> Struct:
        bands = np.stack((means - width * errors, means + width * errors), axis=1)
        return {"Mean": dict(zip(keys, map(column, means))), "ci": dict(zip(keys, map(settled, bands)))}

    def from_period_0(means: Array, errors: Array) -> Struct:
        return paths(names, np.column_stack((first, means)), np.pad(errors.T[: len(names)], ((0, 0), (1, 0))))

    controlled = paths(forecast.using, held.shocks.T[:, :last], held.shock_errors.T[:, :last])
    controlled["ci"] = {name: settled(np.reshape(band, (2, -1))) for name, band in controlled["ci"].items()}
    in_rule = np.argsort(layout_of(forecast.problem.model).order) + 1
    added = {
        "controlled_variables": column(in_rule[sorted({names.index(name) for name, _ in forecast.held})]),
        "instruments": Cell.column(forecast.using),
        "cond": from_period_0(forecast.mean.values, held.errors),
        "controlled_exo_variables": controlled,
        "uncond": from_period_0(forecast.plain.mean.values, free.errors),
    }
    return {**results, "conditional_forecast": added}, {}
