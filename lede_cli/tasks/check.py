"""The verdict and the roots as a result."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import LedeError
from lede_cli.limits import PREVIEWED_VARIABLES
from lede_cli.problem.problem import Problem
from lede_cli.report.pictures import RootPlot
from lede_cli.report.result import Result
from lede_cli.report.table import Cell, Report, Table, hidden, record_table
from lede_cli.solvers.linear.first_order import Determinacy, with_exact_roots
from lede_cli.solvers.linear.system import LinearSystem

if TYPE_CHECKING:
    from lede_cli.diagnosis.suspects import Suspect


class Check(Result):
    """`roots` are in rising modulus: one for each lagged and each led variable.

    With the `problem` behind the system, the result also has `suspects`.
    """

    def __init__(self, determinacy: Determinacy, system: LinearSystem, problem: Problem | None = None) -> None:
        self._problem = problem
        self._determinacy = determinacy
        self._system = system
        self.verdict = determinacy.verdict
        self.explosive = determinacy.explosive
        self.needed = determinacy.needed
        self.degree = determinacy.degree
        self.reason = determinacy.reason
        self.sentence = determinacy.sentence

    def _summary(self) -> str:
        return self.verdict

    def _preview(self) -> Report:
        return self.report() if self._system.size <= PREVIEWED_VARIABLES else Report([], [self.sentence])

    @cached_property
    def exact(self) -> Determinacy:
        """The verdict with its infinite roots told from large ones."""
        return with_exact_roots(self._system, self._determinacy)

    @property
    def roots(self) -> Array:
        """Complex, in rising modulus."""
        return self.exact.roots

    @property
    def kinds(self) -> list[str]:
        """For each root: `stable`, `unit`, `explosive` or `infinite`."""
        return self.exact.kinds

    @cached_property
    def suspects(self) -> list[Suspect]:
        """What an economist would query, each with its `line`, `variable`, `kind` and `reason`."""
        from lede_cli.diagnosis.suspects import suspects
        from lede_cli.script.search_causes import written_guesses

        if self._problem is None:
            return []
        try:
            sizes = np.sqrt(self._problem.covariance().diagonal())
        except LedeError:
            sizes = None  # The verdict does not need the shocks' sizes.
        guesses = written_guesses(self._problem.execution)
        return suspects(self._problem.model, self._problem.point, self._problem.determinacy.rule, sizes, guesses)

    def tables(self) -> list[Table]:
        """`summary` and `roots`."""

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
        """The roots against the unit circle."""
        return RootPlot(self.roots, self.kinds)

    def report(self) -> Report:
        """The tables of `lede check`."""
        summary, roots = self.tables()
        tables = [hidden(summary), roots._replace(shown=bool(self.kinds))]
        if self._problem:
            rows = [(found.line, found.variable, found.kind, found.reason) for found in self.suspects]
            table = record_table("suspects", "Suspects", ["line", "variable", "kind", "reason"], lambda: rows)
            tables.append(table._replace(shown=bool(rows)))
        return Report(tables, [self.sentence], self.picture)
