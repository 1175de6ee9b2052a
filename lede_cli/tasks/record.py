"""What a run has produced so far: tables, figures and errors."""

from __future__ import annotations

from collections.abc import Callable

from lede_cli.errors import LedeError, Place
from lede_cli.report.pictures import Picture
from lede_cli.report.table import Report, Table
from lede_cli.tasks.stochastic import StochasticSimulation


class Record:
    """`listener` is given each statement's tables as soon as they exist. With `names_files`, headings name the file."""

    def __init__(self, listener: Callable[[Report], None] | None, names_files: bool) -> None:
        self.count = 0
        self.errors: list[LedeError] = []
        self.pictures: list[tuple[str, Callable[[], Picture]]] = []
        self.last_path: Callable[[], Picture] | None = None
        self.has_shown = False
        self._tables: list[Callable[[], list[Table]]] = []
        self._listener = listener
        self._names_files = names_files
        self._prefix = self._heading = ""

    def begin(self, keyword: str, place: Place | None) -> None:
        self.count += 1
        self._prefix = f"{self.count:02}_{keyword}"
        where = place and (f"{place.file}, " * self._names_files + f"line {place.line}")
        self._heading = f"{keyword} ({where})" if where else keyword

    def keep(self, report: Report, is_quiet: bool = False, draws: bool = False) -> None:
        tables = [
            table._replace(parts=list(table.parts()).copy)
            for table in _named(report, self._prefix, self._heading, is_quiet)
        ]
        self._tables.append(tables.copy)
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
    return [
        table._replace(
            name=f"{prefix}_{table.name}",
            title=" ".join(
                [f"{heading}.", *(report.lead if position == 0 or not report.tables[0].shown else ()), table.title]
            ),
            shown=table.shown and not is_quiet,
        )
        for position, table in enumerate(report.tables)
    ]
