"""A model at one set of values, as one computing statement sees it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Literal, Self

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import Point
from lede_cli.errors import ModelError, Note, UsageError, ignore, listing
from lede_cli.language import keywords
from lede_cli.language import syntax as s
from lede_cli.problem.defaults import Defaults
from lede_cli.problem.regimes import Solver, solver_for
from lede_cli.script import shocks
from lede_cli.script.execution import Execution
from lede_cli.script.runner import Listener, Runner
from lede_cli.script.unreached import unreached
from lede_cli.solvers.linear.first_order import Determinacy
from lede_cli.solvers.linear.system import LinearSystem
from lede_cli.solvers.steady.static_system import StaticSystem

MakeSolver = Callable[[Execution], Solver]
# True asks for log deviations, and "percent" for 100 times those.
Log = bool | Literal["percent"]


class Problem:
    """The stages `point` (the steady state), `system` and `determinacy`, each computed when first needed.

    `command` is the statement whose options are the defaults, and `log` asks for log deviations.
    Every stage is that of the regime in which no constraint binds, which a note says unless `is_regime_known`.
    """

    is_regime_known = False

    def __init__(
        self, execution: Execution, command: s.Command | None, log: Log = False, make_solver: MakeSolver = solver_for
    ) -> None:
        if isinstance(log, str) and log != "percent":
            raise UsageError(f'`log` is True, False or "percent", not {log!r}')
        self.execution = execution
        self.command = command
        self.log = log
        self.is_percent = log == "percent"
        self.notify = execution.notify
        self.defaults = Defaults(execution, command)
        self._make_solver = make_solver
        self._solver = make_solver(execution)
        self.model = self._solver.model

    @classmethod
    def at_first_computation(
        cls, execution: Execution, log: Log, make_solver: MakeSolver = solver_for, listener: Listener | None = None
    ) -> Self:
        """Run the file up to its first computing statement, or to its end. `listener` does those on the way."""
        runner = Runner(execution, listener) if listener else Runner(execution)
        command = runner.first_computation()
        runner.report_passed_over()
        if command and execution.notify is not ignore:
            for note in unreached(execution.script, command, execution.params is not None):
                execution.notify(note)
        return cls(execution, command, log, make_solver)

    def rerun(self, values: Mapping[str, float], guess: Array | None = None) -> Self:
        """The same file, quietly, with further parameter values and a steady state to start from."""
        old = self.execution
        execution = old.afresh(values, ignore, old.open_workspace, guess)
        return self.at_first_computation(execution, self.log, self._make_solver)

    def in_levels(self) -> Self:
        """The same problem with no variable in logs."""
        problem = type(self)(self.execution, self.command, False, self._make_solver)
        problem.point, problem.logged = self.point, np.zeros(len(self.model.variables), bool)
        return problem

    @cached_property
    def point(self) -> Point:
        """The steady state in levels, with the parameters that hold there."""
        is_preparing = "occbin_solver" in self.execution.script.stops or (
            self.command is not None and self.command.keyword == "steady"
        )
        if not (self.is_regime_known or is_preparing):
            self.note_relaxed_regime()
        return self._solver.steady_state()

    def note_relaxed_regime(self, warning: bool = False) -> None:
        """A warning suits a nonlinear result, of which one would expect that it keeps to the constraints."""
        if constraints := self.model.constraints:
            message = f"as in Dynare, only OccBin (`lede occbin`) follows {constraints.described}"
            self.notify(Note(f"{message}; other results use the `relax` forms throughout", warning=warning))
            self.is_regime_known = True

    @cached_property
    def logged(self) -> Array:
        """Which of the model's variables are in logs."""
        values, count = self.point.variables, len(self.model.shown)
        if not (self.log or self.defaults.loglinear):
            return np.zeros(len(values), bool)
        positive = values > 1e-12 * min(max(np.abs(values).max(), 1e-3), 1)
        for variable in np.flatnonzero(~positive & (values > 1e-15)).tolist():
            positive[variable] = not StaticSystem(self.model, self.point).is_noise(values, variable)
        if others := [name for name, is_positive in zip(self.model.shown, positive) if not is_positive]:
            if self.defaults.loglinear:
                message = f"`loglinear` needs a positive steady state, which {listing(others)} lacks"
                raise ModelError(message, self.defaults.place("loglinear"), ["Remove it, and use --log instead."])
            units = "in percentage points (100 times the change in level)" if self.is_percent else "left in levels"
            self.notify(Note(f"{units}, for lack of a positive steady state: {listing(others)}"))
        positive[count:] = False
        if not self.defaults.loglinear and self.notify is not ignore:
            self._warn_of_double_logs(positive)
        return positive

    def _warn_of_double_logs(self, logged: Array) -> None:
        from lede_cli.compiled.usage import written_in_logs

        if names := [self.model.shown[row] for row in sorted(written_in_logs(self.model)) if logged[row]]:
            message = f"the model seems to have {listing(names)} in logs already, and this takes the log again"
            self.notify(Note(f"{message}; the plain deviation of a log is the log deviation", warning=True))

    @property
    def levels(self) -> Array:
        """The steady state as it is reported: in logs under `loglinear`."""
        values = self.point.variables
        return np.log(values, out=values.copy(), where=self.logged) if self.defaults.loglinear else values

    @cached_property
    def units(self) -> Array:
        """The change in each variable of the linear system for one reported unit."""
        scales = np.where(self.logged, self.point.variables, 1.0)
        return np.concatenate((scales, np.ones(len(self.model.exogenous))))[self.model.timing.sources]

    @cached_property
    def system(self) -> LinearSystem:
        """E[α0 z(t+1) + α1 z(t) + α2 z(t−1)] + β ε(t) = 0, in the reported units."""
        system = self._solver.linearize(self.point)
        return system.scaled(np.ones(len(system.alpha1)), self.units) if self.logged.any() else system

    @cached_property
    def determinacy(self) -> Determinacy:
        """The verdict and the roots, with the rule if it is unique."""
        return self._solver.judge(self.system, self.units, self.defaults.cut)

    def covariance(self) -> Array:
        """Of the shocks, m × m."""
        return shocks.covariance(self.execution)

    def refuse_percent(self, what: str) -> None:
        """For a result that holds no deviations to scale."""
        if self.is_percent:
            raise UsageError(f"{what} cannot be given in percent; ask for logs instead")

    def refuse_under_discretion(self, what: str) -> None:
        """For a result that needs the planner's conditions as equations."""
        if self.model.planner and self.model.under_discretion:
            raise ModelError(
                f"policy under discretion is a linear rule in numbers, so there is no {what}", self.model.planner.place
            )

    @cached_property
    def honours_bounds(self) -> bool:
        """Whether the model has bounds, and the file's path solver would keep to them."""
        options, model = self.defaults.options, self.model
        by_algorithm = options.count("stack_solve_algo", 0) == 7 and options.count("solve_algo", 0) in (10, 11)
        honoured = not self.is_path or options.flag("lmmcp") or by_algorithm
        if model.bounded and not honoured:
            place = model.labels[model.bounded[0][0]].place
            self.notify(
                Note("as in Dynare, this bound is ignored unless the solver has the option `lmmcp`", place, True)
            )
        return honoured and bool(model.bounded)

    @property
    def is_path(self) -> bool:
        """Whether the computing statement asks for a perfect-foresight path."""
        return self.command is not None and self.command.keyword in keywords.PATH_SOLVERS
