"""A report as bytes, in the format asked for."""

from __future__ import annotations

from collections.abc import Iterable

from lede_cli.report.layout import table_named
from lede_cli.report.table import Report


def only(report: Report, name: str) -> Report:
    return table_named(report.tables, name).report()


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
