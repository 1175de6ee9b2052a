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
from lede_cli.tasks.msv_text import REASONS, group_text, outcome, paired_roots, roots_text

DEFAULT_LIMIT = 500
_MOST_KEPT_TOLD, _MOST_REJECTED_TOLD = 20, 2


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
                (_id_cell(c.id), c.status, c.stable, c.states_only, roots_text(c), REASONS[outcome(c)])
                for c in self.candidates
            ]

        def coefficients(found: Candidate) -> Array:
            assert found.rule
            return np.hstack((found.rule.A[rows][:, lagged], found.rule.impact[rows][:, chosen]))

        def solutions(wanted: list[Candidate]) -> Iterator[Rows]:
            for found in wanted:
                yield Rows([(_id_cell(found.id), name) for name in names], coefficients(found))

        names, columns = picked(model.shown, rows), [*map(model.lagged_name, lagged), *picked(model.shocks, chosen)]
        headings = ["id", "status", "stable", "states_only", "roots", "reason"]
        candidates = record_table("candidates", "Candidates", headings, records)
        rules = Table(
            "solutions", "Solution", ["id", "variable"], columns, lambda: solutions(self.actual), grouped=True
        )

        def told(group: list[Candidate], most: int) -> list[str]:
            """Each one's verdict and equations, unless they are too many or too long."""
            matrices = [np.nan_to_num(coefficients(found)) for found in group] if len(group) <= most else []
            paragraphs: list[str] = []
            for found, matrix in zip(group, matrices) if all(map(is_small, matrices)) else ():
                rule = matrix[np.searchsorted(rows, typed)]
                paragraphs += [
                    self._verdict_on(found),
                    rule_equations([model.shown[row] for row in typed], columns, rule),
                ]
            return paragraphs

        kept = [found for found in self.actual if outcome(found) == "stable"]
        kept_rules = told(kept, _MOST_KEPT_TOLD)
        rejected_rules = told([found for found in self.actual if outcome(found) != "stable"], _MOST_REJECTED_TOLD)
        lead = self._opening()
        if kept or rejected_rules:
            lead[-1] += f" The rules below are {units_text(self._problem, len(chosen))}."
        lead += kept_rules or group_text(self.candidates, ["stable"])
        lead += rejected_rules or group_text(self.candidates, ["loose", "explosive"])
        lead += group_text(self.candidates, ["complex", "singular"])
        if len(self.actual) > len(kept) and not rejected_rules:
            lead.append("For the rules that solve the equations but are rejected, add --table solutions.")
        if kept and not kept_rules:
            rules = rules._replace(excerpt=rules._replace(parts=lambda: solutions(kept)))
        return Report([candidates._replace(retold=True), rules._replace(retold=not rules.excerpt)], lead)

    def _opening(self) -> list[str]:
        verdict, listed = self._problem.determinacy.sentence, len(self.candidates)
        if not listed:
            return [f"There is no {self._kind} to list. {verdict}"]
        kept = [found.id for found in self.actual if outcome(found) == "stable"]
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
        opening = (
            f"Candidate {found.id} ({'root' if len(found.roots) == 1 else 'roots'} {', '.join(paired_roots(found))})"
        )
        if outcome(found) == "loose":
            text = f"{opening} is {REASONS['loose']}, which are left out here."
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
