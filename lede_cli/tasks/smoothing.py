"""The variables, shocks and measurement errors that best explain the data."""

from __future__ import annotations

import numpy as np

from lede_cli.errors import Note
from lede_cli.problem.estimation import ObservedModel
from lede_cli.report.named import Named, Names, check_cells, picked
from lede_cli.report.pictures import Line, Multiples, Panel
from lede_cli.report.result import Result
from lede_cli.report.table import Report, hidden
from lede_cli.tasks.history import History
from lede_cli.tasks.singularity import smoothed


class Smoothing(Result):
    """`smoothed`, `updated`, `shocks` and `measurement_errors` give paths from period 1, as in `smoothed["y"]`.

    `updated` uses the data up to each period, and the others use them all. What the data do not reveal is NaN.
    """

    def __init__(self, model: ObservedModel, variables: Names = None) -> None:
        self._history = history = History(model, variables)
        check_cells(history.periods, len(model.space.impact))
        found, noisy = smoothed(model), np.flatnonzero(model.space.errors.diagonal())
        self.variables, self.dates = history.names, history.dates.labels if history.dates else None
        self.smoothed = Named(history.levels(found.variables, model.offsets).T, variable=history.names)
        self.updated = Named(history.levels(found.updated, model.offsets).T, variable=history.names)
        self.shocks = Named(found.shocks.T, shock=model.solution.shocks)
        self.measurement_errors = Named(found.errors.T[noisy], observable=picked(model.sample.names, noisy))
        history.warn_of_unknown(self.smoothed.values.T, "it is left empty")
        if (early := np.isnan(self.updated.values) & ~np.isnan(self.smoothed.values)).any():
            last = np.flatnonzero(early.any(axis=0))[-1] + 1
            message = f"some updated values are empty up to period {last}: the data had not yet revealed a unit root"
            model.solution.info.notify(Note(message))

    def _summary(self) -> str:
        return f"{len(self.variables)} variables over {self._history.periods} periods"

    def report(self) -> Report:
        """The tables of `lede smooth`."""
        history = self._history
        smooth, updated, shocks, errors = (
            history.table(name, title, list(map(str, *paths.axes.values())), paths.values.T)
            for name, title, paths in (
                ("smoothed", f"Given all the data, in {history.units}", self.smoothed),
                ("updated", f"Given the data so far, in {history.units}", self.updated),
                ("shocks", "Shocks, in their own units", self.shocks),
                ("measurement_errors", "Measurement errors", self.measurement_errors),
            )
        )
        tables = [smooth, hidden(updated), shocks, errors if errors.values else hidden(errors)]
        return Report(tables, picture=self._picture)

    def _picture(self) -> Multiples:
        history, panels = self._history, []
        x, label = history.axis()
        for number, (caption, path) in enumerate(zip(history.captions.values(), self.smoothed.values)):
            lines = [Line("smoothed", x, path)]
            if (data := history.data(number)) is not None:
                lines.append(Line("data", x, data, dotted=True))
            panels.append(Panel(caption, lines, history.baseline(number)))
        return Multiples(panels, label, history.units).gauged(history.gauges())
