"""The MSV solutions as a result."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import Note, counted, listing
from lede_cli.problem.problem import Problem
from lede_cli.problem.selection import count_text
from lede_cli.report.named import check_cells, picked, positions
from lede_cli.report.result import Result
from lede_cli.report.table import Cell, Report, Rows, Table, record_table
from lede_cli.solvers.linear.msv import Candidate, MsvSearch
from lede_cli.tasks.equation_text import as_typed, is_small, number_text, rule_equations, units_text

DEFAULT_LIMIT = 500
_MOST_TOLD = 20
_REASONS = {
    "complex": "rejected: it splits a complex pair of roots, so its coefficients are not real",
    "singular": "rejected: its roots fit only some past values of the variables, not all",
    "explosive": "rejected: it solves the equations, but explodes",
    "stable": "kept: it solves the equations and does not explode",
    "loose": "rejected: it is stable, but gives no single response to shocks",
}


def _id_cell(id: int) -> Cell:
    """Readers of JSON lose the digits of a larger integer."""
    return id if id < 2**53 else str(id)


class MsvSolutions(Result):
    """`candidates` holds each one's id, status, roots and, if it is actual, its `rule` with `A` and `impact`.

    `total` is the number that meet the filters, which is larger if `limit` cut the list.
    """

    def __init__(self, problem: Problem, stable: bool, states_only: bool, limit: int) -> None:
        self._problem = problem
        self._kind = "stable " * stable + "states-only " * states_only + "candidate"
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
        typed = as_typed(variables, model.shown)
        rows, chosen = np.array(sorted(typed), int), positions(shocks, model.shocks, "shock")
        # A helper for a lead is a column only if some solution depends on its past.
        used = {int(index) for found in self.actual if found.rule for index in found.rule.lagged}
        lagged = sorted(used.union(range(len(model.shown)), model.timing.lagged.tolist()))

        def records() -> list[tuple[Cell, ...]]:
            return [
                (_id_cell(c.id), c.status, c.stable, c.states_only, _roots_text(c), _REASONS[_outcome(c)])
                for c in self.candidates
            ]

        def coefficients(found: Candidate) -> Array:
            assert found.rule
            return np.hstack((found.rule.A[rows][:, lagged], found.rule.impact[rows][:, chosen]))

        def solutions() -> Iterator[Rows]:
            for found in self.actual:
                yield Rows([(_id_cell(found.id), name) for name in names], coefficients(found))

        names, columns = picked(model.shown, rows), [*map(model.lagged_name, lagged), *picked(model.shocks, chosen)]
        headings = ["id", "status", "stable", "states_only", "roots", "reason"]
        tables = [
            record_table("candidates", "Candidates", headings, records),
            Table("solutions", "Solution", ["id", "variable"], columns, solutions, grouped=True),
        ]
        lead = self._opening()
        if len(self.candidates) > _MOST_TOLD or not all(
            is_small(np.nan_to_num(coefficients(found))) for found in self.actual
        ):
            return Report(tables, lead)
        if self.actual:
            lead[-1] += f" The rules below are {units_text(self._problem, len(chosen))}."
        for found in self.actual:
            rule = np.nan_to_num(coefficients(found))[np.searchsorted(rows, typed)]
            lead += [self._verdict_on(found), rule_equations([model.shown[row] for row in typed], columns, rule)]
        return Report([table._replace(retold=True) for table in tables], [*lead, *self._without_rules()])

    def _opening(self) -> list[str]:
        verdict, listed = self._problem.determinacy.sentence, len(self.candidates)
        if not listed:
            return [f"There is no {self._kind} to list. {verdict}"]
        kept = [found.id for found in self.actual if _outcome(found) == "stable"]
        among = f"the {'first ' * (self.total > listed)}{counted(listed, self._kind)}"
        named = f" ({'number' if len(kept) == 1 else 'numbers'} {listing(kept, quote='')})" if kept else ""
        return [
            f"Of {among}, {len(kept) or 'none'} {'are' if len(kept) > 1 else 'is'} kept{named}. {verdict}",
            "A candidate is a rule that gives today's variables from past values and shocks. "
            f"Each is built on a choice of {self._problem.system.size} of the model's roots, "
            "and is kept if it solves the equations and does not explode.",
        ]

    def _verdict_on(self, found: Candidate) -> str:
        assert found.rule
        model = self._problem.model
        opening = f"Candidate {found.id} ({'root' if len(found.roots) == 1 else 'roots'} {_roots_text(found)})"
        if _outcome(found) == "loose":
            text = f"{opening} is {_REASONS['loose']}, which are left out here."
        elif found.stable:
            text = f"{opening} is kept: no root is outside the unit circle, so it does not explode."
        else:
            size = np.abs(found.roots).max()
            text = f"{opening} solves the equations, but is rejected: it explodes, by a factor of {size:.6g} a period."
            text += " It gives no single response to shocks." * bool(np.isnan(found.rule.impact).any())
        if not found.states_only:
            extra = np.setdiff1d(found.rule.lagged, self._problem.system.lagged)
            if used := [model.lagged_name(index) for index in extra.tolist()]:
                text += f" It depends on {listing(used, quote='')}, though no equation of the model does."
        return text

    def _without_rules(self) -> Iterator[str]:
        for status in ("complex", "singular"):
            if group := [found for found in self.candidates if found.status == status]:
                subject = f"Candidate {group[0].id} is" if len(group) == 1 else "Each of these candidates is"
                yield f"{subject} {_REASONS[status]}."
                yield "\n".join(f"  {found.id:>2}: roots {_roots_text(found)}" for found in group)


def _outcome(candidate: Candidate) -> str:
    if not candidate.rule:
        return candidate.status
    return "explosive" if not candidate.stable else "loose" if np.isnan(candidate.rule.impact).any() else "stable"


def _roots_text(candidate: Candidate) -> str:
    others = [number_text(root) for root in candidate.roots.tolist() if abs(root) > 1e-12]
    zeros = len(candidate.roots) - len(others)
    return ", ".join((["0"] * zeros if zeros <= 4 else [f"0 ({zeros} times)"]) + others)
