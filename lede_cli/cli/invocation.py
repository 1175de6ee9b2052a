"""One command line: loads the model that it names, and sends results where it says."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from lede_cli.cli.idle_flags import idle_flags
from lede_cli.cli.messages import say
from lede_cli.cli.output import Output
from lede_cli.errors import LedeError, ModelError, Note, SteadyStateError, UsageError, VerdictError

if TYPE_CHECKING:
    from lede_cli.api.calibrated import CalibratedModel
    from lede_cli.api.model import Model
    from lede_cli.api.observed import ModelWithData
    from lede_cli.api.posterior import Posterior
    from lede_cli.api.solution import Solution
    from lede_cli.language.files import Request
    from lede_cli.mending.trials import GivenFile
    from lede_cli.problem.problem import Problem
    from lede_cli.report.table import Report


SAMPLE_OPTIONS = """first_obs nobs presample prefilter loglinear logdata lik_init diffuse_filter xls_sheet
    xls_range""".split()


class Invocation:
    FIELDS = frozenset(
        """path defines folders output quiet no_cache values deviations variables shocks everything log
        format csv table digits plot order sunspot msv limits params data posterior""".split()
        + SAMPLE_OPTIONS
    )

    def __init__(self, command: str, given: dict[str, Any]) -> None:
        self._command = command
        self._given = given
        self._loaded: Request | None = None
        self.paths: tuple[str, ...] = (given["path"],) if isinstance(given["path"], str) else given["path"]
        self.quiet: bool = given["quiet"]
        self.limits: float = given.get("limits") or 1.0
        self.log: bool = given.get("log", False)
        self.values: dict[str, float] = given.get("values", {})
        self.deviations: dict[str, float] = given.get("deviations", {})
        self.order: int = given.get("order", 1)
        self.params: str | None = given.get("params")
        self.variables: list[str] | None = given.get("variables")
        self.shocks: list[str] | None = given.get("shocks")
        self.everything: bool = given.get("everything", False)
        if given.get("csv") and given["format"] not in (None, "csv"):
            raise UsageError(f"--csv and --format {given['format']} ask for different formats")
        format = "csv" if given.get("csv") else given.get("format")
        self.output = Output(given["output"], format, given.get("table"), given.get("digits"), given.get("plot"))
        self.output.title = f"lede {command}: {', '.join(map(os.path.basename, self.paths))}"
        named = (*self.paths, *(f"{path}.mod" for path in self.paths))
        for path in named if given["output"] and os.path.exists(given["output"]) else ():
            if os.path.exists(path) and os.path.samefile(path, given["output"]):
                raise UsageError(f"-o would overwrite the model file {path}")

    def notify(self, note: Note) -> None:
        if self.output.export == "html":
            self.output.notes.append(note)
        if note.warning or not self.quiet:
            say("warning" if note.warning else "note", str(note))

    def request(self, path: str | None = None) -> Request:
        from lede_cli.api.model import request_for
        from lede_cli.language.decoding import MOST_BYTES

        path, given = path or self.paths[0], self._given
        text = sys.stdin.buffer.read(MOST_BYTES) if path == "-" else None
        return request_for(
            "<stdin>" if path == "-" else path,
            text,
            given["defines"],
            given["folders"],
            not given["no_cache"],
        )

    def model(self, request: Request | None = None) -> Model:
        from lede_cli.api.model import Model
        from lede_cli.compiled.records import sunspot_names
        from lede_cli.report.named import positions

        request = request or self.request()
        if request.name.lower().endswith(".m"):
            raise ModelError(f"{request.name} is a MATLAB script, which only `lede run` follows")
        self._loaded = request
        self.output.models.append(request)
        model = Model(request, self.notify)
        model.sandbox = model.sandbox._replace(limits=self.limits)
        # A misspelt name is reported before any work is done, and by every command.
        positions(self.variables, model.variables, "variable")
        positions(self.shocks, model.shocks + sunspot_names(self._given.get("sunspot") or ()), "shock")
        for message in idle_flags(self._command, self._given, model):
            model.notify(Note(message))
        return model.with_params(self.params) if self.params else model

    @property
    def has_data(self) -> bool:
        return any(self._given.get(name) is not None for name in ("data", *SAMPLE_OPTIONS))

    def with_data(self, model: Model | None = None) -> ModelWithData:
        options = {name: self._given[name] for name in SAMPLE_OPTIONS}
        model = model or self.model(self.request()._replace(goal="data"))
        return model.with_data(self._given["data"], self.values, std=self.deviations, log=self.log, **options)

    @property
    def has_posterior(self) -> bool:
        return bool(self._given.get("posterior"))

    @contextlib.contextmanager
    def posterior(self) -> Iterator[Posterior]:
        """With a progress bar for as long as it is in use."""
        from lede_cli.api.posterior import Posterior
        from lede_cli.cli.progress import progress_bar
        from lede_cli.script.draw_files import read_draws

        if self.paths[1:] or any(self._given.get(flag) for flag in ("sunspot", "msv", "bubbles")):
            raise UsageError("--posterior takes one model and its unique solution: no --sunspot, --msv or --bubbles")
        draws = read_draws(self._given["posterior"], self.notify)
        model = self.model().with_draws(draws)
        with progress_bar("draws", self.quiet) as progress:
            yield Posterior(
                draws,
                lambda: self.calibrated(model),
                lambda: self.with_data(model),
                model.script.mentions("varobs"),
                progress,
            )

    def calibrated(self, model: Model | None = None) -> CalibratedModel:
        return (model or self.model()).at(self.values, std=self.deviations, log=self.log)

    def solution(self, calibrated: CalibratedModel) -> Solution:
        return calibrated.solve(
            order=self.order,
            sunspot=self._given.get("sunspot"),
            msv=self._given.get("msv"),
        )

    def case(self, request: Request) -> GivenFile:
        from lede_cli.mending.trials import GivenFile
        from lede_cli.script.parameter_files import read_params
        from lede_cli.tasks.dynare.opening import Sandbox

        params = read_params(self.params) if self.params else None
        return GivenFile(
            request, self.values, self.deviations, params, Sandbox(limits=self.limits, cached=request.cached).open
        )

    def advised(self, error: LedeError) -> LedeError:
        """The command's failure, with any edit of the model that was found to cure it."""
        if self._loaded is None or not isinstance(error, ModelError | SteadyStateError | VerdictError):
            return error
        from lede_cli.mending.advice import advised

        return advised(error, self.case(self._loaded))

    @property
    def has_sunspots(self) -> bool:
        return bool(self._given.get("sunspot"))

    @property
    def wants_plain_solution(self) -> bool:
        return not (self.has_sunspots or self._given.get("msv") or self.order > 1)

    def shown(self, calibrated: Problem) -> list[str] | None:
        """The variables to show: those asked for, else those that the file lists, else all."""
        if self.variables or self.everything:
            return self.variables
        listed = calibrated.defaults.variables
        if listed and len(set(listed)) < len(calibrated.model.shown):
            share = f"{len(set(listed))} of {len(calibrated.model.shown)}"
            calibrated.notify(Note(f"showing the {share} variables that the file lists; --all shows all"))
        return listed

    def shown_shocks(self, calibrated: Problem) -> list[str] | None:
        return self.shocks or (None if self.everything or self.has_sunspots else calibrated.defaults.shocks)

    def emit(self, report: Report) -> None:
        self.output.emit(report)
