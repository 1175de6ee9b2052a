"""The verdict and the roots as a result."""

from __future__ import annotations

from functools import cached_property

from lede_cli.arrays import Array
from lede_cli.report.pictures import RootPlot
from lede_cli.report.table import Cell, Report, Table, hidden, record_table
from lede_cli.solvers.linear.first_order import Determinacy, with_exact_roots
from lede_cli.solvers.linear.system import LinearSystem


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
        return Report([hidden(summary), roots._replace(shown=bool(self.kinds))], [self.sentence], self.picture)
