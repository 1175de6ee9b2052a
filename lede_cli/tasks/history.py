"""What the results about a sample share: their units, their dates, and the variables that the data leave open."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.errors import Note, listing
from lede_cli.problem.estimation import ObservedModel
from lede_cli.problem.problem import Problem
from lede_cli.report.named import Names, picked, positions
from lede_cli.report.pictures import Gauge
from lede_cli.report.table import Rows, Table
from lede_cli.tasks.gauges import own_units, rule_gauges
from lede_cli.tasks.series import level_units


class History:
    """Some variables of a model with data. A deviation of theirs is reported times `scales`, around `baselines`.

    The filter works in the model's own units, so --log changes how a result is shown, and not what is inferred.
    """

    def __init__(self, model: ObservedModel, variables: Names) -> None:
        self.model, self.dates, self.periods = model, model.sample.dates, len(model.sample.values)
        info, problem = model.solution.info, model.problem
        self.rows: Indices = positions(variables, info.shown, "variable")
        self.names, self.captions = picked(info.shown, self.rows), info.captions(self.rows)
        self.scales = np.ones(len(self.rows))
        if model.estimation.log and not problem.defaults.loglinear:
            logged = Problem(problem.execution, problem.command, model.estimation.log)
            logged.point = problem.point
            info = info._replace(logged=logged.logged)
            self.scales = 1 / logged.units[self.rows]
        info = info._replace(is_percent=model.estimation.problem.is_percent)
        self.scales *= info.scale
        offsets, self.units = level_units(info)
        self.baselines, self.is_logged = offsets[self.rows], bool(info.logged[self.rows].any())
        self._logged = info.logged[: len(info.shown)]
        self._is_observed = model.space.observed[:, None] == self.rows

    def levels(self, deviations: Array, offsets: Array) -> Array:
        """Periods × these variables, given all variables' deviations and the observables' offsets."""
        trends = (offsets - self.model.levels) @ self._is_observed
        return (deviations[:, self.rows] + trends) * self.scales + self.baselines

    def data(self, number: int) -> Array | None:
        """The observations of one of these variables, in the units of `levels`."""
        for column in np.flatnonzero(self._is_observed[:, number]):
            gaps = self.model.sample.values[:, column] - self.model.levels[column]
            return gaps * self.scales[number] + self.baselines[number]
        return None

    def baseline(self, number: int) -> float | None:
        """The steady state, for a picture, unless a trend or a mean takes the variable away from it."""
        is_moved = (self.model.offsets != self.model.levels).any(axis=0) @ self._is_observed[:, number]
        return None if is_moved else float(self.baselines[number])

    def gauges(self, plain: str = "levels") -> dict[str, Gauge]:
        """For a picture. `plain` is the units of a variable that has no log."""
        units = own_units(self._logged, self.model.estimation.problem.is_percent, plain)
        return rule_gauges(self.model.solution, self.rows, self.scales, units)

    def axis(self, ahead: int = 0) -> tuple[Array, str]:
        """The horizontal axis of a picture of the sample and that many periods after it, with its label."""
        if self.dates:
            return np.concatenate((self.dates.years, self.dates.following(ahead).years)), "date"
        return np.arange(1, self.periods + ahead + 1), "period"

    @property
    def date_column(self) -> list[str]:
        return ["date"] if self.dates else []

    def dated(self, keys: Sequence[str], values: Array, ahead: bool = False) -> Rows:
        """A row for each period of the sample, or `ahead` of it."""
        first = self.periods + 1 if ahead else 1
        dates = self.dates and (self.dates.following(len(values)) if ahead else self.dates)
        labels = [(label,) for label in dates.labels] if dates else ()
        return Rows([(*keys, first + row) for row in range(len(values))], values, labels)

    def table(self, name: str, title: str, columns: Sequence[str], values: Array) -> Table:
        return Table(name, title, ["period"], columns, lambda: [self.dated((), values)], trailing=self.date_column)

    def warn_of_unknown(self, values: Array, what: str) -> None:
        """`values` has a column for each of these variables, with NaN where a diffuse start is not resolved."""
        if unknown := picked(self.names, np.flatnonzero(np.isnan(values).any(axis=0))):
            message = f"the data never reveal the level of {listing(unknown)}, which has a unit root, so {what}"
            self.model.solution.info.notify(Note(message, warning=True))
