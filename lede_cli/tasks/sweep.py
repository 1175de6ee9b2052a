"""The verdict, and any moments asked for, over a grid of parameter values."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from lede_cli import workers
from lede_cli.arrays import Array
from lede_cli.errors import (
    LedeError,
    ModelError,
    Note,
    Notify,
    SearchError,
    SteadyStateError,
    UsageError,
    counted,
    ignore,
    listing,
)
from lede_cli.optional import is_installed
from lede_cli.problem.calibration import calibrated
from lede_cli.problem.problem import Log, Problem
from lede_cli.problem.solving import solve
from lede_cli.report.layout import table_named
from lede_cli.report.named import position
from lede_cli.report.pictures import VerdictMap
from lede_cli.report.result import Result
from lede_cli.report.table import Report, Rows, Table
from lede_cli.script.execution import NO_GUESS, Execution, OpenWorkspace
from lede_cli.script.script import Script
from lede_cli.script.state import ParameterValues
from lede_cli.script.steady import is_stated
from lede_cli.script.targets import Target
from lede_cli.tasks.moments import Moments

VERDICTS = ("unique", "indeterminate", "none", "singular", "no_steady_state", "failed")
STATISTICS = ("std", "variance", "mean", "autocorrelation")
MOST_POINTS = 10**9
# Each chunk starts afresh, so that the rows are the same however the chunks are shared out.
CHUNK = 250


class Chunk(NamedTuple):
    """The verdicts, as positions in VERDICTS; the reported values; and the first failure's message.

    `logged` has each reported variable with whether it was in logs, both ways if that differed between points.
    """

    verdicts: Array
    values: Array
    failure: str
    logged: frozenset[tuple[str, bool]] = frozenset()


class _Job(NamedTuple):
    """All that a worker needs, in a form that can be pickled."""

    script: Script
    fixed: Mapping[str, float]
    deviations: Mapping[str, float]
    open_workspace: OpenWorkspace
    log: Log
    axes: dict[str, Array]
    reports: list[tuple[str, str]]
    params: ParameterValues | None
    targets: tuple[Target, ...]
    guess: Array | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis) for axis in self.axes.values())

    def points(self, start: int, stop: int) -> Array:
        """One row for each point; the last parameter moves fastest."""
        indices = np.unravel_index(np.arange(start, min(stop, math.prod(self.shape))), self.shape)
        return np.column_stack([axis[index] for axis, index in zip(self.axes.values(), indices)])

    def problem(self, point: Iterable[float], guess: Array | None, notify: Notify = ignore) -> Problem:
        fixed = {**self.fixed, **dict(zip(self.axes, point))}
        execution = Execution(
            self.script, fixed, self.deviations, notify, self.open_workspace, guess, self.params, self.targets
        )
        return Problem.at_first_computation(calibrated(execution, tell=False) if self.targets else execution, self.log)

    def chunk(self, start: int) -> Chunk:
        points = self.points(start, start + CHUNK).tolist()
        verdicts, values = (
            np.zeros(len(points), np.int8),
            np.full((len(points), len(self.reports) + len(self.targets)), np.nan),
        )
        previous = row_start = self.guess
        failure, logged = "", set[tuple[str, bool]]()
        for number, point in enumerate(points):
            starts_row = (start + number) % self.shape[-1] == 0
            verdict = "no_steady_state"
            try:
                problem = self.problem(point, row_start if starts_row else previous)
                if self._may_have_strayed(problem):
                    with contextlib.suppress(SearchError if self.targets else SteadyStateError):
                        afresh = self.problem(point, NO_GUESS)
                        problem = afresh if afresh.determinacy.rule else problem
                previous = problem.point.variables
                row_start = previous if starts_row else row_start
                values[number, len(self.reports) :] = [problem.execution.fixed[t.parameter] for t in self.targets]
                verdict = "failed"
                verdict = problem.determinacy.verdict
                if verdict == "unique" and self.reports:
                    values[number, : len(self.reports)] = self._reported(problem)
                    scaled = (name for statistic, name in self.reports if statistic in ("std", "variance"))
                    logged |= {(name, bool(problem.logged[problem.model.sources[name]])) for name in scaled}
            except LedeError as error:
                verdict = "failed" if verdict == "unique" else verdict
                failure = failure or error.message
            verdicts[number] = VERDICTS.index(verdict)
        return Chunk(verdicts, values, failure, frozenset(logged))

    def _may_have_strayed(self, problem: Problem) -> bool:
        """From a neighbour the search can reach another steady state than from the file's guess, as `check` does."""
        if self.script.model.linear or is_stated(problem.execution):
            return False
        try:
            return problem.determinacy.rule is None
        except LedeError:
            return False

    def _reported(self, problem: Problem) -> list[float]:
        moments = Moments(solve(problem), 1, variables=[name for _, name in self.reports])
        return [float(np.ravel(getattr(moments, statistic)[name])[0]) for statistic, name in self.reports]


