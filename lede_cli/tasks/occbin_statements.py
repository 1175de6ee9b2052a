"""Does `occbin_solver`, `occbin_graph` and `occbin_write_regimes` in a run."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from lede_cli.errors import suggestion
from lede_cli.problem.problem import Problem
from lede_cli.report.table import Report
from lede_cli.script import steady
from lede_cli.script.execution import Execution
from lede_cli.script.options import Options
from lede_cli.tasks.occbin import PiecewisePath
from lede_cli.tasks.record import Record


class OccbinStatements:
    """`shown` picks the variables of the tables."""

    def __init__(self, execution: Execution, record: Record, shown: Callable[[Problem], list[str] | None]) -> None:
        self._execution = execution
        self._record = record
        self._shown = shown
        self._path: PiecewisePath | None = None

    def do(self, problem: Problem) -> None:
        assert problem.command is not None
        keyword = problem.command.keyword
        if keyword == "occbin_solver":
            return self._solve(problem)
        if self._path is None:
            raise self._execution.script.error(problem.command.at, f"`{keyword}` needs an `occbin_solver` before it")
        (self._graph if keyword == "occbin_graph" else self._write_regimes)(problem, self._path)

    def _solve(self, problem: Problem) -> None:
        self._path = None
        self._path = path = PiecewisePath(problem, None, None)
        steady.adopt_parameters(self._execution, path.problem.point)
        report = path.report(self._shown(problem))
        self._record.keep(report, is_quiet=problem.defaults.options.flag("noprint"))
        self._record.last_path = report.picture

        def leave(results: dict[str, Any]) -> Any:
            from lede_cli.tasks.dynare.occbin import of_occbin

            return of_occbin(path, results)

        self._execution.put_results(leave)

    def _graph(self, problem: Problem, path: PiecewisePath) -> None:
        command, known = problem.command, problem.model.shown + problem.model.shocks
        assert command is not None
        for at, name, *_ in command.entries:
            if name not in known:
                raise self._execution.script.error(
                    at, f"`{name}` is not a variable or a shock{suggestion(name, known)}"
                )
        names = list(dict.fromkeys(entry.name for entry in command.entries)) or list(problem.model.shown)
        picture = Report([], picture=lambda: path.picture(names, "noconstant" not in command.options))
        self._record.keep(picture, draws=True)

    def _write_regimes(self, problem: Problem, path: PiecewisePath) -> None:
        command, execution = problem.command, problem.execution
        assert command is not None
        if refusal := self._execution.state.refusals.pop("smoother", None):
            message = f"`occbin_write_regimes` was not done: {refusal.treatment.remark}"
            return self._record.errors.append(execution.script.error(command.at, message))
        execution.state.options = dict(command.options)
        listed = Options(execution).numbers("periods") or [len(path.periods)]
        periods = [period for period in path.periods if (period in listed if listed[1:] else period <= listed[0])]
        self._record.keep(Report([path.expected_table(periods)]))
