"""The MSV solutions as a result."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from lede_cli.errors import Note, counted, listing
from lede_cli.problem.problem import Problem
from lede_cli.problem.selection import count_text
from lede_cli.report.named import check_cells, picked, positions
from lede_cli.report.table import Cell, Report, Rows, Table, record_table
from lede_cli.solvers.linear.msv import Candidate, MsvSearch
from lede_cli.tasks.one_equation import number_text

DEFAULT_LIMIT = 500


def _id_cell(id: int) -> Cell:
    """Readers of JSON lose the digits of a larger integer."""
    return id if id < 2**53 else str(id)


class MsvSolutions:
    """`candidates` holds each one's id, status, roots and, if it is actual, its `rule` with `A` and `impact`.

    `total` is the number that meet the filters, which is larger if `limit` cut the list.
    """

    def __init__(self, problem: Problem, stable: bool, states_only: bool, limit: int) -> None:
        self._problem = problem
        self.total, self.candidates = 0, list[Candidate]()
        if problem.determinacy.verdict == "singular":
            problem.notify(
                Note("the model is singular, so its solutions cannot be listed; `lede check` says why", warning=True)
            )
            return
        search = MsvSearch(problem.system, problem.determinacy.cut)
        self.total = search.count(stable, states_only)
        listed = min(self.total, limit)
        if listed:
            check_cells(listed, problem.system.size, problem.system.size)
        if self.total > limit:
            filters = {"--stable": (True, False), "--states-only": (False, True), "both": (True, True)}
            left = ", ".join(f"{flag} {count_text(search.count(*kept))}" for flag, kept in filters.items())
            message = f"there are {count_text(self.total)} candidates, and only the first {limit:,} are listed"
            problem.notify(Note(f"{message}. Raise --limit, or narrow them (what each leaves: {left})", warning=True))
        self.candidates = search.candidates(stable, states_only, limit)
        if self.total > 1 and (repeated := search.continuum_roots()):
            roots = listing(map(number_text, repeated), quote="")
            message = "the solutions that take only some of its copies form a continuum, of which these are a sample"
            problem.notify(Note(f"a root is repeated ({roots}): {message}"))
        elif self.total > 1 and search.repeated_roots():
            problem.notify(Note("a root is repeated, so several candidates can be the same solution"))

    @property
    def actual(self) -> list[Candidate]:
        """The candidates that are real solutions, and so have a `rule`."""
        return [candidate for candidate in self.candidates if candidate.rule]

    def report(self, variables: Iterable[str] | None = None, shocks: Iterable[str] | None = None) -> Report:
        """The tables of `lede msv`."""
        model = self._problem.model
        rows, chosen = positions(variables, model.shown, "variable"), positions(shocks, model.shocks, "shock")
        # A helper for a lead is a column only if some solution depends on its past.
        used = {int(index) for found in self.actual if found.rule for index in found.rule.lagged}
        lagged = sorted(used.union(range(len(model.shown)), model.timing.lagged.tolist()))

        def records() -> list[tuple[Cell, ...]]:
            return [(_id_cell(c.id), c.status, c.stable, c.states_only, _roots_text(c)) for c in self.candidates]

        def solutions() -> Iterator[Rows]:
            for found in self.candidates:
                if found.rule:
                    values = np.hstack((found.rule.A[rows][:, lagged], found.rule.impact[rows][:, chosen]))
                    yield Rows([(_id_cell(found.id), name) for name in picked(model.shown, rows)], values)

        columns = [*map(model.lagged_name, lagged), *picked(model.shocks, chosen)]
        stable = sum(candidate.stable for candidate in self.actual)
        lead = f"{counted(len(self.candidates), 'candidate')}: {len(self.actual)} actual, {stable} of them stable."
        tables = [
            record_table("candidates", "Candidates", ["id", "status", "stable", "states_only", "roots"], records),
            Table("solutions", "Solution", ["id", "variable"], columns, solutions, grouped=True),
        ]
        return Report(tables, [lead])


def _roots_text(candidate: Candidate) -> str:
    others = [number_text(root) for root in candidate.roots.tolist() if abs(root) > 1e-12]
    zeros = len(candidate.roots) - len(others)
    return ", ".join((["0"] * zeros if zeros <= 4 else [f"0 ({zeros} times)"]) + others)
