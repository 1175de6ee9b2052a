"""The second-order terms of a solution, and the pruned paths and means that they give."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import Note
from lede_cli.problem.problem import Problem
from lede_cli.problem.solved import SolvedModel
from lede_cli.solvers.linear.responses import cholesky
from lede_cli.solvers.perturbation import pruning
from lede_cli.solvers.perturbation.second_order import solve_second_order


class SecondOrderTerms:
    """z = correction + g v + ½ v′ curvature v, where v is the states and the shocks."""

    order = 2

    def __init__(self, first: SolvedModel, problem: Problem) -> None:
        self._rule, self._problem, self._factor = first.rule, problem, cholesky(problem.covariance())
        self._quadratic = solve_second_order(
            problem.model, problem.point, problem.logged, problem.system, first.natural_rule(self._factor), self._factor
        )
        self.is_linear = problem.model.linear and not problem.logged.any()
        self.curvature, self.correction = self._quadratic.curvature, self._quadratic.correction

    def responses(self, impulses: Array, periods: int) -> Array:
        return pruning.pruned_responses(self._rule, self._quadratic, impulses, periods)

    def stepper(self, start: Array) -> Callable[[Array], Array]:
        states = np.array([start, np.zeros(len(start))])
        return lambda shocks: pruning.pruned(self._rule, self._quadratic, states, shocks)

    def means(self) -> Array:
        problem, steady = self._problem, self._problem.levels
        problem.notify(Note("the means are second order; the variances and all that follows from them are first order"))
        shifts = pruning.mean_shifts(self._rule, self._quadratic, self._factor)[: len(steady)]
        is_level_of_log = problem.logged & (not problem.defaults.loglinear)
        return np.where(is_level_of_log, steady * np.exp(np.where(is_level_of_log, shifts, 0)), steady + shifts)
