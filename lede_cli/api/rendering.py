"""A result's report as text, as a file or as a picture, as the commands give them."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from lede_cli.errors import OutputError, UsageError
from lede_cli.optional import is_installed, needs
from lede_cli.report import EXPORTS, FORMATS, PICTURE_SUFFIXES, SUFFIX_LIST, SUFFIXES, formats
from lede_cli.report.files import write_files
from lede_cli.report.result import Result
from lede_cli.report.table import Report

if TYPE_CHECKING:
    from lede_cli.api.model import Model


def _report(result: Result, table: str | None = None) -> Report:
    report = Report(*result.report())
    return formats.only(report, table) if table else report


def render(report: Result, format: str = "table", *, table: str | None = None, digits: int | None = None) -> str:
    """A result's tables as text. `format` is `table`, `csv`, `json`, `latex` or `markdown`; `table` names one."""
    if format not in FORMATS:
        raise UsageError(f"there is no format `{format}`")
    return b"".join(formats.render(_report(report, table), format, digits)).decode()


def save(
    result: Result,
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
    report = _report(result, table)
    if not report.tables and suffix != ".html":
        raise UsageError("this result has no table")
    if suffix not in EXPORTS:
        return write_files([(path, formats.render(report, SUFFIXES[suffix], digits))])
    origin = Origin(os.path.basename(model.name), [model.request], model.notes) if model else Origin()
    if isinstance(result, Run) and suffix == ".html":
        origin = origin._replace(models=[*origin.models, *result.models], pictures=() if table else result.pictures())
    write_files([(path, [exported(report, EXPORTS[suffix], digits, origin)])])


def plot(report: Result, path: str | os.PathLike[str]) -> None:
    """Save a result's picture as .png, .svg or .pdf. This needs matplotlib.

    Many panels make several pages: in one PDF, or in further files named as `x-2.png`.
    """
    if not is_installed("matplotlib"):
        raise OutputError(f"a picture {needs('matplotlib')}")
    from lede_cli.report.galleries import picture_files

    report, suffix = _report(report), os.path.splitext(path)[1].lower()
    if report.picture is None or suffix not in PICTURE_SUFFIXES:
        raise UsageError("a picture is saved as .png, .svg or .pdf" if report.picture else "this result has no picture")
    write_files((name, [data]) for name, data in picture_files(report.picture(), os.fspath(path)))
