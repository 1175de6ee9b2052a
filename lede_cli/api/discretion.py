"""A case whose planner acts under discretion, and the comparison with commitment."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from lede_cli.analysis.moments import Process, Unfiltered
from lede_cli.analysis.responses import cholesky
from lede_cli.api.case import Case
from lede_cli.api.responses import overlay
from lede_cli.compiled.model import Point
from lede_cli.errors import ModelError, Note, SearchError, VerdictError, verdict_error
from lede_cli.report.table import Report, matrix_table
from lede_cli.script.steady import steady_state
from lede_cli.solvers.discretion import Discretion, quadratic_objective, solve_discretion
from lede_cli.solvers.first_order import Determinacy, solve_linear
from lede_cli.solvers.linear_system import LinearSystem, linearize
from lede_cli.solvers.refinement import verified_as_written


class DiscretionCase(Case):
    """Its linear system is the constraints, and the targeting rules that the time-consistent planner follows."""

    @cached_property
    def _solved(self) -> tuple[Point, Discretion]:
        model, point = self.model, steady_state(self.context)
        objective = quadratic_objective(model, point)
        free_rows = np.arange(model.dynamic)[model.dynamic - (model.planner.instruments if model.planner else 0) :]
        found = solve_discretion(linearize(model, point), free_rows, objective)
        if found.bias.any() and not model.linear:
            message = "under discretion a nonlinear model needs a steady state at which the objective is flat"
            raise ModelError(message, objective.place, ["Write the objective in deviations from the steady state."])
        return point._replace(variables=point.variables + found.bias[: len(point.variables)]), found

    @cached_property
    def point(self) -> Point:
        return self._solved[0]

    @cached_property
    def system(self) -> LinearSystem:
        system = self._solved[1].system
        return system.scaled(np.ones(system.size), self.units)

    @cached_property
    def determinacy(self) -> Determinacy:
        found, cut = self._solved[1].rule.in_units(self.units), self.defaults.cut
        if (rule := verified_as_written(self.system, found)) is None:
            raise SearchError("the rule found under discretion does not satisfy the constraints to rounding error")
        result = solve_linear(self.system, cut)
        if np.abs(np.linalg.eigvals(rule.transition[rule.lagged])).max(initial=0) >= cut:
            return result._replace(verdict="none", rule=None)
        if result.rule is None:
            self.notify(
                Note("the roots are those of the targeting rules, which alone would not single out this solution")
            )
        return result._replace(verdict="unique", rule=rule)

    def failure(self, repairs: bool) -> VerdictError:
        place = self.model.planner.place if self.model.planner else None
        return verdict_error("none", "The time-consistent policy is explosive, so there is no stable solution", place)


def expected_objective(case: Case) -> tuple[float, float]:
    """Its mean in one period in the long run, and its expected discounted sum from the steady state."""
    solution, objective = case.solve(repairs=True), quadratic_objective(case.model, case.point)
    rows = np.flatnonzero(objective.hessian.any(axis=0))
    weights = (objective.hessian * case.units * case.units[:, None])[np.ix_(rows, rows)] / 2
    moments = solution.moments(0, filter="none", variables=[solution.variables[row] for row in rows])
    per_period = objective.value + float((weights * moments.covariance.values).sum())
    if objective.discount == 1:
        return per_period, np.nan
    rule, shrink = solution.rule, np.sqrt(objective.discount)
    transition, impact = shrink * rule.transition, rule.impact @ cholesky(case.covariance())
    process = Process(transition[rule.lagged], impact[rule.lagged], transition[rows], impact[rows], np.zeros(0))
    spread = float((weights * Unfiltered(process).autocovariances(0, diagonal=False)[0]).sum())
    return per_period, (objective.value + spread) / (1 - objective.discount)


class Comparison:
    """`solutions`, `responses` and `losses` are by regime. A loss is the pair that `expected_objective` gives."""

    def __init__(
        self, cases: dict[str, Case], periods: int | None, variables: Iterable[str] | None, shocks: Iterable[str] | None
    ) -> None:
        self.solutions = {regime: case.solve(repairs=True) for regime, case in cases.items()}
        self.losses = {regime: expected_objective(case) for regime, case in cases.items()}
        self.responses = {
            regime: solution.irf(periods, variables=variables, shocks=shocks)
            for regime, solution in self.solutions.items()
        }

    def report(self) -> Report:
        report, values = overlay(self.responses, "regime"), np.array(list(self.losses.values()))
        title = "Expected loss (the planner's objective): in the long run, and summed from the steady state"
        losses = matrix_table("loss", title, "regime", list(self.losses), ["per_period", "discounted"], values.view)
        return report._replace(tables=[*report.tables, losses])
