"""Where a command's result goes, and in what format."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from lede_cli.cli.messages import is_coloured
from lede_cli.errors import OutputError, UsageError

if TYPE_CHECKING:
    from lede_cli.report.table import Report

FORMATS = ("table", "csv", "json", "latex", "markdown")
_SUFFIXES = {".csv": "csv", ".json": "json", ".tex": "latex", ".md": "markdown", ".txt": "table", "": "table"}


class Output:
    def __init__(self, path: str | None, format: str | None, table: str | None, digits: int | None) -> None:
        self.path = None if path == "-" else path
        self.table = table
        self.digits = digits
        self.is_folder = self.path is not None and (self.path.endswith(("/", os.sep)) or os.path.isdir(self.path))
        self._format = format
        if self.is_folder and format not in (None, "csv"):
            raise UsageError(f"-o DIR/ writes CSV files; for {format}, name a file")

    @property
    def suffix(self) -> str:
        return os.path.splitext(self.path or "")[1].lower()

    @property
    def format(self) -> str:
        if not self._format and self.suffix not in _SUFFIXES:
            raise UsageError(
                f"-o cannot tell a format from `{self.suffix}`: use .csv, .json, .tex, .md or .txt, or --format"
            )
        return self._format or _SUFFIXES[self.suffix]

    def emit(self, report: Report) -> None:
        from lede_cli.report.files import write_files
        from lede_cli.report.formats import only, render

        report = only(report, self.table) if self.table else report
        if self.path and self.is_folder:
            files = (
                (os.path.join(self.path, f"{t.name}.csv"), render(report._replace(tables=[t]), "csv"))
                for t in report.tables
            )
            write_files(files, make_folders=True)
        else:
            width = 80 if self.path else shutil.get_terminal_size().columns
            self.write(render(report, self.format, self.digits, width, not self.path and is_coloured(sys.stdout)))

    def write(self, chunks: Iterable[bytes]) -> None:
        from lede_cli.report.files import write_files

        try:
            if self.path:
                write_files([(self.path, chunks)])
            else:
                sys.stdout.buffer.writelines(chunks)
                sys.stdout.buffer.flush()
        except BrokenPipeError:
            pass
        except OSError as error:
            raise OutputError(f"cannot write the result: {(error.strerror or str(error)).lower()}") from None
