"""Goes through a file in order. If it has MATLAB lines, they drive, and call back for each run of other statements."""

from __future__ import annotations

from collections.abc import Callable

from lede_cli.errors import Note, SearchError, VerdictError, listing
from lede_cli.language import keywords
from lede_cli.language import syntax as s
from lede_cli.language.options.invocation import HELPERS
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.unknown import Unknown
from lede_cli.script import statements
from lede_cli.script.execution import Execution
from lede_cli.script.invalidation import BLOCK_TARGETS, invalidate
from lede_cli.script.settings import take_options

# Is given each command once the state is what that command sees, and says whether it did the command.
Listener = Callable[[s.Command | s.Unsupported], bool]

_RESULTS_NEED_VALUES = keywords.COMPUTING | keywords.DATA_COMPUTATIONS | keywords.CONDITIONAL | {"occbin_solver"}
# These leave other values in place of the estimated ones.
_MOVE_ESTIMATED = ("estimation", "identification", "dynare_sensitivity", "sensitivity")


class _Reached(BaseException):
    """Leaves the MATLAB code around the first computation. No `try` there may catch it."""

    def __init__(self, command: s.Command) -> None:
        self.command = command


def _do_nothing(command: s.Command | s.Unsupported) -> bool:
    return False


def _is_without_data(command: s.Command | None) -> bool:
    return command is None or command.keyword not in keywords.DATA_COMPUTATIONS


