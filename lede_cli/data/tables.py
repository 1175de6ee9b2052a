"""A header and rows of cells, from text, a sheet or Python, and the numbers in them."""

from __future__ import annotations

import datetime
import math
import numbers
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from lede_cli import limits
from lede_cli.errors import LimitError, ModelError, Note, Notify, Place

TITLE_LINES = 30
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
# 1,234 is a thousand and more in one country, and just over 1 in the next.
_DOUBTFUL = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '\u2019\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)


class Row(NamedTuple):
    """`cells` stops at the last that is filled, and `width` counts the empty ones after it too."""

    line: int
    text: str
    cells: list[str]
    width: int = 0


# How well a row would serve as the header, given its cells and those of the row below. The highest is taken.
# The first number is zero unless the row names what is wanted.
HeaderFit = Callable[[list[str], list[str]], tuple[int, ...]]


class Table(NamedTuple):
    """`empty` has the rows without cells between the header and the last.

    A table that is not text has no `delimiter`, and its `spot` says where a row's cell is, as `cell C7`.
    """

    name: str
    header: Row
    rows: list[Row]
    empty: list[Row]
    delimiter: str = ""
    spot: Callable[[Row, int], str] | None = None

    def squared(self, unnamed: bool = False) -> Table:
        """With every row as wide as the header. `unnamed` drops what stands under its last, empty cells."""
        width = len(self.header.cells)
        if width * len(self.rows) > limits.CELLS:
            raise LimitError(f"{self.name} has more than the limit of {limits.CELLS:,} cells")
        for row in self.rows:
            if len(row.cells) > max(width, unnamed * self.header.width):
                raise self.error(row, width, f"this row has {len(row.cells)} cells, and the header {width}")
            row.cells[width:] = [""] * (width - len(row.cells))
        return self

    def column(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def note(self, row: Row, column: int, message: str, warning: bool = False) -> Note:
        if self.spot:
            return Note(f"{self.name}, {self.spot(row, column)}: {message}", None, warning)
        offset = 0
        for cell in row.cells[:column]:
            offset = row.text.find(cell, offset) + len(cell) + 1
        return Note(message, Place(self.name, row.line, min(offset, len(row.text)) + 1, row.text), warning)

    def warning(self, row: Row, column: int, message: str) -> Note:
        return self.note(row, column, message, True)

    def error(self, row: Row, column: int, message: str) -> ModelError:
        return ModelError(*self.note(row, column, message)[:2])

    def numbers(
        self,
        column: int,
        advice: str,
        special: Callable[[str], float | None] = lambda cell: None,
        doubt: Notify | None = None,
    ) -> list[float]:
        """`special` gives the value of a cell that holds no number, if it has one.

        A mark that is likely to be decimal, but may be one of thousands, is an error unless `doubt` is there to hear.
        """
        cells = self.column(column)
        mark = self._decimal_mark(column, cells, doubt)
        values = []
        for row, cell in zip(self.rows, cells):
            number = number_in(cell, mark)
            if (value := number if math.isfinite(number) else special(cell)) is None:
                found = f"`{cell}`" if cell else "an empty cell"
                hint = "write it without the sign, in the model's units" if cell.endswith("%") else advice
                message = f"expected a number for `{self.header.cells[column]}`, but found {found}; {hint}"
                raise self.error(row, column, message)
            values.append(value)
        return values

    def _has_inner_comma(self, row: Row) -> bool:
        return ('"' if self.delimiter == "," else ",") in row.text

    def _decimal_mark(self, column: int, cells: Sequence[str], doubt: Notify | None) -> str:
        """What the column's own numbers show it to be; failing that, what the others show."""
        doubtful = next(filter(_DOUBTFUL.fullmatch, cells), None)
        commas = [cell for cell in cells if "," in cell and _is_numeral(cell)]
        if not commas and not (doubtful and any(map(self._has_inner_comma, self.rows))):
            return "."
        marks = set(_decimal_marks(cells))
        points = any("." in cell and is_number(cell) for cell in cells)
        is_grouped = any("," in cell and "." in cell for cell in commas)
        if not marks:
            marks = {mark for row in self.rows for mark in _decimal_marks(row.cells)}
            if not commas and marks != {","}:
                return "."
            if not marks and self.delimiter == ";" and len(self.header.cells) > 1:
                marks = {","}
        if len(marks) == 1 and (is_grouped or (marks == {","} and not points)):
            return marks.pop()
        if marks == {"."} and not commas:
            return "."
        cell = commas[0] if commas else doubtful or ""
        row, sign = self.rows[cells.index(cell)], "comma" if commas else "point"
        message = f"the {sign} in `{cell}` could mark decimals or thousands"
        if doubt and (not commas or (self.delimiter == ";" and not points)):
            doubt(self.warning(row, column, f"{message}; it is taken to mark decimals"))
            return "," if commas else "."
        raise self.error(row, column, f"{message}; use a point for decimals throughout, and nothing for thousands")


def _is_numeral(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell))


def _decimal_marks(cells: Sequence[str]) -> Iterator[str]:
    """Those of the cells in which a mark cannot be one of thousands."""
    for cell in cells:
        if _is_numeral(cell) and not _DOUBTFUL.fullmatch(cell):
            mark = cell[max(cell.rfind("."), cell.rfind(","), 0)]
            if mark in ".," and cell.count(mark) == 1:
                yield mark


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def number_in(cell: str, mark: str | None = None) -> float:
    """NaN if the cell holds no number. Given the decimal `mark`, the thousands may be set apart."""
    if mark == "." and "," not in cell and _NUMBER.fullmatch(cell):
        return float(cell)
    if mark and (grouped := _GROUPED.fullmatch(cell)) and grouped[1] != mark:
        cell = cell.replace(grouped[1], "")
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else math.nan


def cell_of(item: object) -> str:
    """The text of a value in a sheet or a frame. A number keeps every digit."""
    if isinstance(item, float | numbers.Real) and not isinstance(item, bool):
        return repr(float(item)).removesuffix(".0")
    if isinstance(item, datetime.date):
        return item.isoformat().removesuffix("T00:00:00")
    return plain(str(item)).strip()


def plain(text: str) -> str:
    return text.replace("\u2212", "-").replace("\u00a0", " ")


def row_of(line: int, text: str, cells: list[str]) -> Row:
    width = len(cells)
    while cells and not cells[-1]:
        cells.pop()
    return Row(line, text, cells, width)
