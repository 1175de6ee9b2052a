"""The state-space form of a solution."""

from __future__ import annotations

import numpy as np

from lede_cli.problem.solved import SolvedModel
from lede_cli.report.named import Names, picked, positions
from lede_cli.report.result import Result
from lede_cli.report.table import Report, matrix_table
from lede_cli.solvers.linear.responses import cholesky


class StateSpace(Result):
    """x(t+1) = A x(t) + C w(t+1) and y(t) = G x(t). x is yesterday's states and today's shocks; w has unit variance."""

    def __init__(self, solution: SolvedModel, variables: Names) -> None:
        info, rule = solution.info, solution.rule
        rows, count = positions(variables, info.shown, "variable"), len(info.shocks)
        whole = np.hstack((rule.transition, rule.impact))
        self.A = np.pad(whole[rule.lagged], ((0, count), (0, 0)))
        self.C = np.vstack((np.zeros((len(rule.lagged), count)), cholesky(info.covariance())))
        self.G = whole[rows]
        self.states = info.states + info.shocks
        self.shocks = info.shocks
        self.variables = picked(info.shown, rows)
        self._units = solution.units

    def report(self, shocks: Names = None) -> Report:
        """The tables of `lede statespace`."""
        chosen = positions(shocks, self.shocks, "shock")
        tables = [
            matrix_table("A", "A", "row", self.states, self.states, self.A.view),
            matrix_table("C", "C", "row", self.states, picked(self.shocks, chosen), self.C[:, chosen].view),
            matrix_table("G", "G", "row", self.variables, self.states, self.G.view),
        ]
        return Report(
            tables, [f"x' = A x + C w' and y = G x, in {self._units} from the steady state; w has unit variance."]
        )
