"""The solvers that a problem can be given. Each finds the steady state, the linear system and the verdict."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Protocol

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.domain import kink_warnings
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.errors import ModelError, Note, SearchError, SteadyStateError
from lede_cli.script.execution import Execution
from lede_cli.script.options import Options
from lede_cli.script.steady import point_of, starting_levels, steady_state
from lede_cli.solvers.linear.first_order import Determinacy, decisive_dust, solve_linear
from lede_cli.solvers.linear.refinement import verified_as_written
from lede_cli.solvers.linear.system import LinearSystem, linearize
from lede_cli.solvers.steady.bounds import at_bounds
from lede_cli.solvers.steady.failure import describe_row, failing_rows

if TYPE_CHECKING:
    from lede_cli.solvers.linear.discretion import Discretion

_ILL_CONDITIONED = 1e-10


class Solver(Protocol):
    @property
    def model(self) -> CompiledModel:
        """The equations that it solves."""

    def steady_state(self) -> Point: ...

    def linearize(self, point: Point) -> LinearSystem:
        """In levels."""

    def judge(self, system: LinearSystem, units: Array, cut: float) -> Determinacy:
        """`system` is in the reported variables z / `units`."""


def solver_for(execution: Execution) -> Solver:
    """The solver that the file asks for. Under commitment the planner's conditions are equations like any other."""
    return DiscretionSolver(execution) if execution.model.under_discretion else SaddlePathSolver(execution)


class SaddlePathSolver:
    """The stable solution of the equations as written."""

    def __init__(self, execution: Execution) -> None:
        self._execution = execution
        self.model = execution.model

    def steady_state(self) -> Point:
        return steady_state(self._execution)

    def linearize(self, point: Point) -> LinearSystem:
        model = self.model
        if len(model.labels) > model.dynamic and not Options(self._execution).flag("nocheck"):
            for row in np.flatnonzero(failing_rows(model.sides_at(point)))[:1]:
                message = "the steady state of the [static] equations does not satisfy this [dynamic] one"
                raise SteadyStateError(message, model.labels[row].place, [describe_row(model, row, point)])
        if model.bounded and failing_rows(model.sides_at(point))[[row for row, _ in model.bounded]].any():
            message = "the steady state is at a bound, where no linear rule holds; use `lede global` or `lede path`"
            raise ModelError(message, model.labels[model.bounded[0][0]].place)
        system = linearize(model, point)
        for note in kink_warnings(model, point):
            self._execution.notify(note)
        return system

    def judge(self, system: LinearSystem, units: Array, cut: float) -> Determinacy:
        result, model, notify = solve_linear(system, cut), self.model, self._execution.notify
        if result.conditioning < _ILL_CONDITIONED:
            digits = max(int(np.log10(result.conditioning / 1e-16)), 0)
            notify(Note(f"the solution is ill-conditioned: as few as {digits} digits may be right", warning=True))
        if (dust := decisive_dust(system, result)) and dust[0] < model.dynamic:
            message = f"the solution rests on a coefficient of `{model.system_names[dust[1]]}` that is tiny here"
            place = model.labels[dust[0]].place
            notify(Note(f"{message}; if it is zero but for rounding, there is no unique solution", place, True))
        return result


class BindingBoundsSolver:
    """The stable solution with every bound binding, from which a global solution can start."""

    def __init__(self, execution: Execution) -> None:
        guess = point_of(execution, execution.state.parameters, starting_levels(execution))
        self.model, self._point = at_bounds(execution.model, guess)

    def steady_state(self) -> Point:
        return self._point

    def linearize(self, point: Point) -> LinearSystem:
        return linearize(self.model, point)

    def judge(self, system: LinearSystem, units: Array, cut: float) -> Determinacy:
        return solve_linear(system, cut)


class DiscretionSolver:
    """Its linear system is the constraints, and the targeting rules that the time-consistent planner follows."""

    def __init__(self, execution: Execution) -> None:
        self._execution = execution
        self.model = execution.model

    @cached_property
    def _solved(self) -> tuple[Point, Discretion]:
        from lede_cli.solvers.linear.discretion import quadratic_objective, solve_discretion

        model, point = self.model, steady_state(self._execution)
        objective = quadratic_objective(model, point)
        free_rows = np.arange(model.dynamic)[model.dynamic - (model.planner.instruments if model.planner else 0) :]
        found = solve_discretion(linearize(model, point), free_rows, objective)
        if found.bias.any() and not model.linear:
            message = "under discretion a nonlinear model needs a steady state at which the objective is flat"
            raise ModelError(message, objective.place, ["Write the objective in deviations from the steady state."])
        return point._replace(variables=point.variables + found.bias[: len(point.variables)]), found

    def steady_state(self) -> Point:
        return self._solved[0]

    def linearize(self, point: Point) -> LinearSystem:
        return self._solved[1].system

    def judge(self, system: LinearSystem, units: Array, cut: float) -> Determinacy:
        if (rule := verified_as_written(system, self._solved[1].rule.in_units(units))) is None:
            raise SearchError("the rule found under discretion does not satisfy the constraints to rounding error")
        result = solve_linear(system, cut)
        if np.abs(np.linalg.eigvals(rule.transition[rule.lagged])).max(initial=0) >= cut:
            return result._replace(verdict="none", rule=None)
        if result.rule is None:
            message = "the roots are those of the targeting rules, which alone would not single out this solution"
            self._execution.notify(Note(message))
        return result._replace(verdict="unique", rule=rule)
