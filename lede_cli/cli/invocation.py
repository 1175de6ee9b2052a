"""One command line: loads the model that it names, and sends results where it says."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from lede_cli.cli.idle_flags import idle_flags
from lede_cli.cli.messages import say
from lede_cli.cli.output import Output
from lede_cli.errors import LedeError, ModelError, Note, SteadyStateError, UsageError, VerdictError, listing

if TYPE_CHECKING:
    from lede_cli.api.calibrated import CalibratedModel
    from lede_cli.api.model import Model
    from lede_cli.api.observed import ModelWithData
    from lede_cli.api.posterior import Posterior
    from lede_cli.api.solution import Solution
    from lede_cli.api.variants import Variants
    from lede_cli.language.files import Request
    from lede_cli.mending.trials import GivenFile
    from lede_cli.problem.problem import Log, Problem
    from lede_cli.report.pictures import Picture
    from lede_cli.report.table import Report
    from lede_cli.tasks.variants import Reporting

R = TypeVar("R", bound="Reporting")


SAMPLE_OPTIONS = """first_obs nobs presample prefilter loglinear logdata lik_init diffuse_filter xls_sheet
    xls_range""".split()
IN_PERCENT = "irf moments simulate forecast path occbin smooth decompose compare sweep".split()
_FOR_PEOPLE = ("table", "latex", "markdown", "html", "xlsx")


class Invocation:
    FIELDS = frozenset(
        """path defines folders output quiet no_cache values deviations variables shocks everything log
        format csv table digits plot order sunspot msv limits params data posterior targets varied percent""".split()
        + SAMPLE_OPTIONS
    )

    def __init__(self, command: str, given: dict[str, Any]) -> None:
        self._command = command
        self._given = given
        self._loaded: Request | None = None
        self.paths: tuple[str, ...] = (given["path"],) if isinstance(given["path"], str) else given["path"]
        self.quiet: bool = given["quiet"]
        self.limits: float = given.get("limits") or 1.0
        self.log: Log = "percent" if given.get("percent") else given.get("log", False)
        self.targets: tuple[str, ...] = given.get("targets", ())
        self.varied: dict[str, dict[str, float]] = given.get("varied", {})
        self.variants: Variants | None = None
        self.values: dict[str, float] = given.get("values", {})
        self.deviations: dict[str, float] = given.get("deviations", {})
        self.order: int = given.get("order", 1)
        self.params: str | None = given.get("params")
        self.variables: list[str] | None = given.get("variables")
        self.shocks: list[str] | None = given.get("shocks")
        self.everything: bool = given.get("everything", False)
        if given.get("percent") and command not in IN_PERCENT:
            raise UsageError(
                f"--percent does not apply to `{command}`",
                None,
                [f"It scales the deviations that {listing(IN_PERCENT, 20)} report."],
            )
        for name in self.varied:
            if name in self.values or name.removeprefix("stderr ") in self.deviations:
                raise UsageError(f"--vary and {'--set' if name in self.values else '--std'} both give `{name}`")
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
        if not self.paths[1:]:
            positions(self.variables, model.variables, "variable")
            positions(self.shocks, model.shocks + sunspot_names(self._given.get("sunspot") or ()), "shock")
        for message in idle_flags(self._command, self._given, model):
            model.notify(Note(message))
        try:
            return (model.with_params(self.params) if self.params else model).calibrate(*self.targets)
        except UsageError as error:
            raise UsageError(f"in {request.name}, {error.message}") if self.paths[1:] else error from None

    def emit_each(
        self,
        compute: Callable[[Model], R],
        report: Callable[[R, Model], Report] = lambda result, _: result.report(),
        goal: str = "",
    ) -> None:
        """The result for the one model, or those of several files and of `--vary` as one."""
        if not (self.paths[1:] or self.varied):
            model = self.model(self.request()._replace(goal=goal))
            return self.emit(report(compute(model), model))
        from lede_cli.api.variants import variants

        if self.has_posterior and self.paths[1:]:
            raise UsageError("--posterior takes one model, as its draws are that model's")
        models = [self.model(self.request(path)._replace(goal=goal)) for path in self.paths]
        self._loaded, self.variants = None, variants(*models).vary(self.varied)
        self.variants.check_names(self.variables, self.shocks)
        reports = []

        def advising(model: Model) -> R:
            try:
                result = compute(model)
                reports.append(report(result, model))
            except LedeError as error:
                raise self._advised(error, model.request, *model.given(self.values, self.deviations)) from None
            return result

        overlay = self.variants.each(advising)
        self.emit(overlay.joined(dict(zip(overlay, reports))))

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
    def posterior(self, model: Model | None = None) -> Iterator[Posterior]:
        """With a progress bar for as long as it is in use."""
        from lede_cli.api.posterior import Posterior
        from lede_cli.cli.progress import progress_bar
        from lede_cli.script.draw_files import read_draws

        if any(self._given.get(flag) for flag in ("sunspot", "msv", "bubbles")):
            raise UsageError("--posterior takes the unique solution: no --sunspot, --msv or --bubbles")
        draws = read_draws(self._given["posterior"], self.notify)
        drawn = (model or self.model()).with_draws(draws)
        with progress_bar("draws", self.quiet) as progress:
            yield Posterior(
                draws,
                lambda: self.calibrated(drawn),
                lambda: self.with_data(drawn),
                drawn.script.mentions("varobs"),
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
        if self.targets:
            raise UsageError("--calibrate needs a model that has a steady state; repair the file without it first")
        from lede_cli.mending.trials import GivenFile
        from lede_cli.script.parameter_files import read_params
        from lede_cli.tasks.dynare.opening import Sandbox

        params = read_params(self.params) if self.params else None
        return GivenFile(
            request, self.values, self.deviations, params, Sandbox(limits=self.limits, cached=request.cached).open
        )

    def advised(self, error: LedeError) -> LedeError:
        """The command's failure, with any edit of the model that was found to cure it."""
        return self._advised(error, self._loaded, self.values, self.deviations) if self._loaded else error

    def _advised(
        self, error: LedeError, request: Request, values: dict[str, float], deviations: dict[str, float]
    ) -> LedeError:
        # An edit would be tried without the targets, and so on another model than the one that failed.
        if self.targets or not isinstance(error, ModelError | SteadyStateError | VerdictError):
            return error
        from lede_cli.mending.advice import advised

        return advised(error, self.case(request)._replace(fixed=values, deviations=deviations))

    @property
    def has_sunspots(self) -> bool:
        return bool(self._given.get("sunspot"))

    @property
    def wants_plain_solution(self) -> bool:
        return not (self.has_sunspots or self._given.get("msv") or self.order > 1)

    def shown(self, calibrated: Problem) -> list[str] | None:
        """The variables to show: those asked for, else those that the file lists, else all."""
        if self.variables or self.everything:
            return self._own(self.variables, calibrated.model.shown, "variable")
        listed = calibrated.defaults.variables
        if listed and len(set(listed)) < len(calibrated.model.shown):
            share = f"{len(set(listed))} of {len(calibrated.model.shown)}"
            calibrated.notify(Note(f"showing the {share} variables that the file lists; --all shows all"))
        return listed

    def shown_shocks(self, calibrated: Problem) -> list[str] | None:
        if self.shocks:
            return self.asked_shocks(calibrated.model.shocks)
        return None if self.everything or self.has_sunspots else calibrated.defaults.shocks

    def asked_shocks(self, shocks: tuple[str, ...]) -> list[str] | None:
        from lede_cli.compiled.records import sunspot_names

        return self._own(self.shocks, shocks + sunspot_names(self._given.get("sunspot") or ()), "shock")

    def _own(self, wanted: list[str] | None, names: tuple[str, ...], kind: str) -> list[str] | None:
        """Of several models, each shows those that it has."""
        if not self.variants:
            return wanted
        from lede_cli.api.variants import among

        return among(wanted, names, kind)

    def emit(self, report: Report, pictures: Sequence[tuple[str, Picture]] = ()) -> None:
        """People get the variables in the order of --var, and programs in that of declaration."""
        if self.variables and self.variables[1:]:
            from lede_cli.report.ordering import in_order, panels_in_order

            ordered = in_order(report, self.variables)
            is_for_people = not self.output.is_folder and self.output.format in _FOR_PEOPLE
            report = ordered if is_for_people else report._replace(picture=ordered.picture)
            pictures = [(name, panels_in_order(picture, self.variables)) for name, picture in pictures]
        self.output.emit(report, pictures)
