"""Reads a column of dates, in the spellings of statistical offices, spreadsheets and econometric programs."""

from __future__ import annotations

import datetime
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lede_cli.data.label_words import folded, month_named
from lede_cli.data.observations import PER_YEAR

_CLOCK = re.compile(r"(?<=\d)[t ]+\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m|z|utc|[-+]\d\d:?\d\d)?$")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th|er)\b")
_PACKED = re.compile(r"([12]\d{3})(?:([1-4])|(\d\d)(\d\d)?)")
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_MARKS = {
    **dict.fromkeys(("q", "t", "k", "qtr", "quarter", "trim", "trimestre", "quartal"), "quarter"),
    **dict.fromkeys(("h", "s"), "half-year"),
    **dict.fromkeys(("y", "a", "fy"), "year"),
    "m": "month",
    "w": "week",
}
_SPREADSHEET_ORIGIN = datetime.date(1899, 12, 30).toordinal()


class Counts(NamedTuple):
    """Each date as a count of `unit`s from a fixed origin. For weeks and days, `days` has the ordinal of each."""

    unit: str
    counts: list[int]
    days: Sequence[int] = ()


class _Label(NamedTuple):
    """`month` is one given by name. `unit` is the one that a letter marks, as the Q of 2020Q1."""

    numbers: list[str]
    month: int | None
    unit: str | None


def read_dates(cells: Sequence[str]) -> Counts | None:
    """None unless all are dates in one style. Of two readings, as of 01/04/2020, the one in order is taken."""
    readings = list(_readings([_CLOCK.sub("", folded(cell)) for cell in cells]))
    return min(readings, key=_oddness, default=None)


def joined_to_years(years: Sequence[str], parts: Sequence[str], unit: str) -> list[str]:
    """Quarters or months with their years, which may stand in the first row of each alone."""
    year, cells = "", []
    for written, part in zip(years, parts):
        year = written.partition(".")[0] or year
        cells.append(year + (unit[0].upper() if part.isdigit() else " ") + part)
    return cells


def _oddness(dates: Counts) -> tuple[bool, bool, bool, int]:
    rising = sorted(dates.counts)
    is_mixed = dates.counts not in (rising, rising[::-1])
    return dates.counts != rising, is_mixed, dates.unit == "day", rising[-1] - rising[0]


def _readings(cells: list[str]) -> Iterator[Counts]:
    if all(re.fullmatch(r"[12]\d{3}([.,]\d+)?", cell) for cell in cells):
        # 2020.25 is the second quarter.
        months = [12 * float(cell.replace(",", ".")) for cell in cells]
        if all(abs(month - round(month)) < 0.07 for month in months):
            whole = not any(round(month) % 12 for month in months)
            yield Counts("year" if whole else "month", [round(month / 12 if whole else month) for month in months])
            return
        if any(len(cell) == 7 for cell in cells):  # a spreadsheet shortens October, 2020.10, to 2020.1
            yield from _of_labels([_Label([cell[:4], cell[5:].ljust(2, "0")], None, "month") for cell in cells])
    if all(re.fullmatch(r"[1-7]\d{4}", cell) for cell in cells) and not all(map(_PACKED.fullmatch, cells)):
        yield _of_days([datetime.date.fromordinal(_SPREADSHEET_ORIGIN + int(cell)) for cell in cells])
        return
    labels = list(itertools.takewhile(bool, map(_label, cells)))
    if len(labels) == len(cells):
        yield from _of_labels([label for label in labels if label])


def _label(cell: str) -> _Label | None:
    if packed := _PACKED.fullmatch(cell):
        return _Label([part for part in packed.groups() if part], None, None)
    numbers, month, unit = [], None, None
    for token in re.findall(r"[0-9]+|[^\W\d_]+", _ORDINAL.sub("", cell)):
        if token.isdigit() and token.isascii() and len(token) <= 4:
            numbers.append(token)
        elif token in _ROMAN:
            numbers.append(_ROMAN[token])
        elif token in _MARKS and not unit:
            unit = _MARKS[token]
        elif month or not (month := month_named(token)):
            return None
    return _Label(numbers, month, unit)