class Runner:
    """`passed_over` are the keywords of the statements that were not done."""

    def __init__(self, execution: Execution, listener: Listener = _do_nothing) -> None:
        self.execution = execution
        self.passed_over: list[str] = []
        self._listener = listener
        self._stops: frozenset[str] = frozenset()
        execution.perform = lambda keyword: self._do_for_matlab([s.Command(0, 0, keyword, {})])

    def run(self) -> None:
        program = self.execution.script.matlab
        if program is None:
            return self._do(self.execution.script.statements)
        workspace = self.execution.workspace()
        workspace.publish()
        is_outermost = not workspace.interpreter.attempts
        try:
            with workspace.interpreter.in_base():
                workspace.interpreter.run(program, self)
        except MatlabError as error:
            raise error.reported() if is_outermost else error from None
        workspace.collect()

    def first_computation(self) -> s.Command | None:
        """Run up to the statement at which a command sees the file. None is the file's end."""
        self._stops = self.execution.script.stops
        try:
            self.run()
        except _Reached as reached:
            return reached.command
        self._prepare(None)
        return None

    def report_passed_over(self) -> None:
        if self.passed_over:
            self.execution.notify(Note(f"passed over {listing(dict.fromkeys(self.passed_over), 6)}"))
        if self.execution.has_workspace():
            self.execution.workspace().report_passed_over()

    def execute(self, offset: int) -> None:
        """Do the run of statements that MATLAB code has come to."""
        self._do_for_matlab(self.execution.script.runs[offset])

    def _do_for_matlab(self, run: list[s.Statement]) -> None:
        workspace = self.execution.workspace()
        workspace.collect()
        workspace.turns += 1
        try:
            self._do(run)
        except (VerdictError, SearchError) as error:
            if not workspace.interpreter.attempts:
                raise
            workspace.publish()
            raise MatlabError(error.message) from None
        workspace.publish()

    def doubt(self, offset: int, cause: Unknown) -> None:
        """These statements may or may not run, as a condition around them is not known."""
        execution, workspace = self.execution, self.execution.workspace()
        workspace.collect()
        for statement in execution.script.runs[offset]:
            place = execution.place(statement.at)
            if isinstance(statement, s.Assignment) and statement.name in execution.model.parameter_numbers:
                unknown = execution.set_parameter(statement.name, cause.passed_to(statement.name, place), statement.at)
                execution.state.variables[statement.name] = unknown
            elif isinstance(statement, s.Command) and statement.keyword in keywords.COMPUTING | self._stops:
                cause.place = cause.place or place
                raise cause.error(f"to know whether `{statement.keyword}` runs, line {place.line}")
            elif isinstance(statement, s.Command):
                invalidate(execution, BLOCK_TARGETS.get(statement.keyword, ()), cause, statement.at)
        workspace.publish()

    def _do(self, run: list[s.Statement]) -> None:
        execution = self.execution
        for statement in run:
            if isinstance(statement, s.Assignment):
                statements.assign(execution, statement)
            elif isinstance(statement, s.Command):
                self._do_command(statement)
            elif isinstance(statement, s.Broken):
                raise statement.error
            elif isinstance(statement, s.Unsupported):
                if statement.fault and statement.keyword in self._stops:
                    raise statement.fault
                if not self._listener(statement):
                    self._pass_over(statement)

    def _do_command(self, command: s.Command) -> None:
        execution, keyword = self.execution, command.keyword
        is_computing = keyword in (self._stops or _RESULTS_NEED_VALUES)
        take_options(execution.state, command)
        if is_computing:
            self._prepare(command)
        elif keyword in ("steady", "check", "resid") and execution.state.data.estimated:
            from lede_cli.script.estimated import fill_uncalibrated

            fill_uncalibrated(execution)
        if keyword in statements.ACTIONS:
            statements.ACTIONS[keyword](execution, command)
        if keyword in self._stops:
            raise _Reached(command)
        if not self._listener(command):
            self._lose_results(command)
            self.passed_over += [keyword] * (
                keyword in keywords.DATA_COMPUTATIONS | keywords.CONDITIONAL | keywords.OCCBIN
            )
        if is_computing and keyword in keywords.COMPUTING:
            execution.mark_computed()

    def _prepare(self, command: s.Command | None) -> None:
        """Put in place the values that come from outside the calibration."""
        execution = self.execution
        if execution.state.data.estimated or execution.params:
            from lede_cli.script import estimated

            if execution.params and not execution.computed:
                estimated.place_params(execution, execution.params)
            if execution.script.stops == keywords.COMPUTING and (self._stops or _is_without_data(command)):
                estimated.fill_uncalibrated(execution)
                if command is None or command.keyword == "estimation":
                    estimated.warn_of_unsized_shocks(execution)

    def _pass_over(self, statement: s.Unsupported) -> None:
        state = self.execution.state
        self.passed_over.append(statement.keyword)
        state.data = state.data._replace(unread=(*state.data.unread, statement))
        if statement.keyword == "unit_root_vars":
            state.options |= {name: s.Option(statement.at, name) for name in ("nocheck", "diffuse_filter")}
        if statement.keyword in keywords.LOAD_VALUES:
            state.lost["history"] = Unknown(statement.keyword, "lede does not read", self.execution.place(statement.at))
        self._lose_results(statement)

    def _lose_results(self, statement: s.Command | s.Unsupported) -> None:
        """A computation that is not done would have left other values behind."""
        execution, keyword = self.execution, statement.keyword
        if keyword in _MOVE_ESTIMATED and execution.state.data.estimated:
            from lede_cli.script.estimated import lose_estimated

            why = (
                "only `lede run` does; give its result with --params"
                if keyword in keywords.DATA_COMPUTATIONS
                else "lede does not do"
            )
            lose_estimated(execution, Unknown(keyword, why, execution.place(statement.at)), statement.at)
        elif keyword == "osr":
            cause, place = (
                Unknown(keyword, "only `lede run` does; give its result with --params", execution.place(statement.at)),
                execution.place(statement.at),
            )
            for entry in execution.state.rule.parameters:
                execution.set_parameter(entry.name, cause.passed_to(entry.name, place), statement.at)
        elif helper := HELPERS.get(keyword):
            invalidate(
                execution,
                helper.results,
                Unknown(keyword, "lede does not do", execution.place(statement.at)),
                statement.at,
            )
