"""What the statements of a run that take the model to data have in common."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from typing import Any

from lede_cli.arrays import Array
from lede_cli.errors import LedeError, ignore
from lede_cli.problem.estimation import ObservedModel
from lede_cli.problem.problem import Problem
from lede_cli.problem.sample import leave_rows
from lede_cli.report.table import hidden
from lede_cli.script import estimated, steady
from lede_cli.script.execution import Execution
from lede_cli.tasks.data_checks import data_warnings
from lede_cli.tasks.record import Record
from lede_cli.tasks.smoothing import Smoothing


class DataRun:
    """`sets` are the values that an `estimation` has found, by the name that `parameter_set` gives them.

    `variables` picks those of a statement's tables.
    """

    def __init__(self, execution: Execution, record: Record, variables: Callable[[Problem], list[str] | None]) -> None:
        self.execution, self.record, self.variables = execution, record, variables
        self.sets: dict[str, dict[str, float]] = {}

    def leave(self, maker: str, *arguments: Any) -> None:
        """`maker` names a module of `tasks.dynare` and its function. It is imported only if MATLAB code runs."""
        module, _, name = maker.partition(".")

        def make(found: dict[str, Any]) -> Any:
            return getattr(importlib.import_module(f"lede_cli.tasks.dynare.{module}"), name)(*arguments, found)

        self.execution.put_results(make)

    def adopt(self, model: ObservedModel) -> None:
        """As in Dynare, later statements go on from these values, and from the first steady state."""
        execution, estimation = self.execution, model.estimation
        at = estimation.command.at if estimation.command else 0
        estimated.place(execution, dict(zip(estimation.names, model.values.tolist())), at)
        steady.adopt_parameters(execution, model.problem.point)
        if estimation.command and estimation.command.keyword in ("estimation", "calib_smoother"):
            leave_rows(execution, model.sample, at)
            levels = _first_steady_state(model).tolist()
            execution.state.levels[: len(levels)] = levels
        execution.deviations = {
            name: value for name, value in execution.deviations.items() if f"stderr {name}" not in estimation.names
        }

    def checked(self, model: ObservedModel) -> ObservedModel:
        for note in data_warnings(model):
            self.execution.notify(note)
        return model

    def draws(self, problem: Problem) -> bool:
        """Whether the file wants figures."""
        return not problem.defaults.options.flag("nograph")

    def keep_smoothed(self, problem: Problem, model: ObservedModel, is_shown: bool, draws: bool = True) -> None:
        report = Smoothing(model, self.variables(problem)).report()
        tables = report.tables if is_shown else list(map(hidden, report.tables))
        self.record.keep(report._replace(tables=tables), draws=draws and self.draws(problem))
        self.leave("smoothed.of_smoother", model, model.estimation.options)


def _first_steady_state(model: ObservedModel) -> Array:
    """Dynare leaves in `oo_.steady_state` that of the starting values, and not that of the estimates."""
    estimation = model.estimation
    execution = estimation.execution_at(dict(zip(estimation.names, estimation.start.tolist())))
    execution.notify = ignore
    try:
        with execution.in_view():
            return Problem(execution, estimation.command).point.variables
    except LedeError:
        return model.problem.point.variables