def _of_labels(labels: list[_Label]) -> Iterator[Counts]:
    shapes = {(len(label.numbers), bool(label.month), label.unit) for label in labels}
    if len(shapes) != 1:
        return
    size, named, unit = shapes.pop()
    columns = [[label.numbers[index] for label in labels] for index in range(size)]
    months = [label.month or 0 for label in labels]
    full = [index for index, column in enumerate(columns) if all(len(number) == 4 for number in column)]
    short = [index for index, column in enumerate(columns) if all(len(number) == 2 for number in column)]
    # Two numbers alone, as in 10:12, are no date unless one is a full year.
    for index in full[:1] or (short[::-1] if named or unit or size == 3 else []):
        years = _years(columns[index])
        rest = [list(map(int, column)) for column in columns[:index] + columns[index + 1 :]]
        if len(rest) + named == 2 and not unit and index in (0, size - 1):
            orders = [(months, rest[0])] if named else [(rest[0], rest[1]), (rest[1], rest[0])]
            for month, day in orders[:1] if index == 0 else orders:
                if days := _calendar(years, month, day):
                    yield _of_days(days)
        elif len(rest) + named == 1:
            own_unit = "month" if named else unit or _unit_of(columns[1 - index])
            yield from _of_parts(own_unit, years, months if named else rest[0])
        elif not rest and not named and unit == "year":
            yield Counts("year", years)


def _years(column: list[str]) -> list[int]:
    """A year of two digits is the one nearest to the year before it."""
    years: list[int] = []
    for text in column:
        near = years[-1] if years else 2000
        years.append(int(text) if len(text) == 4 else near + (int(text) - near + 50) % 100 - 50)
    return years


def _unit_of(parts: list[str]) -> str:
    """2020:4 is a quarter, and so is 2020:04 if 2021:01 follows a full year of them."""
    numbers = list(map(int, parts))
    wraps = (4, 1) in itertools.pairwise(numbers) and bool({2, 3} & set(numbers))
    return "quarter" if max(numbers) <= 4 and (wraps or all(len(part) == 1 for part in parts)) else "month"


def _of_parts(unit: str, years: list[int], parts: list[int]) -> Iterator[Counts]:
    if unit == "week":
        try:
            mondays = [datetime.date.fromisocalendar(year, week, 1) for year, week in zip(years, parts)]
        except ValueError:
            return
        ordinals = [monday.toordinal() for monday in mondays]
        yield Counts(unit, [ordinal // 7 for ordinal in ordinals], ordinals)
    elif all(1 <= part <= PER_YEAR[unit] for part in parts):
        yield Counts(unit, [year * PER_YEAR[unit] + part - 1 for year, part in zip(years, parts)])


def _calendar(years: list[int], months: list[int], days: list[int]) -> list[datetime.date] | None:
    try:
        return list(map(datetime.date, years, months, days))
    except ValueError:
        return None


def _of_days(days: list[datetime.date]) -> Counts:
    """Dates that keep to one part of the month, as its first or last working day, stand for their months."""
    months = [12 * day.year + day.month - 1 for day in days]
    within = [day.day for day in days]
    if max(within) - min(within) <= 5 and len(set(months)) == len(set(days)):
        return Counts("month", months)
    ordinals = [day.toordinal() for day in days]
    weekdays = {day.weekday() for day in days}
    if len(weekdays) == 1:
        return Counts("week", [ordinal // 7 for ordinal in ordinals], ordinals)
    if max(weekdays) < 5:  # a weekend is no gap
        return Counts("day", [ordinal - 2 * (ordinal // 7) for ordinal in ordinals], ordinals)
    return Counts("day", ordinals, ordinals)
