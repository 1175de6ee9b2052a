"""The cells of a table saved as text, whatever its encoding, separator and decimal mark."""

from __future__ import annotations

import csv
import math
import os
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from lede_cli.errors import ModelError, Note, Place
from lede_cli.language.decoding import decode, read_bytes

_DELIMITERS = ";\t,| "
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
# A quote opens a cell only at the cell's start, and closes it only at its end, so a stray one swallows no rows.
_RECORD = re.compile(r"""((?:(?<![^;\t,|\n])"(?:[^"]++|"")*+"(?![^;\t,|\n])|[^"\n]++|")*+)(?:\n|\Z)""")
_TITLE_LINES = 30

HeadingTest = Callable[[str], object]


class Row(NamedTuple):
    line: int
    text: str
    cells: list[str]


class TextTable(NamedTuple):
    """Each of `rows` is as wide as the header. `empty` has the rows without cells between the header and the last."""

    name: str
    delimiter: str
    header: Row
    rows: list[Row]
    empty: list[Row]

    def column(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def place(self, row: Row, column: int) -> Place:
        offset = 0
        for cell in row.cells[:column]:
            offset = row.text.find(cell, offset) + len(cell) + 1
        return Place(self.name, row.line, min(offset, len(row.text)) + 1, row.text)

    def error(self, row: Row, column: int, message: str) -> ModelError:
        return ModelError(message, self.place(row, column))

    def warning(self, row: Row, column: int, message: str) -> Note:
        return Note(message, self.place(row, column), warning=True)

    def numbers(self, column: int, if_empty: str) -> list[float]:
        """`if_empty` is the advice for an empty cell."""
        cells = self.column(column)
        commas = [cell for cell in cells if "," in cell]
        # 1,234 is a thousand and more in one country, and just over 1 in the next.
        doubtful = self.delimiter != ";" and all(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell) for cell in commas)
        mixed = any("." in cell for cell in cells)
        values = []
        for row, cell in zip(self.rows, cells):
            if "," in cell and (doubtful or mixed):
                raise self.error(row, column, f"the comma in `{cell}` could mark decimals or thousands; use a point")
            values.append(number_in(cell))
            if not math.isfinite(values[-1]):
                found = f"`{cell}`" if cell else f"an empty cell; {if_empty}"
                raise self.error(row, column, f"expected a number for `{self.header.cells[column]}`, but found {found}")
        return values


def number_in(cell: str) -> float:
    """NaN if the cell holds no number."""
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else math.nan


def read_table(path: str | os.PathLike[str], is_wanted: HeadingTest, is_label: HeadingTest) -> TextTable | None:
    """None if the file has fewer than two lines. The tests tell the header from a title above it."""
    name = os.fspath(path)
    text = decode(read_bytes(name), name).replace("\u2212", "-").replace("\u00a0", " ")
    records = list(_records(text))
    lines = [(number, line) for number, line in records if line.strip(_DELIMITERS + '"`')]
    if lines and lines[0][1].startswith("```"):  # pasted from Markdown
        del lines[0]
    if len(lines) < 2:
        return None
    position, delimiter = _header([line for _, line in lines[: _TITLE_LINES + 1]], is_wanted, is_label)
    header, *rows = (Row(number, line, _cells(line, delimiter)) for number, line in lines[position:])
    filled = {number for number, _ in lines}
    empty = [Row(n, line, []) for n, line in records if header.line < n < lines[-1][0] and n not in filled]
    table, width = TextTable(name, delimiter, header, rows, empty), len(header.cells)
    for row in rows:
        if len(row.cells) > width:
            raise table.error(row, width, f"this row has {len(row.cells)} cells, and the header {width}")
        row.cells.extend([""] * (width - len(row.cells)))
    return table


def _records(text: str) -> Iterator[tuple[int, str]]:
    """Each line with its number. A line break inside a quoted cell becomes a space."""
    number = 1
    for record in _RECORD.findall(text):
        yield number, record.replace("\n", " ")
        number += 1 + record.count("\n")


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(
            csv.reader([line.strip() if delimiter == " " else line], delimiter=delimiter, skipinitialspace=True), []
        )
    except csv.Error:
        cells = [line]
    cells = [cell.strip().strip("\u200b\ufeff") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _header(lines: list[str], is_wanted: HeadingTest, is_label: HeadingTest) -> tuple[int, str]:
    """The position of the header among the lines, and the delimiter: the last line of names before the numbers."""

    def fit(position: int, delimiter: str) -> tuple[bool, ...]:
        cells = _cells(lines[position], delimiter)
        below = _cells(lines[position + 1], delimiter) if position + 1 < len(lines) else []
        named = any(map(is_wanted, cells))
        is_text = not any(map(_NUMBER.fullmatch, cells))
        return (
            named and all(is_wanted(cell) or is_label(cell) for cell in cells),
            any(map(_NUMBER.fullmatch, below)) and is_text,
            named,
            len(cells) == len(below),
        )

    options = [(position, delimiter) for position in range(min(len(lines), _TITLE_LINES)) for delimiter in _DELIMITERS]
    return max(options, key=lambda option: fit(*option))
