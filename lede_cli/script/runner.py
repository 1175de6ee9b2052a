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


class _Reached(BaseException):
    """Leaves the MATLAB code around the first computation. No `try` there may catch it."""

    def __init__(self, command: s.Command) -> None:
        self.command = command


def _stop_at_computation(command: s.Command | s.Unsupported) -> bool:
    if isinstance(command, s.Command) and command.keyword in keywords.COMPUTING:
        raise _Reached(command)
    return False


class Runner:
    """`passed_over` are the keywords of the statements that were not done."""

    def __init__(self, execution: Execution, listener: Listener = _stop_at_computation) -> None:
        self.execution = execution
        self.passed_over: list[str] = []
        self._listener = listener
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
        try:
            self.run()
        except _Reached as reached:
            return reached.command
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
            elif isinstance(statement, s.Command) and statement.keyword in keywords.COMPUTING:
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
                take_options(execution.state, statement)
                if statement.keyword in statements.ACTIONS:
                    statements.ACTIONS[statement.keyword](execution, statement)
                self._listener(statement)
                self._lose_results(statement)
                if statement.keyword in keywords.COMPUTING:
                    execution.mark_computed()
            elif isinstance(statement, s.Broken):
                raise statement.error
            elif isinstance(statement, s.Unsupported) and not self._listener(statement):
                self._pass_over(statement)

    def _pass_over(self, statement: s.Unsupported) -> None:
        state = self.execution.state
        self.passed_over.append(statement.keyword)
        if statement.keyword == "unit_root_vars":
            state.options["nocheck"] = s.Option(statement.at, "nocheck")
        if statement.keyword in keywords.LOAD_VALUES:
            state.lost["history"] = Unknown(statement.keyword, "lede does not read", self.execution.place(statement.at))
        if statement.keyword == "method_of_moments" or "estimated_params" in self.passed_over:
            self._lose_results(statement)

    def _lose_results(self, statement: s.Command | s.Unsupported) -> None:
        """A computation that is not done would have left other values behind."""
        if helper := HELPERS.get(statement.keyword):
            cause = Unknown(statement.keyword, "lede does not do", self.execution.place(statement.at))
            invalidate(self.execution, helper.results, cause, statement.at)
