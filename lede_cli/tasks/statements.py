"""Does each computing statement of a run: its tables, its figures, and what it leaves for MATLAB code."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from lede_cli.errors import ModelError, Note, SearchError, VerdictError
from lede_cli.language import keywords
from lede_cli.language import syntax as s
from lede_cli.matlab.unknown import Unknown
from lede_cli.problem.problem import Problem
from lede_cli.problem.solving import solve
from lede_cli.report.table import Report, hidden
from lede_cli.script import steady
from lede_cli.script.execution import Execution
from lede_cli.script.runner import Listener
from lede_cli.tasks.check import Check
from lede_cli.tasks.dynare.failures import failure_code
from lede_cli.tasks.forecast import Forecast
from lede_cli.tasks.path import perfect_foresight
from lede_cli.tasks.record import Record
from lede_cli.tasks.steady import SteadyState, residual_table
from lede_cli.tasks.stochastic import StochasticSimulation

if TYPE_CHECKING:
    from lede_cli.tasks.data_statements import DataStatements
    from lede_cli.tasks.occbin_statements import OccbinStatements
    from lede_cli.tasks.policy_statements import PolicyStatements

Shown = Callable[[Problem], tuple[list[str] | None, list[str] | None]]
_SIMULATIONS = ("stoch_simul", "ramsey_policy", "discretionary_policy")


def chooser(variables: list[str] | None, shocks: list[str] | None, lists: bool) -> Shown:
    """The given names that a model has; failing those, and with `lists`, the statement's own."""

    def shown(problem: Problem) -> tuple[list[str] | None, list[str] | None]:
        model, listed = problem.model, (problem.defaults.variables, problem.defaults.shocks) if lists else (None, None)
        return (
            [name for name in variables or () if name in model.shown] or listed[0],
            [name for name in shocks or () if name in model.shocks] or listed[1],
        )

    return shown


def on_the_way(execution: Execution) -> Listener:
    """For a command that reads on past computing statements: MATLAB code on its way may need their results."""
    statements = Statements(execution, Record(None, names_files=False), False, chooser(None, None, True))
    return lambda command: command.keyword in (*_SIMULATIONS, "steady", "check") and statements(command)


