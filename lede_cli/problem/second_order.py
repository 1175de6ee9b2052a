"""The terms of a solution beyond first order, and the pruned paths and moments that they give."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.errors import Note
from lede_cli.problem.problem import Problem
from lede_cli.problem.solved import SolvedModel
from lede_cli.solvers.linear.responses import cholesky
from lede_cli.solvers.perturbation import pruning
from lede_cli.solvers.perturbation.derivatives import Expansion
from lede_cli.solvers.perturbation.ergodic import LongRun
from lede_cli.solvers.perturbation.second_order import solve_second_order
from lede_cli.solvers.perturbation.tensors import folding
from lede_cli.solvers.perturbation.third_order import Cubic, solve_third_order


class SecondOrderTerms:
    """z = correction + g v + ½ v′ curvature v, where v is the states and the shocks. Order 3 adds `cubic`."""

    def __init__(self, first: SolvedModel, problem: Problem, order: int = 2) -> None:
        self._rule, self._problem, self._factor = first.rule, problem, cholesky(problem.covariance())
        about, rule = (problem.model, problem.point, problem.logged), first.natural_rule(self._factor)
        self.order = order
        self.is_linear = problem.model.linear and not problem.logged.any()
        self.quadratic = quadratic = solve_second_order(*about, problem.system, rule, self._factor)
        self.cubic: Cubic | None = None
        if order == 3:
            self.cubic = solve_third_order(Expansion(*about), problem.system, rule, quadratic, self._factor)
        self.curvature, self.correction = quadratic.curvature, quadratic.correction

    @cached_property
    def long_run(self) -> LongRun:
        return LongRun(self._rule, self.quadratic, self._factor, self.cubic)

    def derivatives(self, variable: int, terms: Indices) -> Array:
        """Of one variable's rule, in each column of two or three states and shocks."""
        if self.is_linear:
            return np.zeros(terms.shape[1])
        if self.cubic and len(terms) == 3:
            return self.cubic.derivatives[variable, folding(self.curvature.shape[1], 3).places[tuple(terms)]]
        return self.curvature[variable][tuple(terms)]

    def responses(self, impulses: Array, periods: int) -> Array:
        if not self.cubic:
            return self._reviewed(pruning.pruned_responses(self._rule, self.quadratic, impulses, periods))
        if self.long_run.has_unit_root:
            message = (
                "a unit root has no ergodic distribution, so the states' permanent part starts at the steady state"
            )
            self._problem.notify(Note(message))
        return self._reviewed(self.long_run.responses(impulses, periods))

    def stepper(self, start: Array) -> Callable[[Array], Array]:
        states = np.pad(start[None], ((0, self.order - 1), (0, 0)))
        return lambda shocks: self._reviewed(pruning.pruned(self._rule, self.quadratic, states, shocks, self.cubic))

    def means(self) -> Array:
        """At either order: third-order terms are odd in the shocks, and add nothing to a mean.

        A level x̄ exp(x̂) has the mean x̄ (1 + E x̂ + ½ Var x̂).
        """
        problem, steady = self._problem, self._problem.levels
        long_run = LongRun(self._rule, self.quadratic, self._factor)
        shifts, variances = long_run.mean_shifts()[: len(steady)], long_run.first_order_variances()[: len(steady)]
        is_level_of_log = problem.logged & (not problem.defaults.loglinear)
        return steady + np.where(is_level_of_log, steady * (shifts + variances / 2), shifts)

    def _reviewed(self, paths: Array) -> Array:
        if not np.isfinite(paths).all():
            message = f"at order {self.order} the path grows beyond any number, so some values are missing"
            self._problem.notify(Note(message, warning=True))
        return paths
