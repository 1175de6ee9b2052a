"""The steady state as a result."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from typing import Self

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.report.named import Named, Names, picked, positions
from lede_cli.report.table import Cell, Report, Table, hidden, matrix_table, record_table


class SteadyState(Named):
    """`steady["k"]` is a variable's value, and `steady.parameters["beta"]` a parameter's."""

    def __init__(self, model: CompiledModel, point: Point, levels: Array, in_logs: bool) -> None:
        super().__init__(levels[: len(model.shown)], variable=model.shown)
        self.parameters = Named(point.parameters, parameter=list(model.parameter_numbers))
        self._model = model
        self._point = point
        self._in_logs = in_logs
        self._shown: Names = None

    def showing(self, variables: Names) -> Self:
        """The same steady state, whose table has these variables."""
        other = copy.copy(self)
        other._shown = variables
        return other

    def report(self, variables: Iterable[str] | None = None) -> Report:
        """The tables of `lede steady`."""
        model = self._model
        rows = positions(self._shown if variables is None else variables, model.shown, "variable")
        title = "Steady state, in logs" if self._in_logs else "Steady state"
        values = matrix_table(
            "steady_state",
            title,
            "variable",
            picked(model.shown, rows),
            ["value"],
            lambda: self.values[rows, None],
        )
        names = list(model.parameter_numbers)
        parameters = matrix_table(
            "parameters", "Parameters", "parameter", names, ["value"], lambda: self.parameters.values[:, None]
        )
        return Report([values, parameters._replace(shown=bool(names)), hidden(residual_table(model, self._point))])


def residual_table(model: CompiledModel, point: Point) -> Table:
    """Left side − right side of each static equation at the point."""

    def rows() -> list[tuple[Cell, ...]]:
        with np.errstate(all="ignore"):
            residuals = (-np.diff(model.sides_at(point))).ravel().tolist()
        return [
            (model.labels[row].name, model.labels[row].place.line, residuals[row] + 0.0) for row in model.static_rows
        ]

    return record_table("residuals", "Residuals of the static equations", ["equation", "line", "residual"], rows)
