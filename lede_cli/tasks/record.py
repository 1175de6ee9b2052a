"""What a run has produced so far: tables, figures and errors."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence

from lede_cli.errors import LedeError, Place
from lede_cli.report.pictures import Picture
from lede_cli.report.table import Report, Table
from lede_cli.tasks.stochastic import StochasticSimulation

# Opens a bar for long work. Its function takes the phase, the work done and the total.
ProgressBar = Callable[[], contextlib.AbstractContextManager[Callable[[str, float, float], None] | None]]


class Record:
    """`listener` is given each statement's tables as soon as they exist. With `names_files`, headings name the file."""

    def __init__(
        self, listener: Callable[[Report], None] | None, names_files: bool, progress: ProgressBar | None = None
    ) -> None:
        self.progress: ProgressBar = progress or contextlib.nullcontext
        self.count = 0
        self.errors: list[LedeError] = []
        self.pictures: list[tuple[str, Callable[[], Picture]]] = []
        self.last_path: Callable[[], Picture] | None = None
        self.has_shown = False
        self._tables: list[Callable[[], list[Table]]] = []
        self.ready: list[Table] = []
        self._listener = listener
        self._names_files = names_files
        self._prefix = self._heading = ""

    def begin(self, keyword: str, place: Place | None) -> None:
        self.count += 1
        self._prefix = f"{self.count:02}_{keyword}"
        where = place and (f"{place.file}, " * self._names_files + f"line {place.line}")
        self._heading = f"{keyword} ({where})" if where else keyword

    def add(self, tables: list[Table]) -> None:
        """Tables that need no more computing."""
        self._tables.append(tables.copy)
        self.ready += tables

    def keep(self, report: Report, is_quiet: bool = False, draws: bool = False, part: str = "") -> None:
        """`part` tells apart the `lower` and `upper` tables of several results of one statement."""
        renamed = [t._replace(name=f"{part}_{t.name}") if t.name in ("lower", "upper") else t for t in report.tables]
        report = report._replace(tables=renamed) if part else report
        tables = [
            table._replace(parts=list(table.parts()).copy, is_slow=False)
            for table in _named(report, self._prefix, self._heading, is_quiet)
        ]
        self.add(tables)
        if draws and report.picture:
            self.pictures.append((self._heading, report.picture))
        if any(table.shown for table in tables):
            self.has_shown = True
            if self._listener:
                self._listener(Report(tables))

    def keep_simulation(self, run: StochasticSimulation) -> None:
        """Under `noprint` nothing is computed until it is asked for, as a loop may solve the model many times."""
        prefix, heading = self._prefix, self._heading
        if run.options.flag("noprint"):
            self._tables.append(
                lambda: [table for report in run.reports() for table in _named(report, prefix, heading, True)]
            )
        else:
            for report in run.reports():
                self.keep(report)
        if run.options.count("irf", 40) and not run.options.flag("nograph") and run.problem.covariance().any():
            self.pictures.append((heading, lambda: _picture(run.responses.report())))

    def tables(self) -> list[Table]:
        return [table for make in self._tables for table in make()]


def _picture(report: Report) -> Picture:
    assert report.picture is not None
    return report.picture()


def _named(report: Report, prefix: str, heading: str, is_quiet: bool) -> list[Table]:
    def named(table: Table, lead: Sequence[str]) -> Table:
        title, excerpt = " ".join([f"{heading}.", *lead, table.title]), table.excerpt and named(table.excerpt, lead)
        return table._replace(
            name=f"{prefix}_{table.name}", title=title, shown=table.shown and not is_quiet, excerpt=excerpt
        )

    return [
        named(table, report.lead if position == 0 or not report.tables[0].shown else ())
        for position, table in enumerate(report.tables)
    ]
