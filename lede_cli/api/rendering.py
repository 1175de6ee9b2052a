"""A result's report as text, as a file or as a picture, as the commands give them."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Protocol

from lede_cli.errors import OutputError, UsageError
from lede_cli.optional import is_installed, needs
from lede_cli.report import EXPORTS, FORMATS, PICTURE_SUFFIXES, SUFFIX_LIST, SUFFIXES, formats
from lede_cli.report.files import write_files
from lede_cli.report.table import Report, Table

if TYPE_CHECKING:
    from lede_cli.api.model import Model


class Result(Protocol):
    def report(self) -> Report: ...


def render(report: Report, format: str = "table", *, table: str | None = None, digits: int | None = None) -> str:
    """`format` is `table`, `csv`, `json`, `latex` or `markdown`. `table` picks one table by name."""
    if format not in FORMATS:
        raise UsageError(f"there is no format `{format}`")
    return b"".join(formats.render(formats.only(report, table) if table else report, format, digits)).decode()


def save(
    result: Result | Report | Table,
    path: str | os.PathLike[str],
    *,
    model: Model | None = None,
    table: str | None = None,
    digits: int | None = None,
) -> None:
    """Write a result's tables as `-o` does: to .xlsx, .mat, .html, .tex, .csv, .json, .md or .txt.

    `table` picks one table by name. With `model`, a web page shows its equations and notes too.
    The file is replaced whole or not at all.
    """
    from lede_cli.tasks.exports import Origin, exported
    from lede_cli.tasks.run import Run

    path = os.fspath(path)
    suffix = os.path.splitext(path)[1].lower()
    if not suffix or suffix not in SUFFIXES:
        raise UsageError(f"tables are saved as {SUFFIX_LIST}, not as {path}")
    if isinstance(result, Table):
        report = formats.only(Report([result]), result.name)
    else:
        report = result if isinstance(result, Report) else result.report()
    report = formats.only(report, table) if table else report
    if not report.tables and suffix != ".html":
        raise UsageError("this result has no table")
    if suffix not in EXPORTS:
        return write_files([(path, formats.render(report, SUFFIXES[suffix], digits))])
    origin = Origin(os.path.basename(model.name), [model.request], model.notes) if model else Origin()
    if isinstance(result, Run) and suffix == ".html":
        origin = origin._replace(models=[*origin.models, *result.models], pictures=() if table else result.pictures())
    write_files([(path, [exported(report, EXPORTS[suffix], digits, origin)])])


def plot(report: Report, path: str | os.PathLike[str]) -> None:
    """Save the report's picture as .png, .svg or .pdf. This needs matplotlib."""
    if not is_installed("matplotlib"):
        raise OutputError(f"a picture {needs('matplotlib')}")
    from lede_cli.report.figures import image

    suffix = os.path.splitext(path)[1].lower()
    if report.picture is None or suffix not in PICTURE_SUFFIXES:
        raise UsageError("a picture is saved as .png, .svg or .pdf" if report.picture else "this result has no picture")
    write_files([(os.fspath(path), [image(report.picture(), suffix[1:])])])
