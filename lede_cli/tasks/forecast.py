"""Forecasts with their error bands."""

from __future__ import annotations

import statistics
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.errors import UsageError, counted
from lede_cli.problem.solved import SolvedModel
from lede_cli.problem.start import Start, initial_states
from lede_cli.report.named import Named, Names, check_cells, picked, positions
from lede_cli.report.pictures import Gauge, Line, Multiples, Panel
from lede_cli.report.result import Result
from lede_cli.report.table import Report, Rows, Table
from lede_cli.script.path_setup import apply_known_shocks
from lede_cli.solvers.linear.responses import cholesky, propagate
from lede_cli.solvers.paths import rule_paths
from lede_cli.tasks.basis import Basis
from lede_cli.tasks.gauges import level_gauges
from lede_cli.tasks.series import level_units

if TYPE_CHECKING:
    from lede_cli.problem.estimation import ObservedModel


_COLUMNS = ("mean", "std_error", "lower", "upper")


class Forecast(Result):
    """`mean`, `std_error`, `lower` and `upper` give paths from period 1, as in `forecast.mean["y"]`.

    A variable is reported as its deviation times `scales`, plus `baselines`. `last_root` is a root of the variance of
    the states in period 0.
    """

    date_column: Sequence[str] = ()

    # The smoothed history that leads up to it, and the number of posterior draws that it is mixed from.
    past: Array = np.zeros(0)
    draws = 0
    basis = Basis()

    def __init__(self, solution: SolvedModel, periods: int, start: Start, level: float, variables: Names) -> None:
        info, rule = solution.info, solution.rule
        rows = positions(variables, info.shown, "variable")
        check_cells(periods, len(rule.impact), len(info.shocks) + 4)
        offsets, self.units = level_units(info)
        self.basis = Basis.of(info, rows)
        pushes = _announced(solution, periods)
        path = rule_paths.driven(rule, initial_states(info, rule.lagged, start), pushes)[:periods, rows]
        mean = (path * info.scale + offsets[rows]).T
        self._set_band(picked(info.shown, rows), mean, _shock_errors(solution, periods, rows) * info.scale, level)
        self._captions, self.baselines, self._periods = info.captions(rows), offsets[rows], periods
        self.gauges: Callable[[], dict[str, Gauge]] = partial(level_gauges, solution, rows)
        self.scales, self.last_root = np.full(len(rows), info.scale), np.zeros((len(rule.lagged), 0))

    def rows(self, keys: Sequence[str], values: Array) -> Rows:
        """For a table with a row for each period."""
        return Rows([(*keys, period + 1) for period in range(len(values))], values)

    def axis(self) -> tuple[Array, str]:
        """The periods' places in a picture, and its label."""
        return np.arange(1, self._periods + 1), "periods ahead"

    def baseline(self, number: int) -> float | None:
        """Where a picture marks this variable's steady state."""
        return float(self.baselines[number])

    @np.errstate(all="ignore")
    def _set_band(self, names: tuple[str, ...], mean: Array, errors: Array, level: float) -> None:
        if not 0 < level < 1:
            raise UsageError("the level of a forecast band must be between 0 and 1, such as 0.9")
        half = statistics.NormalDist().inv_cdf(0.5 + level / 2) * errors
        parts = [Named(part, variable=names).counting("horizon") for part in (mean, errors, mean - half, mean + half)]
        self.mean, self.std_error, self.lower, self.upper = parts
        self.level = level

    def _values(self, name: str) -> Array:
        return np.column_stack([getattr(self, column)[name] for column in _COLUMNS])

    def _fan(self, name: str) -> list[tuple[Array, Array]]:
        """The inner band is one standard error, unless the outer one is narrower."""
        mean, error, lower, upper = self._values(name).T
        return [(lower, upper), (np.maximum(lower, mean - error), np.minimum(upper, mean + error))]

    @property
    def _parameters(self) -> str:
        return f" It also covers doubt about the parameters, over {counted(self.draws, 'draw')}." if self.draws else ""

    @property
    def _bands(self) -> str:
        return f"bands: one standard error, and {100 * self.level:g}%"

    def outline(self) -> Multiples:
        """The means with their outer bands alone, to be laid over other forecasts."""
        x, label = self.axis()
        panels = [
            Panel(
                caption,
                [Line("", x, self.mean[name], (self.lower[name], self.upper[name]))],
                self.baseline(self.mean.axes["variable"].index(name)),
            )
            for name, caption in self._captions.items()
        ]
        return Multiples(panels, f"{label} (bands: {100 * self.level:g}%)", self.units).gauged(self.gauges())

    def report(self) -> Report:
        """The tables of `lede forecast`."""

        def parts() -> Iterator[Rows]:
            for name in self._captions:
                yield self.rows([name], self._values(name))

        def picture() -> Multiples:
            x, panels = np.arange(1, self._periods + 1), []
            for (name, caption), baseline in zip(self._captions.items(), self.baselines.tolist()):
                panels.append(Panel(caption, [Line("", x, self.mean[name], b) for b in self._fan(name)], baseline))
            return Multiples(panels, f"periods ahead ({self._bands})", self.units).gauged(self.gauges())

        lead = f"In {self.units}, with a {100 * self.level:g}% band for the shocks to come.{self._parameters}"
        return Report([_table(parts)], [lead], picture)


def _table(parts: Callable[[], Iterator[Rows]]) -> Table:
    return Table("forecast", "Forecast of", ["variable", "period"], _COLUMNS, parts, grouped=True)


