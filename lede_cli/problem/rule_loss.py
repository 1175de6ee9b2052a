"""The loss of a simple rule, as a quick function of the rule's parameters."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import LedeError, SearchError
from lede_cli.problem.parametric import ParametricSystem
from lede_cli.problem.problem import Problem
from lede_cli.problem.steady_maps import Family
from lede_cli.problem.tracing import Untraceable
from lede_cli.script import estimated
from lede_cli.script.detached import DetachedExecution
from lede_cli.solvers.algebra.differences import differences
from lede_cli.solvers.linear.doubling import DoublingSolver
from lede_cli.solvers.linear.variance_loss import exact_loss, quick_loss

_AGREEMENT = 1e-8
_VERDICTS = {"indeterminate": "indeterminate", "none": "no stable solution", "singular": "no stable solution"}
# The loss or why there is none, and the function that gives its gradient if there is one.
_Outcome = tuple[float | str, Callable[[], Array] | None]


class RuleLoss:
    """L(θ) = Σ_ij weights_ij cov(y_i, y_j), at first order, for the parameters `names` and the variables `rows`.

    It is infinite where there is no unique solution or no variance, and `why` then says which.
    """

    def __init__(self, problem: Problem, names: Sequence[str], rows: Array, weights: Array) -> None:
        self._names, self._rows, self._weights = names, rows, (weights + weights.T) / 2
        self._command, self._covariance = problem.command, problem.covariance()
        self._execution = DetachedExecution.of(problem.execution)
        self._guess: Array | None = None
        family = Family(problem, [problem.model.parameter_numbers[name] for name in names], self._problem)
        self.start, self._quick = family.values, None
        self._guess = problem.point.variables
        with contextlib.suppress(Untraceable):
            self._quick = ParametricSystem(family), DoublingSolver(problem.system, problem.defaults.cut)
            # What was wrongly taken to be fixed shows only at another point.
            if not all(self._agree(theta) for theta in (self.start, self.start * 1.001 + 1e-4)):
                self._quick = None

    def _agree(self, theta: Array) -> bool:
        quick, plain = self._outcome(theta)[0], self.plain(theta)
        return (
            quick == plain
            if isinstance(quick, str) or isinstance(plain, str)
            else math.isclose(quick, plain, rel_tol=_AGREEMENT)
        )

    def _problem(self, theta: Array) -> Problem:
        execution = self._execution.copy()
        assert isinstance(execution, DetachedExecution)
        estimated.place(execution, dict(zip(self._names, theta.tolist())))
        execution.guess, execution.steady_states = self._guess, {}
        execution.take_over()
        return Problem(execution, self._command)

    def plain(self, theta: Array) -> float | str:
        """By QZ and the moments' own method, which allows for unit roots elsewhere in the model."""
        try:
            problem = self._problem(theta)
            if (rule := problem.determinacy.rule) is None:
                return _VERDICTS[problem.determinacy.verdict]
            loss = exact_loss(problem.system, rule, self._covariance, self._rows, self._weights)
        except LedeError:
            return "steady state"
        return loss if math.isfinite(loss) else "unit root"

    @np.errstate(all="ignore")
    def _outcome(self, theta: Array) -> _Outcome:
        if self._quick is None:
            return self.plain(theta), None
        system, solver = self._quick
        if (found := system.at(theta)) is None:
            return "steady state", None
        if isinstance(solved := solver.solve(found.system), str):
            return _VERDICTS[solved], None
        result = None
        with contextlib.suppress(SearchError):
            result = quick_loss(solved.rule, self._covariance, self._rows, self._weights)
        if result is None:
            return "unit root", None
        loss, slopes = result
        return loss, lambda: system.pull_back(found, solved.pull_back(*slopes()), 0 * found.levels, np.zeros(0))

    def __call__(self, theta: Array) -> float:
        loss = self._outcome(theta)[0]
        return math.inf if isinstance(loss, str) else loss

    def with_gradient(self, theta: Array) -> tuple[float, Array]:
        loss, slopes = self._outcome(theta)
        if isinstance(loss, str):
            return math.inf, np.zeros(len(theta))
        with np.errstate(all="ignore"):
            if slopes is None or not np.isfinite(gradient := slopes()).all():
                gradient = -differences(lambda other: -self(other), theta, -loss, np.maximum(np.abs(theta), 0.1))
        return loss, gradient

    def why(self, theta: Array) -> str:
        loss = self._outcome(theta)[0]
        return loss if isinstance(loss, str) else ""
