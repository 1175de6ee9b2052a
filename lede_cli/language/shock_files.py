"""Shock series from a CSV file, as people and spreadsheets save them."""

from __future__ import annotations

import csv
import math
import os
import re
from collections.abc import Sequence
from typing import NamedTuple

from lede_cli import limits
from lede_cli.errors import ModelError, Note, Notify, Place, listing, suggestion
from lede_cli.language.decoding import decode, read_bytes

_DELIMITERS = ";\t,| "
_PERIOD_COLUMNS = ("period", "periods", "t", "time")
_LABEL_COLUMNS = (*_PERIOD_COLUMNS, "", "date", "dates", "year", "quarter", "month", "obs", "index", "unnamed: 0")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_TITLE_LINES = 30


class ShockSeries(NamedTuple):
    """`columns` has each shock's values, one for each of `periods`."""

    periods: list[int]
    columns: dict[str, list[float]]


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


def _shock_named(cell: str, shocks: Sequence[str]) -> str | None:
    matches = [cell] if cell in shocks else [shock for shock in shocks if shock.lower() == cell.lower()]
    return matches[0] if len(matches) == 1 else None


def _header(lines: list[tuple[int, str]], shocks: Sequence[str]) -> tuple[int, str]:
    """The position of the header among the lines, and the delimiter: the last line of names before the numbers."""

    def fit(position: int, delimiter: str) -> tuple[bool, ...]:
        cells = _cells(lines[position][1], delimiter)
        below = _cells(lines[position + 1][1], delimiter) if position + 1 < len(lines) else []
        named = [bool(_shock_named(cell, shocks)) for cell in cells]
        known = all(is_shock or cell.lower() in _LABEL_COLUMNS for cell, is_shock in zip(cells, named))
        is_text = not any(map(_NUMBER.fullmatch, cells))
        return (
            any(named) and known,
            any(map(_NUMBER.fullmatch, below)) and is_text,
            any(named),
            len(cells) == len(below),
        )

    options = [(position, delimiter) for position in range(min(len(lines), _TITLE_LINES)) for delimiter in _DELIMITERS]
    return max(options, key=lambda option: fit(*option))


def read_shocks(path: str | os.PathLike[str], shocks: Sequence[str], notify: Notify) -> ShockSeries:
    name = os.fspath(path)
    text = decode(read_bytes(name), name).replace("\u2212", "-").replace("\u00a0", " ")
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(_DELIMITERS + '"')]
    if len(lines) < 2:
        raise ModelError(f"{name} needs a header that names the shocks, and a row for each period")
    position, delimiter = _header(lines, shocks)
    table = _Table(name, lines[position], lines[position + 1 :], delimiter)
    columns: dict[str, list[float]] = {}
    periods = list(range(1, len(table.rows) + 1))
    for index, cell in enumerate(table.header):
        if (shock := _shock_named(cell, shocks)) in columns:
            raise table.error(-1, index, f"there are two columns for `{shock}`")
        if shock:
            columns[shock] = table.numbers(index)
        elif cell.lower() not in _LABEL_COLUMNS:
            hint = suggestion(cell, shocks) or f"; the shocks are {listing(shocks) or 'none'}"
            raise table.error(-1, index, f"the column `{cell}` is not a shock{hint}")
        else:
            periods = table.periods(index, notify) or periods
    if not columns or not table.rows:
        raise table.error(
            -1, 0, f"expected a column for one of {listing(shocks) or 'the shocks'}, with numbers below it"
        )
    if absent := [shock for shock in shocks if shock not in columns]:
        notify(Note(f"{name} has no column for {listing(absent, 5)}"))
    return ShockSeries(periods, columns)


def _is_later(first: str, last: str) -> bool:
    """Whether one date is after another, whichever of day and month comes first."""
    dates = []
    for cell in (first, last):
        numbers = [int(digits) for digits in re.findall(r"[0-9]{1,9}", cell)]
        years = [number for number in numbers if 1000 <= number < 3000]
        if not years:
            return False
        rest = [number for number in numbers if number != years[0]]
        dates.append([[years[0], *rest], [years[0], *(rest if numbers[0] == years[0] else rest[::-1])]])
    return all(one > other for one, other in zip(*dates))


class _Table:
    def __init__(self, name: str, header: tuple[int, str], body: list[tuple[int, str]], delimiter: str) -> None:
        self._name = name
        self._delimiter = delimiter
        self._lines = [*body, header]
        self.header = _cells(header[1], delimiter)
        self.rows = [_cells(line, delimiter) for _, line in body]
        for number, row in enumerate(self.rows):
            if len(row) > len(self.header):
                raise self.error(
                    number, len(self.header), f"this row has {len(row)} cells, and the header {len(self.header)}"
                )
            row += [""] * (len(self.header) - len(row))

    def error(self, row: int, column: int, message: str) -> ModelError:
        number, line = self._lines[row]
        offset = 0
        for cell in _cells(line, self._delimiter)[:column]:
            offset = line.find(cell, offset) + len(cell) + 1
        return ModelError(message, Place(self._name, number, min(offset, len(line)) + 1, line))

    def numbers(self, column: int) -> list[float]:
        cells, name = [row[column] for row in self.rows], self.header[column]
        commas = [cell for cell in cells if "," in cell]
        # 1,234 is a thousand and more in one country, and just over 1 in the next.
        doubtful = (
            commas and self._delimiter != ";" and all(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", c) for c in commas)
        )
        mixed = commas and any("." in cell for cell in cells)
        values = []
        for row, cell in enumerate(cells):
            if "," in cell and (doubtful or mixed):
                raise self.error(row, column, f"the comma in `{cell}` could mark decimals or thousands; use a point")
            values.append(float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else math.nan)
            if not math.isfinite(values[-1]):
                found = f"`{cell}`" if cell else "an empty cell; write 0 for no shock"
                raise self.error(row, column, f"expected a number for `{name}`, but found {found}")
        return values

    def periods(self, column: int, notify: Notify) -> list[int] | None:
        """The periods that a column of small whole numbers gives. Dates and years only label the rows."""
        cells = [row[column] for row in self.rows]
        if self.header[column] and len(cells) > 1 and _is_later(cells[0], cells[-1]):
            raise self.error(0, column, "the dates run backwards; put the earliest first")
        wholes = [re.fullmatch(r"(\d{1,9})([.,]0*)?", cell) for cell in cells]
        if self.header[column].lower() not in _PERIOD_COLUMNS or not cells or not all(wholes):
            return None
        numbers = [int(whole[1]) for whole in wholes if whole]
        if numbers == list(range(len(numbers))):
            notify(Note(f"{self._name} counts from 0; its first row is taken as period 1", warning=True))
            return None
        if min(numbers) >= 1000:
            return None
        for row, (before, period) in enumerate(zip([0, *numbers], numbers)):
            if not before < period <= limits.PERIODS:
                raise self.error(row, column, f"periods must rise, from 1 to at most {limits.PERIODS:,}")
        return numbers
