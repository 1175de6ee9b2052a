"""A report as a workbook, a .mat file or a web page."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from lede_cli.errors import Note
from lede_cli.language.files import Request

if TYPE_CHECKING:
    from lede_cli.report.pictures import Picture
    from lede_cli.report.table import Report


class Origin(NamedTuple):
    """Where a report came from, for a web page to show. `printed` and `pictures` are a run's."""

    title: str = "lede"
    models: Sequence[Request] = ()
    notes: Sequence[Note] = ()
    pictures: Sequence[tuple[str, Picture]] = ()
    printed: str = ""
    command: str = ""


def _models(requests: Iterable[Request]) -> list[tuple[str, list[tuple[str, str | None]]]]:
    """A file that was read several times is shown once for each form that its equations took."""
    from lede_cli.model.latex import model_equations
    from lede_cli.problem.loading import load_symbolic

    found = []
    for request in dict.fromkeys(requests):
        model = (request.name, list(model_equations(load_symbolic(request))))
        if model[1] and model not in found:
            found.append(model)
    return found


def exported(report: Report, format: str, digits: int | None, origin: Origin) -> bytes:
    if format == "xlsx":
        from lede_cli.report.workbooks import workbook

        return workbook(report.tables)
    if format == "mat":
        from lede_cli.report.structs import mat_file

        return mat_file(report.tables)
    from lede_cli.report.pages import Background, page

    models = _models(origin.models)
    return page(
        report, digits, Background(origin.title, models, origin.notes, origin.pictures, origin.printed, origin.command)
    )