@np.errstate(all="ignore")
def _shock_errors(solution: SolvedModel, periods: int, rows: Indices) -> Array:
    """Variable × period: the standard deviation of what the shocks to come will add."""
    responses = propagate(solution.rule, solution.rule.impact @ cholesky(solution.info.covariance()), periods, rows)
    return np.sqrt((responses**2).sum(axis=2).cumsum(axis=0)).T


class ForecastFromData(Forecast):
    """z(T + h) has the mean Aʰ E[z(T)], and the variance Aʰ Var[z(T)] A′ʰ + Σ_j Aʲ B Σ B′ A′ʲ over j < h.

    `shock_error` is the part of `std_error` that would be left if the last state were known.
    """

    def __init__(self, model: ObservedModel, periods: int, level: float, variables: Names) -> None:
        # A forecast without data does not pay for the filter.
        from lede_cli.solvers.filtering.smoother import ahead
        from lede_cli.tasks.history import History
        from lede_cli.tasks.singularity import smoothed

        self._history = history = History(model, variables)
        solution, rule, rows = model.solution, model.solution.rule, history.rows
        check_cells(periods, len(rule.impact), len(solution.shocks) + 4)
        found, self.basis = smoothed(model), Basis.of(solution.info, rows)
        mean, doubt = ahead(model.space, found.last, found.faint, periods)
        mean += rule_paths.driven(rule, np.zeros(len(rule.lagged)), _announced(solution, periods))[:periods]
        self.shock_error = Named(
            _shock_errors(solution, periods, rows) * history.scales[:, None], variable=history.names
        ).counting("horizon")
        errors = np.hypot(self.shock_error.values, (doubt[:, rows] * history.scales).T)
        self._set_band(history.names, history.levels(mean, model.offsets_ahead(periods)).T, errors, level)
        self.past, self._periods = history.levels(found.variables, model.offsets).T, periods
        self.dates = history.dates.following(periods).labels if history.dates else None
        history.warn_of_unknown(self.mean.values.T, "its forecast is left empty")
        self._captions, self.gauges = history.captions, history.gauges
        self.scales, self.baselines, self.units = history.scales, history.baselines, history.units
        self.last_root, self.date_column = found.last_root, history.date_column

    def rows(self, keys: Sequence[str], values: Array) -> Rows:
        """For a table with a row for each period, counted on from the sample's."""
        return self._history.dated(keys, values, ahead=True)

    def axis(self) -> tuple[Array, str]:
        """The periods' places in a picture, and its label."""
        x, label = self._history.axis(self._periods)
        return x[-self._periods :], label

    def baseline(self, number: int) -> float | None:
        """Where a picture marks this variable's steady state, unless it has a trend."""
        return self._history.baseline(number)

    def report(self) -> Report:
        """The table of `lede forecast --data`. Its periods count on from the sample's."""
        history = self._history
        table = _table(lambda: (self.rows([name], self._values(name)) for name in history.names))
        lead = (
            f"In {history.units}, from the end of the data. The {100 * self.level:g}% band covers the shocks to come"
            f" and doubt about the last state.{self._parameters} It leaves out measurement errors"
            + ("." if self.draws else " and doubt about the parameters.")
        )
        return Report([table._replace(trailing=history.date_column)], [lead], self._picture)

    def _picture(self) -> Multiples:
        history, panels = self._history, []
        (x, label), end = history.axis(self._periods), history.periods
        recent = slice(max(end - max(2 * self._periods, 24), 0), end)
        for number, (name, caption) in enumerate(history.captions.items()):
            past = self.past[number]
            lines = [Line("smoothed", x[recent], past[recent])]
            if (data := history.data(number)) is not None:
                lines.append(Line("data", x[recent], data[recent], dotted=True))
            for band in self._fan(name):
                mean, lower, upper = (np.append(past[-1], path) for path in (self.mean[name], *band))
                lines.append(Line("forecast", x[end - 1 :], mean, (lower, upper)))
            panels.append(Panel(caption, lines, history.baseline(number)))
        return Multiples(panels, f"{label} ({self._bands})", history.units).gauged(self.gauges())


def forecast_from_data(model: ObservedModel, periods: int, level: float, variables: Names) -> ForecastFromData:
    """From the last smoothed state, with any trend going on."""
    return ForecastFromData(model, periods, level, variables)


def _announced(solution: SolvedModel, periods: int) -> Array:
    """What the announced values of `varexo_det` shocks add to each period, for at least this many periods."""
    problem, size = solution.info.problem, len(solution.rule.impact)
    first = len(problem.model.variables) + len(problem.model.shocks) if problem else 0
    announced = [shock for shock in problem.execution.state.known_shocks if shock.source >= first] if problem else []
    if not problem or not announced:
        return np.zeros((periods, size))
    if solution.info.choice:
        raise UsageError("a forecast with announced `varexo_det` shocks needs the unique stable solution")
    problem.execution.require_part("path", "the forecast")
    model, (lag, lead) = problem.model, problem.model.reach
    horizon = max(periods, *(shock.last + lag for shock in announced))
    check_cells(horizon, size)
    steady = problem.point.levels[:, None]
    values = np.repeat(steady, lag + horizon + lead, axis=1)
    apply_known_shocks(problem.execution, problem.execution.state, values[:, lag:], strict=False)
    values[:first] = steady[:first]
    forcing = rule_paths.known_forcing(model, problem.point, (values - steady)[len(model.variables) :], lag, horizon)
    return rule_paths.anticipated(problem.system, solution.rule, forcing)