class Sweep(Result):
    """Nothing is computed until `chunks`, `results` or the table is read."""

    def __init__(
        self,
        execution: Execution,
        log: Log,
        grid: Mapping[str, Iterable[float]],
        reports: Sequence[str],
        jobs: int,
        scheduler: str | None,
        progress: Callable[[int, int], None] | None,
    ) -> None:
        self.axes = {name: np.asarray(values, dtype=float).ravel() for name, values in grid.items()}
        for name, axis in self.axes.items():
            position(name, list(execution.model.parameter_numbers), "parameter")
            if not len(axis) or not np.isfinite(axis).all():
                raise UsageError(f"the grid of `{name}` must hold finite numbers")
        self._captions = {name: execution.model.caption(name) for name in self.axes}
        self.calibrated = [target.parameter for target in execution.targets]
        if both := [name for name in self.calibrated if name in self.axes]:
            raise UsageError(f"{listing(both)} cannot be both swept and calibrated")
        self.size = math.prod(map(len, self.axes.values()))
        if not self.axes or self.size > MOST_POINTS:
            raise UsageError(f"a sweep needs a grid of at least one parameter, and at most {MOST_POINTS:,} points")
        self.reports = list(dict.fromkeys(reports))
        asked = [_parsed_report(text, execution.model.shown) for text in self.reports]
        self._job = _Job(
            execution.script,
            execution.fixed,
            execution.deviations,
            execution.open_workspace,
            log,
            self.axes,
            asked,
            execution.params,
            execution.targets,
        )
        self._job = self._job._replace(guess=self._first_guess(execution))
        self._notify, self._jobs, self._scheduler, self._progress = execution.notify, jobs, scheduler, progress
        self._kept: list[Chunk] | None = None

    def _first_guess(self, execution: Execution) -> Array | None:
        """One run aloud, for the file's notes and a first guess. A file that is wrong everywhere fails here."""
        errors = []
        for number in dict.fromkeys((self.size // 2, 0, self.size - 1)):
            try:
                problem = self._job.problem(self._job.points(number, number + 1)[0].tolist(), None, execution.notify)
                if self.reports:
                    problem.covariance()
                return problem.point.variables
            except LedeError as error:
                errors.append(error)
        if all(isinstance(error, ModelError) and "not a real number" not in error.message for error in errors):
            raise errors[0]
        return NO_GUESS

    def chunks(self) -> Iterator[Chunk]:
        """The results a few hundred points at a time, as they are computed."""
        if self._kept is not None:
            yield from self._kept
            return
        done, failed, failure, logged = 0, 0, "", set[tuple[str, bool]]()
        for chunk in workers.mapped(self._job.chunk, range(0, self.size, CHUNK), self._jobs, self._scheduler):
            done += len(chunk.verdicts)
            failed += int((chunk.verdicts >= VERDICTS.index("no_steady_state")).sum())
            failure, logged = failure or chunk.failure, logged | chunk.logged
            if self._progress:
                self._progress(done, self.size)
            yield chunk
        if failed:
            self._notify(Note(f"{counted(failed, 'point')} failed; at the first, {failure}"))
        if mixed := sorted(name for name, is_logged in logged if is_logged and (name, False) in logged):
            message = f"the units of {listing(mixed)} differ between the points"
            self._notify(Note(f"{message}: no log is taken where the steady state is not positive", warning=True))

    def results(self) -> tuple[Array, Array]:
        """The verdicts in the grid's shape, and along one more axis the reports, then the `calibrated` values."""
        self._kept = list(self.chunks())
        verdicts = np.array(VERDICTS)[np.concatenate([chunk.verdicts for chunk in self._kept])]
        values = np.concatenate([chunk.values for chunk in self._kept])
        return verdicts.reshape(self._job.shape), values.reshape(*self._job.shape, values.shape[1])

    def to_pandas(self, table: str | None = None) -> Any:
        """A row for each point, indexed by the swept parameters. The results are kept, so `plot()` is then quick."""
        table_named(self.report().tables, table)
        if is_installed("pandas"):
            self.results()
        return super().to_pandas(table)

    def __getstate__(self) -> dict[str, Any]:
        self.results()
        return vars(self) | {"_progress": None}

    def _summary(self) -> str:
        return f"{counted(self.size, 'point')} of {listing(self.axes, quote='')}"

    def _picture(self) -> VerdictMap:
        if len(self.axes) > 2:
            raise UsageError("a determinacy map shows one or two parameters; fix the others with --set")
        (x_label, x), (y_label, y) = [*zip(self._captions.values(), self.axes.values()), ("", np.zeros(1))][:2]
        return VerdictMap(x_label, x, y_label, y, self.results()[0].reshape(len(x), len(y)))

    def report(self) -> Report:
        """The tables of `lede sweep`."""

        def parts() -> Iterator[Rows]:
            for number, chunk in enumerate(self.chunks()):
                points = self._job.points(number * CHUNK, (number + 1) * CHUNK).tolist()
                yield Rows([(*point, VERDICTS[code]) for point, code in zip(points, chunk.verdicts)], chunk.values)

        table = Table("sweep", "Sweep", [*self.axes, "verdict"], [*self.reports, *self.calibrated], parts)
        return Report([table._replace(is_slow=self._kept is None)], picture=self._picture)


def _parsed_report(text: str, variables: Sequence[str]) -> tuple[str, str]:
    statistic, _, name = text.partition(":")
    if statistic not in STATISTICS or not name:
        raise UsageError(f"a report is STATISTIC:VARIABLE, with one of {', '.join(STATISTICS)}; not `{text}`")
    position(name, variables, "variable")
    return statistic, name
