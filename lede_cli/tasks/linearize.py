"""The linear system as a result."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.problem.problem import Problem
from lede_cli.report.named import picked, positions
from lede_cli.report.result import Result
from lede_cli.report.table import Cell, Report, hidden, matrix_table, record_table


class Linearization(Result):
    """E[α0 z(t+1) + α1 z(t) + α2 z(t−1)] + β ε(t) = 0. `variables` names z, helpers such as `p(-1)` included."""

    def __init__(self, problem: Problem) -> None:
        model, system = problem.model, problem.system
        self.alpha0, self.alpha1, self.alpha2, self.beta = (
            system.alpha0,
            system.alpha1,
            system.alpha2,
            system.beta,
        )
        self.variables = model.system_names
        self.shocks = model.shocks
        helpers = [f"helper {name}" for name in self.variables[len(model.variables) :]]
        self.equations = [*(label.name for label in model.labels[: model.dynamic]), *helpers]
        self._in_logs = bool(problem.logged.any())

    def report(self, variables: Iterable[str] | None = None, shocks: Iterable[str] | None = None) -> Report:
        """The tables of `lede linearize`."""
        matrices = {"alpha0": self.alpha0, "alpha1": self.alpha1, "alpha2": self.alpha2, "beta": self.beta}
        return self.report_of(matrices, variables, shocks)

    def report_of(
        self, matrices: Mapping[str, Array], variables: Iterable[str] | None, shocks: Iterable[str] | None
    ) -> Report:
        """The tables of these four matrices, which may hold numbers or formulas."""
        parts: dict[str, tuple[Sequence[str], Array]] = {}
        for name, matrix in matrices.items():
            names, wanted = (self.shocks, shocks) if name == "beta" else (self.variables, variables)
            columns = positions(wanted, names, "shock" if name == "beta" else "variable")
            parts[name] = picked(names, columns), matrix[:, columns]

        def non_zeros() -> list[tuple[Cell, ...]]:
            return [
                (name, self.equations[row], names[column], matrix.item(row, column))
                for name, (names, matrix) in parts.items()
                for row, column in np.argwhere(matrix != (0 if matrix.dtype == float else "0"))
            ]

        units = "log deviations" if self._in_logs else "deviations"
        lead = f"E[alpha0 z(+1) + alpha1 z + alpha2 z(-1)] + beta e = 0, with z in {units} from the steady state."
        columns_named = ["matrix", "equation", "variable", "value"]
        tables = [
            record_table("coefficients", "Coefficients that are not zero", columns_named, non_zeros)._replace(
                repeated=3
            )
        ]
        tables += [
            hidden(matrix_table(name, name, "equation", self.equations, names, matrix.view))
            for name, (names, matrix) in parts.items()
        ]
        return Report(tables, [lead])
