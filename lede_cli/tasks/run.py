"""Does a file's own statements in order, each with its options."""

from __future__ import annotations

from collections.abc import Callable

from lede_cli.errors import LedeError, ModelError, Note, VerdictError, counted, raise_all
from lede_cli.language import keywords
from lede_cli.language import syntax as s
from lede_cli.problem.problem import Problem
from lede_cli.problem.solving import solve
from lede_cli.report.table import Report, Table, hidden
from lede_cli.script import path_setup, steady
from lede_cli.script.execution import Execution
from lede_cli.script.interpreter import Interpreter
from lede_cli.tasks.check import Check
from lede_cli.tasks.forecast import Forecast
from lede_cli.tasks.moments import Moments
from lede_cli.tasks.path import perfect_foresight
from lede_cli.tasks.policy import policy_report
from lede_cli.tasks.responses import impulse_responses
from lede_cli.tasks.simulation import simulate
from lede_cli.tasks.steady import SteadyState, residual_table


class Run:
    """`report` has every statement's tables, named as `01_steady_parameters`. `errors` say what was not done."""

    def __init__(
        self, execution: Execution, log: bool, shown: Callable[[Problem], tuple[list[str] | None, list[str] | None]]
    ) -> None:
        self._execution = execution
        self._log = log
        self._shown = shown
        self._tables: list[Table] = []
        self._count = 0
        self.errors: list[LedeError] = []
        interpreter = Interpreter(execution)
        try:
            for command in interpreter.commands():
                self._statement(command)
        except LedeError as error:
            self.errors.insert(0, error)
        interpreter.report_skipped()
        if not self._count and not self.errors:
            execution.notify(Note("the file asks for no computation; try `lede solve`"))

    def report(self) -> Report:
        """The tables of `lede run`."""
        return Report(self._tables)

    def raise_errors(self) -> None:
        """Raise `errors` as one, if there are any."""
        raise_all(self.errors[:10])

    def _not_done(self, at: int, message: str) -> None:
        self.errors.append(self._execution.script.error(at, message))

    def _statement(self, command: s.Command | s.Unsupported) -> None:
        execution, keyword = self._execution, command.keyword
        if keyword in keywords.COMPUTATIONS or keyword in ("estimation", "osr"):
            self._not_done(command.at, f"`{keyword}` was not done: lede does not do it")
        action = self._ACTIONS.get(keyword)
        if action is None or not isinstance(command, s.Command):
            return
        for name, (_, treatment) in execution.state.refusals.items():
            if "run" in treatment.results and action is Run._stoch_simul:
                self._not_done(command.at, f"`{keyword}` was done without `{name}`: {treatment.remark}")
        self._count += 1
        problem = Problem(execution, command, self._log)
        quiet = problem.defaults.options.flag("noprint") and keyword not in ("steady", "check", "resid", "forecast")
        heading = f"{keyword} (line {execution.script.line(command.at)})"
        try:
            action(self, problem, lambda report: self._keep(report, keyword, heading, quiet))
        except VerdictError as error:
            if not quiet:
                raise
            self.errors.append(error)  # Loops over parameters rely on `noprint` to go on past a failure.

    def _keep(self, report: Report, keyword: str, heading: str, quiet: bool) -> None:
        """Computed now, since the next statement may change what the tables read."""
        for position, table in enumerate(report.tables):
            title = " ".join(
                [f"{heading}.", *(report.lead if position == 0 or not report.tables[0].shown else ()), table.title]
            )
            name = f"{self._count:02}_{keyword}_{table.name}"
            self._tables.append(
                table._replace(name=name, title=title, parts=list(table.parts()).copy, shown=table.shown and not quiet)
            )

    def _steady(self, problem: Problem, keep: Callable[[Report], None]) -> None:
        # Dynare's `steady` prints levels, even after `loglinear`.
        levels = SteadyState(problem.model, problem.point, problem.point.variables, in_logs=False)
        values, *others = levels.report(self._shown(problem)[0]).tables
        keep(Report([values, *map(hidden, others)]))

    def _resid(self, problem: Problem, keep: Callable[[Report], None]) -> None:
        execution = problem.execution
        levels = execution.state.levels.copy()
        steady.apply_formulas(execution, execution.state.parameters.copy(), levels)
        keep(Report([residual_table(problem.model, steady.point_of(execution, execution.state.parameters, levels))]))

    def _check(self, problem: Problem, keep: Callable[[Report], None]) -> None:
        keep(Check(problem.determinacy, problem.system).report())

    def _stoch_simul(self, problem: Problem, keep: Callable[[Report], None]) -> None:
        options, (variables, shocks) = problem.defaults.options, self._shown(problem)
        assert problem.command is not None
        if problem.defaults.order > 2:
            return self._not_done(
                problem.command.at, f"this asks for order {problem.defaults.order}, which lede does not do"
            )
        solution = solve(problem, order=problem.defaults.order, repairs=not options.flag("noprint"))
        steady.adopt_parameters(problem.execution, problem.point)
        keep(_without(policy_report(solution, variables), {"policy"} if options.flag("nofunctions") else set()))
        if not options.flag("nomoments"):
            self.errors += problem.defaults.lacking_variances(solution.order)
            horizons = [int(number) for number in options.numbers("conditional_variance_decomposition")]
            report = Moments(solution, options.count("ar", 5), horizons=horizons or None, variables=variables).report()
            unwanted = {"nocorr": "correlation", "nodecomposition": "variance_decomposition"}
            keep(_without(report, {name for option, name in unwanted.items() if options.flag(option)}))
        if periods := options.count("irf", 40):
            size = (100.0, 0.01)[solution.order - 1] if options.flag("relative_irf") else None
            keep(impulse_responses(solution, periods, size=size, variables=variables, shocks=shocks).report())
        if periods := options.count("periods", 0):
            problem.notify(Note(f"the moments are exact, not those of the {counted(periods, 'simulated period')}"))
            keep(_without(simulate(solution, periods, 0, 0, None, None, variables).report(), {"simulation"}))

    def _forecast(self, problem: Problem, keep: Callable[[Report], None]) -> None:
        assert problem.command is not None
        periods = problem.defaults.options.count("periods", 5) if "periods" in problem.command.options else 5
        level = problem.defaults.options.number("conf_sig", 0.9)
        keep(Forecast(solve(problem, repairs=True), periods, None, level, self._shown(problem)[0]).report())

    def _path(self, problem: Problem, keep: Callable[[Report], None]) -> None:
        if not problem.defaults.options.count("periods", 0):
            raise ModelError("the path needs a horizon: write `perfect_foresight_setup(periods=N);`")
        series, solved = perfect_foresight(problem, None, False, None, None, self._shown(problem)[0])
        keep(series.report())
        path_setup.expose(problem.execution, solved)

    _ACTIONS = {  # noqa: RUF012
        "steady": _steady,
        "resid": _resid,
        "check": _check,
        "stoch_simul": _stoch_simul,
        "ramsey_policy": _stoch_simul,
        "discretionary_policy": _stoch_simul,
        "forecast": _forecast,
        **dict.fromkeys(keywords.PATH_SOLVERS, _path),
    }


def _without(report: Report, names: set[str]) -> Report:
    """The named tables are kept for files, but not shown."""
    return report._replace(tables=[hidden(table) if table.name in names else table for table in report.tables])
