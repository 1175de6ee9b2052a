"""A solution with its second-order terms."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from lede_cli.analysis import pruning
from lede_cli.analysis.responses import cholesky
from lede_cli.api.case import Case
from lede_cli.api.named import Named, picked, positions
from lede_cli.api.solution import Names, Solution
from lede_cli.arrays import Array, Indices
from lede_cli.errors import Note
from lede_cli.report.table import Report, Rows, Table, matrix_table
from lede_cli.solvers.second_order import solve_second_order

_TERMS_SHOWN_UP_TO = 120


class SecondOrderSolution(Solution):
    """z = correction + A z(−1) + B ε + Σ_(i≤j) coefficient_ij v_i v_j, where v is the states and the shocks.

    Responses, simulations and means are those of the pruned rule. The other moments stay first order.
    """

    order = 2

    def __init__(self, first: Solution, case: Case) -> None:
        super().__init__(first.rule, first.determinacy, first.setting)
        self._factor = cholesky(case.covariance())
        self._is_linear = case.model.linear and not case.logged.any()
        rule = self.natural_rule(self._factor)
        self.quadratic = solve_second_order(case.model, case.point, case.logged, case.system, rule, self._factor)

    @property
    def risk(self) -> Named:
        """The constant that risk adds to each variable's rule."""
        return Named(self.quadratic.correction[: len(self.setting.shown)], variable=self.setting.shown)

    def coefficient(self, variable: str, first: str, second: str) -> float:
        """Of the product of two states or shocks, with any ½ already in it."""
        terms = self.states + self.shocks
        curvature = Named(self.quadratic.curvature, variable=self.variables, state=terms, term=terms)
        return float(curvature[variable, first, second]) / (1 + (first == second))

    def response_paths(self, impulses: Array, periods: int, rows: Indices) -> Array:
        if self._is_linear:
            return super().response_paths(impulses, periods, rows)
        return pruning.pruned_responses(self.rule, self.quadratic, impulses, periods)[:, rows]

    def stepper(self, start: Array) -> Callable[[Array], Array]:
        if self._is_linear:
            return super().stepper(start)
        states = np.array([start, np.zeros(len(start))])
        return lambda shocks: pruning.pruned(self.rule, self.quadratic, states, shocks)

    def means(self) -> Array:
        setting, steady = self.setting, super().means()
        if self._is_linear:
            return steady
        setting.notify(Note("the means are second order; the variances and all that follows from them are first order"))
        shifts = pruning.mean_shifts(self.rule, self.quadratic, self._factor)[: len(steady)]
        is_level_of_log = setting.logged & (setting.case is not None and not setting.case.defaults.loglinear)
        return np.where(is_level_of_log, steady * np.exp(np.where(is_level_of_log, shifts, 0)), steady + shifts)

    def report(self, variables: Names = None, shocks: Names = None) -> Report:
        report, rows = super().report(variables, shocks), positions(variables, self.setting.shown, "variable")
        names, terms = picked(self.setting.shown, rows), self.states + self.shocks
        chosen = np.concatenate(
            (np.arange(len(self.states)), len(self.states) + positions(shocks, self.shocks, "shock"))
        )
        first, second = (chosen[index] for index in np.triu_indices(0 if self._is_linear else len(chosen)))

        def parts() -> Iterator[Rows]:
            for name, row in zip(names, rows):
                values = self.quadratic.curvature[row][first, second] / (1 + (first == second))
                yield Rows([(name, terms[i], terms[j]) for i, j in zip(first, second)], values[:, None])

        risk = matrix_table(
            "risk", "The constant that risk adds", "variable", names, ["correction"], self.risk.values[rows, None].view
        )
        products = Table(
            "second_order",
            "Second-order terms of",
            ["variable", "first", "second"],
            ["coefficient"],
            parts,
            grouped=True,
        )
        fits = 0 < len(first) * len(rows) <= _TERMS_SHOWN_UP_TO
        where = (
            "A linear model has no second-order terms."
            if self._is_linear
            else "For the products' coefficients, add --table second_order."
        )
        return report._replace(
            tables=[*report.tables, risk._replace(digits=8), products._replace(shown=fits)],
            lead=[*report.lead, *[where] * (not fits)],
        )
