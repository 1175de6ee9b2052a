"""Where a command's result goes, and in what format."""

from __future__ import annotations

import os
import shlex
import shutil
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import click

from lede_cli.cli.messages import is_coloured, say
from lede_cli.cli.streams import for_reading, is_closed_pipe
from lede_cli.errors import Note, OutputError, UsageError
from lede_cli.optional import is_installed, needs
from lede_cli.report import EXPORTS, PICTURE_SUFFIXES, SUFFIX_LIST, SUFFIXES

if TYPE_CHECKING:
    from lede_cli.language.files import Request
    from lede_cli.report.pictures import Picture
    from lede_cli.report.table import Report


def _command_line() -> str:
    """It says at what values a page was made."""
    context = click.get_current_context(silent=True)
    return shlex.join(["lede", *context.obj]) if context and context.obj else ""


class Output:
    """A web page also shows the `title`, and the `models`, `notes` and `printed` text that the command gathers here."""

    def __init__(
        self, path: str | None, format: str | None, table: str | None, digits: int | None, plot: str | None = None
    ) -> None:
        self.path = None if path == "-" else path
        self.table = table
        self.digits = digits
        self.is_folder = self.path is not None and (self.path.endswith(("/", os.sep)) or os.path.isdir(self.path))
        self.asked_format = format
        self.plot = plot
        self.title = "lede"
        self.models: list[Request] = []
        self.notes: list[Note] = []
        self.printed: list[str] = []
        if plot and plot != "-" and not plot.lower().endswith(PICTURE_SUFFIXES):
            raise UsageError(
                f"--plot saves .png, .svg or .pdf, not {plot}; to draw in the terminal, put it after the model"
            )
        if plot and plot != "-" and not is_installed("matplotlib"):
            raise OutputError(f"--plot FILE {needs('matplotlib')}")
        if self.is_folder and format not in (None, "csv"):
            raise UsageError(f"-o DIR/ writes CSV files; for {format}, name a file")

    @property
    def suffix(self) -> str:
        return os.path.splitext(self.path or "")[1].lower()

    @property
    def format(self) -> str:
        if not self.asked_format and self.suffix not in SUFFIXES:
            raise UsageError(f"-o cannot tell a format from `{self.suffix}`: use {SUFFIX_LIST}, or --format")
        return self.asked_format or SUFFIXES[self.suffix]

    @property
    def export(self) -> str | None:
        """`xlsx`, `mat` or `html`, if that is what is asked for."""
        return None if self.asked_format or self.is_folder else EXPORTS.get(self.suffix)

    def check_in_advance(self, tables: list[str]) -> None:
        """So that long work is not lost to a slip in where it should go."""
        from lede_cli.report.named import position

        if self.table:
            position(self.table, tables, "table")
        files = [
            path for path in (not self.is_folder and self.format and self.path, self.plot != "-" and self.plot) if path
        ]
        for path in files:
            if not os.path.isdir(os.path.dirname(path) or "."):
                raise OutputError(f"cannot write {path}: there is no folder {os.path.dirname(path)}")

    def emit(self, report: Report, pictures: Sequence[tuple[str, Picture]] = ()) -> None:
        """`pictures` are for a web page, beside the report's own."""
        from lede_cli.report.files import write_files
        from lede_cli.report.formats import only, render

        wants_tables = not self.plot or any((self.path, self.asked_format, self.table))
        picture = report.picture() if self.plot and report.picture else None
        report = only(report, self.table) if self.table else report
        if picture:
            self.draw(picture, aside=wants_tables and not self.path)
        if not wants_tables:
            return
        if self.path and self.is_folder:
            files = (
                (os.path.join(self.path, f"{t.name}.csv"), render(report._replace(tables=[t]), "csv"))
                for t in report.tables
            )
            write_files(files, make_folders=True)
        elif self.path and self.export:
            from lede_cli.tasks.exports import Origin, exported

            if self.export == "html" and (report.picture or pictures) and not is_installed("matplotlib"):
                say("warning", f"{self.path} has no pictures, as drawing them {needs('matplotlib')}")
            origin = Origin(self.title, self.models, self.notes, pictures, "".join(self.printed), _command_line())
            write_files([(self.path, [exported(report, self.export, self.digits, origin)])])
        else:
            width = 80 if self.path else shutil.get_terminal_size().columns
            chunks = render(report, self.format, self.digits, width, not self.path and is_coloured(sys.stdout))
            self.write(for_reading(chunks) if self.format == "table" and not self.path else chunks)

    def draw(self, picture: Picture, aside: bool) -> None:
        """With `aside`, standard output is taken by a table."""
        from lede_cli.report.files import write_files

        if self.plot and self.plot != "-":
            from lede_cli.report.galleries import picture_files

            files = picture_files(picture, self.plot)
            write_files((path, [data]) for path, data in files)
            if len(files) > 1:
                say("warning", f"the panels fill {len(files)} files, {self.plot} to {files[-1][0]}; a .pdf holds all")
            return
        from lede_cli.report.terminal_plots import drawn

        text = drawn(picture, shutil.get_terminal_size().columns, is_coloured(sys.stderr if aside else sys.stdout))
        if aside:
            sys.stderr.write(text)
        else:
            Output(None, None, None, None).write(for_reading([text.encode()]))

    def write(self, chunks: Iterable[bytes]) -> None:
        from lede_cli.report.files import write_files

        if self.export:
            raise UsageError(f"this command gives text, not tables, so it cannot write {self.suffix}")
        try:
            if self.path:
                write_files([(self.path, chunks)])
            else:
                for chunk in chunks:
                    # An unbuffered stream may take only part of a chunk.
                    while chunk:
                        chunk = chunk[sys.stdout.buffer.write(chunk) :]
                sys.stdout.buffer.flush()
        except OSError as error:
            if not is_closed_pipe(error):
                raise OutputError(f"cannot write the result: {(error.strerror or str(error)).lower()}") from None
