"""Commitment beside discretion: the responses, and the expected loss."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Generic, TypeVar

import numpy as np

from lede_cli.problem.solved import SolvedModel
from lede_cli.report.result import Result
from lede_cli.report.table import Report, matrix_table
from lede_cli.solvers.linear.discretion import quadratic_objective
from lede_cli.solvers.linear.moments import Process, Unfiltered
from lede_cli.solvers.linear.responses import cholesky
from lede_cli.tasks.moments import Moments
from lede_cli.tasks.responses import impulse_responses, overlay


def expected_objective(solution: SolvedModel) -> tuple[float, float]:
    """Its mean in one period in the long run, and its expected discounted sum from the steady state."""
    problem = solution.info.problem
    assert problem is not None
    objective = quadratic_objective(problem.model, problem.point)
    rows = np.flatnonzero(objective.hessian.any(axis=0))
    weights = (objective.hessian * problem.units * problem.units[:, None])[np.ix_(rows, rows)] / 2
    moments = Moments(solution, 0, filter="none", variables=[solution.variables[row] for row in rows])
    per_period = objective.value + float((weights * moments.covariance.values).sum()) / solution.info.scale**2
    if objective.discount == 1:
        return per_period, np.nan
    rule, shrink = solution.rule, np.sqrt(objective.discount)
    transition, impact = shrink * rule.transition, rule.impact @ cholesky(problem.covariance())
    process = Process(transition[rule.lagged], impact[rule.lagged], transition[rows], impact[rows], np.zeros(0))
    spread = float((weights * Unfiltered(process).autocovariances(0, diagonal=False)[0]).sum())
    return per_period, (objective.value + spread) / (1 - objective.discount)


S = TypeVar("S", bound=SolvedModel)


class Comparison(Result, Generic[S]):
    """`solutions`, `responses` and `losses` are by regime. A loss is the pair that `expected_objective` gives."""

    def __init__(
        self,
        solutions: dict[str, S],
        periods: int | None,
        variables: Iterable[str] | None,
        shocks: Iterable[str] | None,
    ) -> None:
        self.solutions = solutions
        self.losses = {regime: expected_objective(solution) for regime, solution in solutions.items()}
        self.responses = {
            regime: impulse_responses(solution, periods, variables=variables, shocks=shocks)
            for regime, solution in self.solutions.items()
        }

    def report(self) -> Report:
        """The tables of `lede compare`."""
        report, values = overlay(self.responses, "regime"), np.array(list(self.losses.values()))
        title = "Expected loss (the planner's objective): in the long run, and summed from the steady state"
        losses = matrix_table("loss", title, "regime", list(self.losses), ["per_period", "discounted"], values.view)
        return report._replace(tables=[*report.tables, losses])
