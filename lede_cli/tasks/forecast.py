"""Forecasts with their error bands."""

from __future__ import annotations

import statistics
from collections.abc import Iterator

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import UsageError
from lede_cli.problem.solved import SolvedModel
from lede_cli.problem.start import Start, initial_states
from lede_cli.report.named import Named, Names, check_cells, picked, positions
from lede_cli.report.pictures import Line, Multiples, Panel
from lede_cli.report.table import Report, Rows, Table
from lede_cli.script.path_setup import apply_known_shocks
from lede_cli.solvers.linear.responses import cholesky, propagate
from lede_cli.solvers.paths import rule_paths
from lede_cli.tasks.series import level_units


class Forecast:
    """`mean`, `std_error`, `lower` and `upper` give paths from period 1, as in `forecast.mean["y"]`."""

    def __init__(self, solution: SolvedModel, periods: int, start: Start, level: float, variables: Names) -> None:
        info, rule = solution.info, solution.rule
        rows = positions(variables, info.shown, "variable")
        check_cells(periods, len(rule.impact), len(info.shocks) + 4)
        if not 0 < level < 1:
            raise UsageError("the level of a forecast band must be between 0 and 1, such as 0.9")
        offsets, self._units = level_units(info)
        pushes = _announced(solution, periods)
        mean = (
            rule_paths.driven(rule, initial_states(info, rule.lagged, start), pushes)[:periods, rows] + offsets[rows]
        ).T
        with np.errstate(all="ignore"):
            responses = propagate(rule, rule.impact @ cholesky(info.covariance()), periods, rows)
            errors = np.sqrt((responses**2).sum(axis=2).cumsum(axis=0)).T
            half = statistics.NormalDist().inv_cdf(0.5 + level / 2) * errors
            parts = [
                Named(part, variable=picked(info.shown, rows)) for part in (mean, errors, mean - half, mean + half)
            ]
        self.mean, self.std_error, self.lower, self.upper = parts
        self.level = level
        self._captions, self._baselines, self._periods = info.captions(rows), offsets[rows], periods

    def report(self) -> Report:
        """The tables of `lede forecast`."""
        columns = ["mean", "std_error", "lower", "upper"]

        def parts() -> Iterator[Rows]:
            for name in self._captions:
                keys = [(name, period + 1) for period in range(self._periods)]
                yield Rows(keys, np.column_stack([getattr(self, column)[name] for column in columns]))

        def picture() -> Multiples:
            x, panels = np.arange(1, self._periods + 1), []
            for (name, caption), baseline in zip(self._captions.items(), self._baselines.tolist()):
                mean, half = self.mean[name], self.upper[name] - self.mean[name]
                # The inner band of the fan is one standard error, unless the outer one is narrower.
                bands = [(mean - width, mean + width) for width in (half, np.minimum(half, self.std_error[name]))]
                panels.append(Panel(caption, [Line("", x, mean, band) for band in bands], baseline))
            return Multiples(
                panels, f"periods ahead (bands: one standard error, and {100 * self.level:g}%)", self._units
            )

        lead = f"In {self._units}, with a {100 * self.level:g}% band for the shocks to come."
        return Report(
            [Table("forecast", "Forecast of", ["variable", "period"], columns, parts, grouped=True)], [lead], picture
        )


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
