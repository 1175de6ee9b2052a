"""Tables as Markdown."""

from __future__ import annotations

import re
from collections.abc import Iterator

from lede_cli.errors import printable
from lede_cli.released import released_names
from lede_cli.report.rounding import heading, texts
from lede_cli.report.table import Report, Table

__getattr__ = released_names(__name__)


def markdown_text(text: str) -> str:
    # An underscore between letters is plain text in Markdown.
    return re.sub(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable(text))


def _rows(table: Table, digits: int | None) -> Iterator[list[str]]:
    for part in table.parts():
        yield from texts(part, table.digits if digits is None else digits)


def markdown(report: Report, digits: int | None) -> Iterator[str]:
    for sentence in report.lead:
        laid_out = "\n".join("    " + printable(line) for line in sentence.split("\n"))
        yield (laid_out if sentence.startswith(" ") else markdown_text(sentence)) + "\n\n"
    for table in report.tables:
        yield f"**{markdown_text(heading(table))}**\n\n"
        yield "| " + " | ".join(map(markdown_text, table.columns)) + " |\n"
        yield "|" + " --- |" * len(table.keys) + " ---: |" * len(table.values) + " --- |" * len(table.trailing) + "\n"
        for row in _rows(table, digits):
            yield "| " + " | ".join(map(markdown_text, row)) + " |\n"
        yield "\n"
