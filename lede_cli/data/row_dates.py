"""The order and the dates of a table's rows of observations."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from lede_cli import limits
from lede_cli.data.dates import Counts, joined_to_years, read_dates
from lede_cli.data.label_words import heading_kind
from lede_cli.data.observations import Dates
from lede_cli.data.tables import Table, is_number
from lede_cli.errors import Notify, counted

_PLAUSIBLE_YEARS = range(1600, 2400)
_COUNTING = "`first_obs` and `nobs` count"


class Timeline(NamedTuple):
    """`rows` has the period of each of the table's rows, from 0. `dates` are those of all periods, gaps included."""

    rows: list[int]
    dates: Dates | None


class _Column(NamedTuple):
    position: int
    cells: list[str]
    counts: Counts


def timeline(table: Table, series: Collection[int], notify: Notify) -> Timeline | None:
    """None if no column dates or numbers the rows. `series` are the columns of observations."""
    kinds = {at: heading_kind(heading) for at, heading in enumerate(table.header.cells) if at not in series}
    # Of a year and a date, only the date tells the rows apart.
    column = max(_dated(table, kinds), key=lambda each: len(set(each.counts.counts)), default=None)
    if column is None or _is_coarse(column):
        _check_undated(table, kinds, column, notify)
        column = next(_numbered(table, kinds), None)
    return column and _placed(table, column, notify)


def _dated(table: Table, kinds: dict[int, str | None]) -> Iterator[_Column]:
    by_kind = {kind: at for at, kind in kinds.items()}
    for unit in ("month", "quarter"):
        if "year" in by_kind and unit in by_kind:
            cells = joined_to_years(table.column(by_kind["year"]), table.column(by_kind[unit]), unit)
            if counts := read_dates(cells):
                yield _Column(by_kind[unit], cells, counts)
    for at, kind in kinds.items():
        first = table.rows[0].cells[at]
        is_bare = is_number(first) and kind not in ("date", "year", "quarter", "month")
        if (is_bare and at and not kind) or not (counts := read_dates(cells := table.column(at))):
            continue
        # Numbers under another heading may be a series, or the numbers of rows.
        if not is_bare or (_steps_are_dates(counts, kind) and (first[4:] or int(float(first)) in _PLAUSIBLE_YEARS)):
            yield _Column(at, cells, counts)


def _steps_are_dates(counts: Counts, kind: str | None) -> bool:
    steps = [after - before for before, after in itertools.pairwise(counts.counts)]
    return kind == "period" or 2 * max(map(steps.count, (1, -1, 3, -3, 12, -12))) > len(steps)


def _is_coarse(column: _Column) -> bool:
    """Whether a year labels each of its quarters, or a day each of its hours."""
    return (
        2 * len(set(column.counts.counts)) <= len(column.cells) + 1
        and len(column.cells) > 3
        and (column.counts.unit == "year" or len(set(column.cells)) == len(column.cells))
    )


def _check_undated(table: Table, kinds: dict[int, str | None], coarse: _Column | None, notify: Notify) -> None:
    """One bad cell among dates is an error. Labels in an unknown style are passed over."""
    if coarse:
        counts = coarse.counts.counts
        if counts != sorted(counts):
            row = next(row for row in range(1, len(counts)) if counts[row] < counts[row - 1])
            message = f"`{coarse.cells[row]}` follows `{coarse.cells[row - 1]}`; put the earliest row first"
            raise table.error(table.rows[row], coarse.position, message)
        return
    for at, kind in kinds.items():
        cells = table.column(at) if kind or not at else []
        sample = [cell for cell in cells[:200] if cell]
        if not sample or (kind != "date" and all(map(is_number, sample))):
            continue
        if 2 * sum(bool(read_dates([cell])) for cell in sample) > len(sample) and (row := _first_stray(cells)) >= 0:
            found = f"`{cells[row]}`" if cells[row] else "an empty cell"
            raise table.error(table.rows[row], at, f"expected a date in the style of the others, but found {found}")
        if kind in ("date", "period") and re.search(r"\d", sample[0]) and not all(map(str.isdigit, sample)):
            message = f"`{sample[0]}` was not read as a date, so the rows are taken to run from the oldest, with no gap"
            notify(table.warning(table.rows[0], at, message))
            return


