"""Runs a whole model file, or a script that drives model files."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Self

from lede_cli.errors import LedeError, ModelError, Note, Notify, UsageError, counted, listing, raise_all
from lede_cli.language import keywords
from lede_cli.language import syntax as s
from lede_cli.language.files import Request
from lede_cli.problem.loading import load_script
from lede_cli.report.pictures import Picture
from lede_cli.report.result import Result, plotted
from lede_cli.report.table import Report, outcome
from lede_cli.script.execution import Execution
from lede_cli.script.runner import Runner
from lede_cli.script.state import ParameterValues
from lede_cli.tasks.dynare.opening import Sandbox
from lede_cli.tasks.record import ProgressBar, Record
from lede_cli.tasks.statements import Shown, Statements
from lede_cli.tasks.stochastic import StochasticSimulation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from lede_cli.matlab.library.graphics.figures import Figures
    from lede_cli.script.workspace import DynareWorkspace

Listener = Callable[[Report], None]


class Run(Result):
    """`report` has every statement's tables, named as `01_steady_parameters`. `errors` say what was not done.

    With `strict`, anything that was passed over is among them. `listener` gets each statement's tables at once.
    """

    def __init__(
        self,
        execution: Execution,
        log: bool,
        shown: Shown,
        strict: bool = False,
        listener: Listener | None = None,
        progress: ProgressBar | None = None,
    ) -> None:
        self._start(execution.notify, log, shown, Record(listener, False, progress))
        self._open: Callable[[], DynareWorkspace] = execution.workspace
        self._is_open = execution.has_workspace
        self._finish(lambda: self._run_model(execution), strict)

    @classmethod
    def of_driver(
        cls,
        request: Request,
        sandbox: Sandbox,
        notify: Notify,
        values: Mapping[str, float],
        deviations: Mapping[str, float],
        log: bool,
        shown: Shown,
        strict: bool = False,
        listener: Listener | None = None,
        params: ParameterValues | None = None,
        progress: ProgressBar | None = None,
    ) -> Self:
        """Each of `values` and `deviations` goes to the models that have its name, and `params` to all."""
        from lede_cli.tasks.dynare.driver import Driver

        run, unused = cls.__new__(cls), {*values, *deviations}

        def run_model(request: Request, workspace: DynareWorkspace, kept: dict[str, Any]) -> None:
            script = load_script(request, notify)
            run.models.append(request)
            fixed = {name: value for name, value in values.items() if name in script.model.parameter_numbers}
            sizes = {name: value for name, value in deviations.items() if name in script.model.shocks}
            unused.difference_update(fixed, sizes)
            execution = Execution(script, fixed, sizes, notify, sandbox.open, None, params)
            execution.join(workspace, kept)
            run._run_model(execution)
            execution.mark_computed()

        def drive() -> None:
            driver.run()
            # Only a model file's own lines are forgiven an error that would stop MATLAB.
            for place, cause in driver.workspace.interpreter.passed_over:
                if cause.failure and place.file == request.name:
                    raise cause.failure
            if unused:
                raise UsageError(f"no model that the script runs has {listing(sorted(unused))}")

        run._start(notify, log, shown, Record(listener, True, progress))
        driver = Driver(request._replace(whole=True), sandbox, notify, run_model)
        run._open, run._is_open = lambda: driver.workspace, lambda: True
        run._finish(drive, strict)
        return run

    def _start(self, notify: Notify, log: bool, shown: Shown, record: Record) -> None:
        if isinstance(log, str):
            raise UsageError("a run gives what the file asks for, and so nothing in percent")
        self._notify, self._log, self._shown, self._record = notify, log, shown, record
        self.errors = record.errors
        self.models: list[Request] = []
        self._passed_over: list[str] = []

    def _run_model(self, execution: Execution) -> None:
        if ("nograph", "") in execution.script.source.first_line_words:
            execution.state.options["nograph"] = s.Option(0, "nograph")
        if execution.script.matlab or execution.has_workspace():
            execution.workspace().on_solved = self._keep_solved
        runner = Runner(execution, Statements(execution, self._record, self._log, self._shown))
        runner.passed_over = self._passed_over
        runner.run()

    def _keep_solved(self, result: StochasticSimulation) -> None:
        """A `stoch_simul` that MATLAB code has called. An optimiser may call it too often for each to be kept."""
        if not result.options.flag("noprint"):
            self._record.begin("stoch_simul", self._open().interpreter.place)
            self._record.keep_simulation(result)

    def _finish(self, work: Callable[[], None], strict: bool) -> None:
        try:
            work()
        except LedeError as error:
            self.errors.insert(0, error)
        if self._passed_over:
            self._notify(Note(f"passed over {listing(dict.fromkeys(self._passed_over), 6)}"))
        places = []
        if self._is_open():
            self._open().report_passed_over(is_finished=True)
            places = [passed.place for passed in self._open().interpreter.passed_over]
        count = len(places) + sum(keyword not in keywords.WITHOUT_RESULTS for keyword in self._passed_over)
        if strict and count and not self.errors:
            self.errors.append(
                ModelError(f"--strict: lede passed over {counted(count, 'statement')}", next(iter(places), None))
            )
        if not self._record.count and not self.errors and not self.has_printed:
            if self._is_open() and not self._open().models:
                self._notify(Note("the script runs no model and prints nothing; --workspace FILE saves its variables"))
            else:
                self._notify(Note("the file asks for no computation; try `lede solve`"))

    @property
    def count(self) -> int:
        """How many computing statements were done."""
        return self._record.count

    @property
    def has_printed(self) -> bool:
        """Whether there is a table to show, or MATLAB code has printed anything."""
        return self._record.has_shown or (self._is_open() and self._open().interpreter.printed)

    def report(self) -> Report:
        """The tables of `lede run`."""
        return Report(self._record.tables())

    def plot(self, number: int = 1) -> Figure:
        """One of `pictures()`, counted from 1, as a matplotlib `Figure`."""
        pictures = self.pictures()
        if not 1 <= number <= len(pictures):
            raise UsageError(f"there is no figure {number}: the run has {counted(len(pictures), 'figure')}")
        return plotted(pictures[number - 1][1])

    def _summary(self) -> str:
        return f"{counted(self.count, 'computing statement')}, {counted(len(self.errors), 'error')}"

    def _preview(self) -> Report:
        lead = [f"Error: {error.message}" for error in self.errors]
        unseen = ["The file shows no table. `report().tables`, `workspace` and `pictures()` have what it computed."]
        return Report(self._record.ready, lead or ([] if self._record.has_shown else unseen))

    def __reduce__(self) -> tuple[Any, ...]:
        return SavedRun, (), SavedRun.state_of(self)

    def raise_errors(self) -> None:
        """Raise `errors` as one, if there are any."""
        raise_all(self.errors[:10])

    @property
    def workspace(self) -> dict[str, Any]:
        """The MATLAB variables at the end, `M_` and `oo_` among them. A struct is a dict, and a matrix an array."""
        workspace = self._open()
        workspace.publish()
        return {name: workspace.interpreter.base.get(name) for name in workspace.interpreter.base.names()}

    def written(self) -> dict[str, bytes]:
        """The files that MATLAB code wrote and that are not on disk, by their names from the model's folder."""
        if not self._is_open():
            return {}
        files = self._open().files
        return {files.shown(path): data for path, data in files.written.items()}

    def _figures(self) -> Figures | None:
        if not self._is_open():
            return None
        from lede_cli.matlab.handles import figures_of

        return figures_of(self._open().interpreter)

    def export_figures(self) -> None:
        """Draw the files that `print` and `saveas` asked for. That is slow, so it waits until they are wanted."""
        if figures := self._figures():
            figures.write_exports(self._open().files)

    @property
    def picture_count(self) -> int:
        """How many figures the file asks for."""
        figures = self._figures()
        return len(self._record.pictures) + (len(figures.pictures()) if figures else 0)

    def pictures(self) -> list[tuple[str, Picture]]:
        """Dynare's own figures, then those that the code draws, each with its name. With none, the last path."""
        figures, record = self._figures(), self._record
        drawn = [(name, make()) for name, make in record.pictures] + (figures.pictures() if figures else [])
        return drawn or ([("path", record.last_path())] if record.last_path else [])


class SavedRun(Run):
    """A run that was loaded from a pickle. It holds all that the run gave, and no interpreter."""

    _workspace: dict[str, Any]
    _written: dict[str, bytes]

    def __init__(self) -> None:
        self._is_open = lambda: False

    @staticmethod
    def state_of(run: Run) -> dict[str, Any]:
        """The attributes of a saved copy of `run`."""
        from lede_cli.script.memory import portable

        record = Record(None, False)
        record.count, record.has_shown = run.count, run.has_printed
        record.add(run.report().tables)
        record.pictures = [(name, functools.partial(outcome, picture)) for name, picture in run.pictures()]
        shared = {"errors": run.errors, "models": run.models, "_record": record}
        return shared | {"_workspace": portable(run.workspace), "_written": run.written()}

    @property
    def workspace(self) -> dict[str, Any]:
        """The MATLAB variables at the end. What cannot be pickled, such as a function handle, is unknown."""
        return self._workspace

    def written(self) -> dict[str, bytes]:
        """The files that MATLAB code wrote and that were not on disk."""
        return self._written
