"""A report as bytes, in the format asked for."""

from __future__ import annotations

from collections.abc import Iterable

from lede_cli.errors import UsageError, listing, suggestion
from lede_cli.report.table import Report


def only(report: Report, name: str) -> Report:
    tables = {table.name: table for table in report.tables}
    if name not in tables:
        hint = suggestion(name, tables) or f"; the tables are {listing(tables, 20)}"
        raise UsageError(f"there is no table `{name}`{hint}")
    return Report([tables[name]._replace(shown=True, excerpt=None)])


def render(
    report: Report, format: str, digits: int | None = None, width: int = 80, colour: bool = False
) -> Iterable[bytes]:
    if format in ("csv", "json"):
        from lede_cli.report import machine

        return machine.csv(report.tables[0]) if format == "csv" else machine.json(report.tables)
    report = report._replace(tables=[table.excerpt or table for table in report.tables if table.shown])
    if format == "table":
        from lede_cli.report.terminal import Terminal

        return map(str.encode, Terminal(width, colour, digits).lines(report))
    if format == "latex":
        from lede_cli.report.tex import latex

        return map(str.encode, latex(report, digits))
    from lede_cli.report.documents import markdown

    return map(str.encode, markdown(report, digits))