def _first_stray(cells: list[str]) -> int:
    """The first row at which the cells stop being dates of one style, or -1 if few rows were meant to have one."""
    if 2 * cells.count("") >= len(cells):
        return -1
    if read_dates(cells[1:]):
        return 0
    good, bad = 0, len(cells)
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if read_dates(cells[:middle]) else (good, middle)
    return good


def _numbered(table: Table, kinds: dict[int, str | None]) -> Iterator[_Column]:
    """Columns that count the periods. An index may be left over from sorting, and `t` may be a series of taxes."""
    for at, kind in kinds.items():
        cells = table.column(at) if kind and kind != "index" else []
        if cells and all(re.fullmatch(r"-?[0-9]{1,9}", cell) for cell in cells) and len(set(cells)) == len(cells):
            counts = Counts("period", list(map(int, cells)))
            if _steps_are_dates(counts, None):
                yield _Column(at, cells, counts)


def _placed(table: Table, column: _Column, notify: Notify) -> Timeline:
    at, cells, (unit, counts, days) = column
    steps = [after - before for before, after in itertools.pairwise(counts)]
    sign = -1 if 2 * sum(step < 0 for step in steps) > len(steps) else 1
    for row, step in enumerate(steps, 1):
        if sign * step < 1:
            message = f"`{cells[row]}` follows `{cells[row - 1]}`; the dates must be in order, with one row for each"
            raise table.error(table.rows[row], at, message)
    if sign < 0:
        message = f"the newest row comes first, so the rows are read from the last; {_COUNTING} from `{cells[-1]}`"
        notify(table.warning(table.rows[0], at, message))
    steps = [abs(step) for step in steps]
    size = math.gcd(*steps) or 1
    size = size if size in steps or unit == "month" else 1
    if unit == "month" and size % 3 == 0:  # quarters and years are often dated by a month
        unit, months = ("year", 12) if size % 12 == 0 else ("half-year", 6) if size == 6 else ("quarter", 3)
        counts, steps, size = [count // months for count in counts], [step // months for step in steps], size // months
    gaps = [row for row, step in enumerate(steps, 1) if step > size]
    if (gaps and unit == "day") or size > 1:
        row = gaps[0] if gaps and unit == "day" else 1 + steps.index(min(steps))
        apart = f"`{cells[row]}` is {counted(steps[row - 1], unit)} from `{cells[row - 1]}`"
        notify(table.warning(table.rows[row], at, f"{apart}, but each row is taken as one period"))
    if unit == "day":
        is_weekday = size == 1 and all(day % 7 not in (6, 0) for day in days)
        step = 1 if is_weekday else sorted(steps or [1])[len(steps) // 2]
        return Timeline(list(range(len(cells)))[::sign], Dates("weekday" if is_weekday else "day", sorted(days), step))
    first = min(counts)
    rows = [(count - first) // size for count in counts]
    if max(rows) >= limits.PERIODS:
        raise table.error(table.rows[-1], at, f"the dates span more than the limit of {limits.PERIODS:,} periods")
    if gaps:
        absent, more = counted(max(rows) + 1 - len(rows), "missing period"), " and at later gaps" * bool(gaps[1:])
        message = f"`{cells[gaps[0]]}` follows `{cells[gaps[0] - 1]}`; added {absent} here{more}, which {_COUNTING} too"
        notify(table.warning(table.rows[gaps[0]], at, message))
    if unit == "week":
        unit, first, size = "day", min(days), 7 * size
    every = range(first, first + size * max(rows) + 1, size)
    return Timeline(rows, None if unit == "period" else Dates(unit, every, size))
