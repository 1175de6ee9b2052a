"""A result's report as text or as a picture, as the commands give them."""

from __future__ import annotations

import os

from lede_cli.errors import UsageError
from lede_cli.report import FORMATS, PICTURE_SUFFIXES, formats
from lede_cli.report.files import write_files
from lede_cli.report.table import Report


def render(report: Report, format: str = "table", *, table: str | None = None, digits: int | None = None) -> str:
    """`format` is `table`, `csv`, `json`, `latex` or `markdown`. `table` picks one table by name."""
    if format not in FORMATS:
        raise UsageError(f"there is no format `{format}`")
    return b"".join(formats.render(formats.only(report, table) if table else report, format, digits)).decode()


def plot(report: Report, path: str | os.PathLike[str]) -> None:
    """Save the report's picture as .png, .svg or .pdf. This needs matplotlib."""
    from lede_cli.report.figures import image

    suffix = os.path.splitext(path)[1].lower()
    if report.picture is None or suffix not in PICTURE_SUFFIXES:
        raise UsageError("a picture is saved as .png, .svg or .pdf" if report.picture else "this result has no picture")
    write_files([(os.fspath(path), [image(report.picture(), suffix[1:])])])
