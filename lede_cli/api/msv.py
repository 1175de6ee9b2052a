"""The MSV solutions as a result."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from lede_cli.analysis.one_equation import number_text
from lede_cli.api.named import check_cells, picked, positions
from lede_cli.api.solution import Solution
from lede_cli.errors import Note, SingularError, UsageError, counted, listing
from lede_cli.report.table import Cell, Report, Rows, Table, record_table
from lede_cli.solvers.msv import Candidate, MsvSearch

if TYPE_CHECKING:
    from lede_cli.api.case import Case

DEFAULT_LIMIT = 500


def _count_text(count: int) -> str:
    return f"{count:,}" if count < 10**30 else f"about 10^{int(count.bit_length() * 0.30103)}"


def _id_cell(id: int) -> Cell:
    """Readers of JSON lose the digits of a larger integer."""
    return id if id < 2**53 else str(id)


class MsvSolutions:
    """`candidates` holds each one's id, status, roots and, if it is actual, its `rule` with `A` and `impact`.

    `total` is the number that meet the filters, which is larger if `limit` cut the list.
    """

    def __init__(self, case: Case, stable: bool, states_only: bool, limit: int) -> None:
        self._case = case
        self.total, self.candidates = 0, list[Candidate]()
        if case.determinacy.verdict == "singular":
            case.notify(
                Note("the model is singular, so its solutions cannot be listed; `lede check` says why", warning=True)
            )
            return
        search = MsvSearch(case.system, case.determinacy.cut)
        self.total = search.count(stable, states_only)
        listed = min(self.total, limit)
        if listed:
            check_cells(listed, case.system.size, case.system.size)
        if self.total > limit:
            filters = {"--stable": (True, False), "--states-only": (False, True), "both": (True, True)}
            left = ", ".join(f"{flag} {_count_text(search.count(*kept))}" for flag, kept in filters.items())
            message = f"there are {_count_text(self.total)} candidates, and only the first {limit:,} are listed"
            case.notify(Note(f"{message}. Raise --limit, or narrow them (what each leaves: {left})", warning=True))
        self.candidates = search.candidates(stable, states_only, limit)
        if self.total > 1 and (repeated := search.continuum_roots()):
            roots = listing(map(number_text, repeated), quote="")
            message = "the solutions that take only some of its copies form a continuum, of which these are a sample"
            case.notify(Note(f"a root is repeated ({roots}): {message}"))
        elif self.total > 1 and search.repeated_roots():
            case.notify(Note("a root is repeated, so several candidates can be the same solution"))

    @property
    def actual(self) -> list[Candidate]:
        return [candidate for candidate in self.candidates if candidate.rule]

    def report(self, variables: Iterable[str] | None = None, shocks: Iterable[str] | None = None) -> Report:
        model = self._case.model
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


def msv_solution(case: Case, id: int) -> Solution:
    if case.determinacy.verdict == "singular":
        raise case.failure(repairs=False)
    search = MsvSearch(case.system, case.determinacy.cut)
    if not 1 <= id <= search.count():
        raise UsageError(f"there is no MSV candidate {id}: the model has {_count_text(search.count())}")
    found = search.candidate(id)
    if found.rule is None:
        raise UsageError(f"MSV candidate {id} is {found.status}, not an actual solution; `lede msv` lists them")
    if np.isnan(found.rule.impact).any():
        raise SingularError(f"MSV solution {id} does not determine the response to shocks")
    sentence = f"This is MSV solution {id}, which is {'stable' if found.stable else 'explosive'}."
    setting = case.setting()._replace(states=tuple(map(case.model.lagged_name, found.rule.lagged)), choice=sentence)
    if not found.stable:
        case.notify(Note(f"MSV solution {id} is explosive", warning=True))
    return Solution(found.rule, case.determinacy, setting)