class Statements:
    """The listener of one model's `Runner`. `shown` picks the variables and shocks of the tables."""

    def __init__(self, execution: Execution, record: Record, log: bool, shown: Shown) -> None:
        self._execution = execution
        self._record = record
        self._log = log
        self._shown = shown
        self._solved: StochasticSimulation | None = None
        self._actions: dict[str, Callable[[Problem], None]] = {
            "steady": self._steady,
            "resid": self._resid,
            "check": self._check,
            "forecast": self._forecast,
            **dict.fromkeys(_SIMULATIONS, self._stoch_simul),
            **dict.fromkeys(keywords.PATH_SOLVERS, self._path),
            **dict.fromkeys(keywords.DATA_COMPUTATIONS, lambda problem: self._with_data.do(problem)),
            **dict.fromkeys(keywords.CONDITIONAL, self._conditional),
            "osr": self._osr,
            **dict.fromkeys(keywords.OCCBIN, lambda problem: self._occbin.do(problem)),
        }

    @functools.cached_property
    def _occbin(self) -> OccbinStatements:
        from lede_cli.tasks.occbin_statements import OccbinStatements

        return OccbinStatements(self._execution, self._record, lambda problem: self._shown(problem)[0])

    @functools.cached_property
    def _policy(self) -> PolicyStatements:
        from lede_cli.tasks.policy_statements import PolicyStatements

        return PolicyStatements(self._with_data)

    @functools.cached_property
    def _with_data(self) -> DataStatements:
        from lede_cli.tasks.data_statements import DataStatements

        return DataStatements(self._execution, self._record, lambda problem: self._shown(problem)[0])

    def __call__(self, command: s.Command | s.Unsupported) -> bool:
        execution, keyword = self._execution, command.keyword
        if isinstance(command, s.Unsupported) and command.fault and keyword in self._actions:
            raise command.fault
        if keyword == "evaluate_planner_objective" and self._welfare(command):
            return True
        if keyword in keywords.COMPUTATIONS:
            self._not_done(command, f"`{keyword}` was not done: lede does not do it")
        if isinstance(command, s.Unsupported) and keyword in ("rplot", "save_params_and_steady_state"):
            from lede_cli.tasks.dynare import exports

            return getattr(exports, keyword)(execution, command, self._record)
        if keyword not in self._actions or not isinstance(command, s.Command):
            return False
        # A statement that MATLAB code calls as a function has no place of its own.
        self._record.begin(
            keyword, execution.place(command.at) if command.end else execution.workspace().interpreter.place
        )
        # Tables and results are made when they are needed, by which time later statements have run.
        self._actions[keyword](Problem(execution.copy(), command, self._log))
        return True

    def _not_done(self, command: s.Command | s.Unsupported, message: str) -> None:
        self._record.errors.append(self._execution.script.error(command.at, message))

    def _leave(self, maker: str, *arguments: Any) -> None:
        """`maker` names a function of `dynare.results`, which is imported only if MATLAB code runs."""

        def make(found: dict[str, Any]) -> Any:
            from lede_cli.tasks.dynare import results

            return getattr(results, maker)(
                *(item() if isinstance(item, functools.partial) else item for item in arguments), found
            )

        self._execution.put_results(make)

    def _in_levels(self, problem: Problem) -> Problem:
        """`--log` changes the tables, and not what MATLAB code reads."""
        return Problem(problem.execution, problem.command) if self._log else problem

    def _steady(self, problem: Problem) -> None:
        # Dynare's `steady` prints levels, even after `loglinear`.
        levels = SteadyState(problem.model, problem.point, problem.point.variables, in_logs=False)
        values, *others = levels.report(self._shown(problem)[0]).tables
        self._record.keep(Report([values, *map(hidden, others)]))
        self._leave("of_steady", problem)

    def _resid(self, problem: Problem) -> None:
        execution = problem.execution
        levels = execution.state.levels.copy()
        steady.apply_formulas(execution, execution.state.parameters.copy(), levels)
        point = steady.point_of(execution, execution.state.parameters, levels)
        self._record.keep(Report([residual_table(problem.model, point)]))

    def _check(self, problem: Problem) -> None:
        self._record.keep(Check(problem.determinacy, problem.system).report())
        self._leave("of_check", self._in_levels(problem))

    def _stoch_simul(self, problem: Problem) -> None:
        execution, command, defaults = self._execution, problem.command, problem.defaults
        assert command is not None
        for name, (_, treatment) in execution.state.refusals.items():
            if "run" in treatment.results:
                self._not_done(command, f"`{command.keyword}` was done without `{name}`: {treatment.remark}")
        self._solved = None
        listed = dict.fromkeys(entry.name for entry in command.entries)
        execution.state.variables |= {"info": 0.0, "var_list_": tuple(listed)}
        execution.state.options["order"] = s.Option(command.at, str(defaults.order))
        if defaults.order > 3:
            cause = Unknown(f"a solution of order {defaults.order}", "lede does not do", execution.place(command.at))
            self._leave("of_refusal", problem.model, cause)
            return self._not_done(command, f"this asks for order {defaults.order}, which lede does not do")
        periods = defaults.options.count("periods", 0)
        if periods and defaults.options.count("simul_replic", 1) > 1:
            message = "lede makes one simulation, and does not write the file that holds Dynare's further ones"
            execution.notify(Note(message, defaults.place("simul_replic")))
        seed = execution.workspace().next_seed(periods) if execution.has_workspace() else 0
        try:
            run = StochasticSimulation(problem, *self._shown(problem), seed)
        except (VerdictError, SearchError) as error:
            return self._fail(error, problem)
        self._solved = run
        for each in (execution, problem.execution):
            steady.adopt_parameters(each, problem.point)
        if defaults.loglinear:
            execution.state.options["logged_steady_state"] = s.Option(command.at, "1")
        run.check_simulation()
        self._record.keep_simulation(run)
        if self._log or (run.variables, run.shocks) != (defaults.variables, defaults.shocks):
            in_levels = self._in_levels(problem)
            self._leave(
                "of_stochastic",
                functools.partial(StochasticSimulation, in_levels, defaults.variables, defaults.shocks, seed),
            )
        else:
            self._leave("of_stochastic", run)

    def _osr(self, problem: Problem) -> None:
        self._policy.osr(problem)
        self._stoch_simul(Problem(self._execution.copy(), problem.command, self._log))

    def _conditional(self, problem: Problem) -> None:
        assert problem.command is not None
        getattr(self._policy, problem.command.keyword)(problem)

    def _fail(self, error: VerdictError | SearchError, problem: Problem) -> None:
        """Loops over parameters rely on `noprint` to go on past a failure, and on `info` to tell of it."""
        execution = self._execution
        is_handled = any(re.search(r"\binfo\b", text) for _, text in s.native_statements(execution.script.statements))
        if not problem.defaults.options.flag("noprint") or not (is_handled or isinstance(error, VerdictError)):
            raise error
        execution.state.variables["info"] = failure_code(error)
        if is_handled:
            message = "the model has no unique solution at some of the values tried here; `info` says which"
            execution.notify(Note(message, problem.command and execution.place(problem.command.at)))
        else:
            self._record.errors.append(error)

    def _welfare(self, command: s.Command | s.Unsupported) -> bool:
        """Done only if nothing has changed since the planner's problem was solved."""
        from lede_cli.tasks.welfare import planner_values, welfare_report

        now, run = self._execution.state, self._solved
        then = run and run.problem.execution.state
        if not run or not then or (now.parameters, now.covariances) != (then.parameters, then.covariances):
            return False
        if now.history is not None or now.known_shocks or now.lost or not (values := planner_values(run)):
            return False
        self._record.begin(command.keyword, self._execution.place(command.at))
        self._record.keep(welfare_report(values), is_quiet=run.options.flag("noprint"))
        self._leave("of_welfare", values)
        return True

    def _forecast(self, problem: Problem) -> None:
        assert problem.command is not None
        periods = problem.defaults.options.count("periods", 5) if "periods" in problem.command.options else 5
        level = problem.defaults.options.number("conf_sig", 0.9)

        def forecast(problem: Problem, variables: list[str] | None) -> Forecast:
            return Forecast(solve(problem, repairs=True), periods, None, level, variables)

        self._record.keep(
            forecast(problem, self._shown(problem)[0]).report(), draws=not problem.defaults.options.flag("nograph")
        )
        self._leave("of_forecast", functools.partial(forecast, self._in_levels(problem), problem.defaults.variables))

    def _path(self, problem: Problem) -> None:
        if not problem.defaults.options.count("periods", 0):
            raise ModelError("the path needs a horizon: write `perfect_foresight_setup(periods=N);`")
        series, solved = perfect_foresight(problem, None, False, None, None, self._shown(problem)[0])
        self._record.keep(series.report(), is_quiet=problem.defaults.options.flag("noprint"))
        self._record.last_path = series.report().picture
        self._leave("of_path", problem.model, solved)
