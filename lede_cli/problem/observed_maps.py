"""From estimated values to what the filter takes: by the usual route, or by a quick one that has a gradient."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import LedeError, ignore
from lede_cli.problem.covariance_map import CovarianceMap
from lede_cli.problem.estimation import Estimation, ObservedModel
from lede_cli.problem.parametric import ParametricSystem
from lede_cli.problem.problem import Problem
from lede_cli.problem.steady_maps import Family
from lede_cli.script.detached import DetachedExecution
from lede_cli.script.options import Options
from lede_cli.script.shocks import InvalidCovariance
from lede_cli.solvers.filtering.doubling import RuleSlopes
from lede_cli.solvers.filtering.space import ObservedRule
from lede_cli.solvers.linear.doubling import DoublingSolver

_REASONS = {"indeterminate": "indeterminate", "none": "no stable solution", "singular": "no stable solution"}


class Filterable(NamedTuple):
    """`pull_back`, if there is one, turns the filter's gradient into that in the estimated values."""

    space: ObservedRule
    deviations: Array
    pull_back: Callable[[RuleSlopes], Array] | None = None


def detached(estimation: Estimation) -> Estimation:
    """A copy that holds its sample, makes no notes, and pickles."""
    other = copy.copy(estimation)
    other.execution = DetachedExecution.of(estimation.execution)
    other.sample, other.options, other.notify = estimation.sample, Options(other.execution), ignore
    other.model = estimation.execution.script.model
    for name in ("problem", "_data", "_checked"):
        vars(other).pop(name, None)
    return other


class PlainMap:
    """As `Estimation.at`, for one that is `detached`. Where that fails, this gives the reason in a word or two.

    Once there is a steady state to `guess`, a search starts from it and gives up early.
    """

    def __init__(self, estimation: Estimation) -> None:
        self._estimation = estimation
        self.guess: Array | None = None

    def problem(self, values: Array) -> Problem:
        execution = self._estimation.execution_at(dict(zip(self._estimation.names, values.tolist())))
        assert isinstance(execution, DetachedExecution)
        execution.guess, execution.steady_states = self.guess, {}
        execution.take_over()
        return Problem(execution, self._estimation.command)

    def model(self, values: Array) -> ObservedModel | str:
        reason = "steady state"
        try:
            problem = self.problem(values)
            _ = problem.point if problem.model.under_discretion else problem.system
            reason = "no stable solution"
            if problem.determinacy.rule is None:
                return _REASONS[problem.determinacy.verdict]
            reason = "steady state"
            model = ObservedModel(self._estimation, values, problem)
            return model if np.isfinite(model.offsets).all() else reason
        except InvalidCovariance:
            return "covariance"
        except LedeError:
            return reason

    def at(self, values: Array) -> Filterable | str:
        model = self.model(values)
        return model if isinstance(model, str) else Filterable(model.space, model.deviations)


class QuickMap:
    """Gives what `plain` does, with all that is the same as at the `reference` worked out once."""

    def __init__(self, reference: ObservedModel, plain: PlainMap) -> None:
        estimation, sample = reference.estimation, reference.sample
        self._places = np.flatnonzero([item.kind == "parameter" for item in estimation.estimated])

        def problem_at(theta: Array) -> Problem:
            values = reference.values.copy()
            values[self._places] = theta
            return plain.problem(values)

        numbers = [estimation.estimated[place].numbers[0] for place in self._places]
        family = Family(reference.problem, numbers, problem_at)
        self._system = ParametricSystem(family, list(estimation.trends.values()))
        self._covariances = CovarianceMap(reference)
        self.solver = DoublingSolver(reference.problem.system, estimation.cut)
        self._space, self._sample, self._trending = reference.space, sample, list(estimation.trends)
        self._centred = sample.values - sample.means

    def at(self, values: Array) -> Filterable | str:
        if (found := self._system.at(values[self._places])) is None:
            return "steady state"
        if isinstance(solved := self.solver.solve(found.system), str):
            return _REASONS[solved]
        if (covariances := self._covariances.at(values)) is None:
            return "covariance"
        rule, like, times = solved.rule, self._space, self._sample.times
        levels = found.levels[like.observed]
        if self._sample.prefilter and np.abs(levels).max() > 1e-9:
            return "steady state"
        deviations = self._centred - levels
        if self._trending:
            deviations[:, self._trending] -= times[:, None] * found.extras

        def pull_back(slopes: RuleSlopes) -> Array:
            levels_bar = np.bincount(like.observed, -slopes.deviations.sum(axis=0), len(found.levels))
            trends_bar = -times.dot(slopes.deviations)[self._trending]
            gradient = self._covariances.pull_back(values, slopes.shocks, slopes.errors)
            system_bar = solved.pull_back(slopes.transition, slopes.impact)
            gradient[self._places] += self._system.pull_back(found, system_bar, levels_bar, trends_bar)
            return gradient

        space = like._replace(
            transition=rule.transition, impact=rule.impact, shocks=covariances[0], errors=covariances[1]
        )
        return Filterable(space, deviations, pull_back)
