"""The linear system and its verdict as results."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from lede_cli.api.named import picked, positions
from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel
from lede_cli.report.pictures import RootPlot
from lede_cli.report.table import Cell, Report, Table, hidden, matrix_table, record_table
from lede_cli.solvers.first_order import Determinacy, with_exact_roots
from lede_cli.solvers.linear_system import LinearSystem


class Check:
    """`roots` are in rising modulus: one for each lagged and each led variable."""

    def __init__(self, determinacy: Determinacy, system: LinearSystem) -> None:
        self._determinacy = determinacy
        self._system = system
        self.verdict = determinacy.verdict
        self.explosive = determinacy.explosive
        self.needed = determinacy.needed
        self.degree = determinacy.degree
        self.reason = determinacy.reason
        self.sentence = determinacy.sentence

    def __repr__(self) -> str:
        return f"<Check: {self.sentence}>"

    @cached_property
    def exact(self) -> Determinacy:
        return with_exact_roots(self._system, self._determinacy)

    @property
    def roots(self) -> Array:
        return self.exact.roots

    @property
    def kinds(self) -> list[str]:
        return self.exact.kinds

    def tables(self) -> list[Table]:
        def summary() -> list[tuple[Cell, ...]]:
            return [(self.verdict, self.explosive, self.needed, self.degree, self.kinds.count("unit"), self.reason)]

        def roots() -> list[tuple[Cell, ...]]:
            return [(r.real + 0.0, r.imag + 0.0, abs(r), kind) for r, kind in zip(self.roots.tolist(), self.kinds)]

        columns = ["verdict", "explosive", "needed", "degree", "unit_roots", "reason"]
        return [
            record_table("summary", "Summary", columns, summary),
            record_table("roots", "Roots", ["real", "imag", "modulus", "kind"], roots),
        ]

    def picture(self) -> RootPlot:
        return RootPlot(self.roots, self.kinds)

    def report(self) -> Report:
        summary, roots = self.tables()
        return Report([hidden(summary), roots._replace(shown=bool(self.kinds))], [self.sentence], self.picture)


class Linearization:
    """E[α0 z(t+1) + α1 z(t) + α2 z(t−1)] + β ε(t) = 0. `variables` names z, helpers such as `p(-1)` included."""

    def __init__(self, model: CompiledModel, system: LinearSystem, in_logs: bool) -> None:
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
        self._in_logs = in_logs

    def report(self, variables: Iterable[str] | None = None, shocks: Iterable[str] | None = None) -> Report:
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
