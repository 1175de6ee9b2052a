"""Tables for the terminal: aligned, and split into blocks that fit its width.

Lines are laid out here and only styled by rich, whose own layout takes seconds for a long table.
"""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Iterator
from typing import TypeVar

from rich.cells import cell_len
from rich.color import ColorSystem
from rich.style import Style

from lede_cli.errors import printable
from lede_cli.report.rounding import texts
from lede_cli.report.table import Report, Rows, Table

T = TypeVar("T")
_GAP = "  "
_TITLE, _HEADER, _RULE = Style(bold=True), Style(color="cyan"), Style(dim=True)


class Terminal:
    def __init__(self, width: int, colour: bool, digits: int | None) -> None:
        self.width = width
        self.colour = ColorSystem.STANDARD if colour else None
        self.digits = digits

    def lines(self, report: Report) -> Iterator[str]:
        paragraphs = itertools.chain(
            (self._wrapped(sentence) for sentence in report.lead),
            (block for table in report.tables if not (table.retold and report.lead) for block in self._table(table)),
        )
        for position, paragraph in enumerate(paragraphs):
            yield "\n" * bool(position) + "\n".join(paragraph) + "\n"

    def _wrapped(self, text: str) -> list[str]:
        """Indented text is laid out already."""
        if text.startswith(" "):
            return [printable(line) for line in text.split("\n")]
        return textwrap.wrap(printable(text), self.width, break_long_words=False, break_on_hyphens=False)

    def _styled(self, text: str, style: Style) -> str:
        return style.render(text, color_system=self.colour)

    def _table(self, table: Table) -> Iterator[list[str]]:
        skip, previous = int(table.grouped), None
        # Trailing columns say which row it is, so here they join the keys, and each block of a wide table has them.
        keys, ends = len(table.keys), len(table.keys) + len(table.values)

        def arranged(cells: list[T]) -> list[T]:
            return cells[skip:keys] + cells[ends:] + cells[keys:ends]

        header = arranged([printable(column) for column in table.columns])
        repeated = (keys if table.repeated is None else table.repeated) + len(table.trailing) - skip
        for part in table.parts():
            rows = [arranged(row) for row in texts(part, table.digits if self.digits is None else self.digits)]
            title = f"{table.title} {part.keys[0][0]}" if table.grouped and rows else table.title
            heading = [self._styled(line, _TITLE) for line in self._wrapped(title)] if title != previous else []
            previous = title
            for block in self._blocks(
                header, rows, arranged(_is_text(part, ends) + [True] * len(table.trailing)), repeated
            ):
                yield heading + block
                heading = []

    def _blocks(self, header: list[str], rows: list[list[str]], left: list[bool], repeated: int) -> Iterator[list[str]]:
        columns = [_padded(cells, flush_left) for cells, flush_left in zip(zip(header, *rows), left)]
        widths = [cell_len(column[0]) + len(_GAP) for column in columns]
        for chosen in _fitting(widths, repeated, self.width + len(_GAP)):
            head, *body = (_GAP.join(cells).rstrip() for cells in zip(*(columns[index] for index in chosen)))
            rule = "─" * min(sum(widths[index] for index in chosen) - len(_GAP), self.width)
            yield [self._styled(head, _HEADER), self._styled(rule, _RULE), *body]


def _is_text(part: Rows, columns: int) -> list[bool]:
    left = [any(isinstance(cell, str) for cell in column) for column in zip(*part.keys)]
    return left + [part.values.dtype != float] * (columns - len(left))


def _padded(cells: tuple[str, ...], flush_left: bool) -> list[str]:
    lengths = [len(cell) if cell.isascii() else cell_len(cell) for cell in cells]
    width = max(lengths)
    if flush_left:
        return [cell + " " * (width - length) for cell, length in zip(cells, lengths)]
    return [" " * (width - length) + cell for cell, length in zip(cells, lengths)]


def _fitting(widths: list[int], repeated: int, room: int) -> Iterator[list[int]]:
    """Groups of columns, each led by the repeated ones. A column that cannot fit overflows; it is never cut."""
    keys = list(range(repeated))
    group = keys.copy()
    for index in range(repeated, len(widths)):
        if len(group) > repeated and sum(widths[member] for member in group) + widths[index] > room:
            yield group
            group = keys.copy()
        group.append(index)
    yield group
