"""Series by name from a table: observations, and the values that `initval_file` and `histval_file` read."""

from __future__ import annotations

import math
import re
from collections.abc import Collection

import numpy as np

from lede_cli.data.observations import Observations
from lede_cli.data.row_dates import timeline
from lede_cli.data.summaries import summary_in_last, without_summaries
from lede_cli.data.table_files import table_in
from lede_cli.data.tables import Table, is_number
from lede_cli.data.wanted import Wanted, note_respelt
from lede_cli.errors import ModelError, Notify, counted

# A dash is not here: accountants write it for zero.
_MISSING = frozenset(
    ["", "#n/a n/a", *"nan -nan na n/a n.a. n.a #n/a #na #nv <na> nd null none missing . .. ... :".split()]
)
_ADVICE = "leave a missing observation empty, or write NaN"
# With fewer rows, the last may be the total of the others by chance.
_ROWS_TO_TELL_A_TOTAL = 10


def read_series(
    name: str, data: bytes, wanted: Wanted, notify: Notify, sheet: str | None = None, cells: str | None = None
) -> Observations:
    """From the bytes of a text file or a workbook."""

    def fit(headings: list[str], below: list[str]) -> tuple[int, ...]:
        found = len(set(map(wanted.named, headings)) - {None})
        filled = sum(map(bool, headings))
        return (
            found,
            any(map(is_number, below)) and not any(map(is_number, headings)),
            len(headings) == len(below),
            filled * (not found),
        )

    if (table := table_in(name, data, fit, notify, sheet, cells)) is None:
        raise ModelError(f"{name} needs a header of names, and a row of numbers for each period")
    return series_in(table, wanted, notify)


def series_in(table: Table, wanted: Wanted, notify: Notify) -> Observations:
    columns = _columns(table, wanted)
    note_respelt(table.name, {name: table.header.cells[at] for name, at in columns.items()}, notify)
    series = set(columns.values())
    table = without_summaries(table.squared(unnamed=True), series, notify)
    if not table.rows:
        raise table.error(table.header, 0, "there are no rows of numbers below this header")
    _check_short_rows(table, series, notify)
    special = _unbounded if wanted.optional else missing
    numbers = np.array([table.numbers(at, _ADVICE, special) for at in columns.values()]).T
    placed = timeline(table, series, notify)
    if placed is None and not wanted.optional:
        table = _without_bare_summary(table, series, notify)
    rows = placed.rows if placed else _counted_rows(table, wanted, notify)
    values = np.full((max(rows) + 1, len(columns)), np.nan)
    values[rows] = numbers[: len(rows)]
    labels = {} if 0 in series else dict(zip(rows, table.column(0)))
    written = tuple(labels.get(row, "") for row in range(len(values))) if labels else ()
    return Observations(table.name, tuple(columns), values, placed.dates if placed else None, written)


def missing(cell: str) -> float | None:
    return math.nan if cell.lower() in _MISSING else None


def _unbounded(cell: str) -> float | None:
    """A path fails on an infinite value only if it needs that row."""
    return float(cell) if re.fullmatch(r"(?i)[-+]?inf(inity)?", cell, re.ASCII) else missing(cell)


def _columns(table: Table, wanted: Wanted) -> dict[str, int]:
    positions = wanted.positions(table.header.cells)
    for name, found in positions.items():
        if found[1:]:
            raise table.error(table.header, found[1], f"there are two columns for `{name}`")
    if lacking := wanted.lacking(positions, table.header.cells):
        down = {wanted.named(row.cells[0]) for row in (table.header, *table.rows) if row.cells} - {None}
        if len(down) > len(positions):
            lacking = "for each series: the names run down the side. Give each period a row, under a header of names"
        elif all(map(is_number, filter(None, table.header.cells[1:] or table.header.cells))):
            lacking = lacking.partition(";")[0] + "; a header of names must stand above the numbers"
        raise table.error(table.header, 0, f"there is no column {lacking}")
    return {name: found[0] for name, found in positions.items()}


def _check_short_rows(table: Table, series: Collection[int], notify: Notify) -> None:
    """Spaces do not show which cell is the absent one."""
    needed = len(table.header.cells) if table.delimiter == " " else max(series) + 1
    if short := [row for row in table.rows if row.width < needed]:
        message = f"this row has {counted(short[0].width, 'cell')}, and the header {len(table.header.cells)}"
        if table.delimiter == " ":
            raise table.error(short[0], 0, f"{message}; write NaN for a missing observation")
        more = f" (and in {counted(len(short) - 1, 'more row')})" if short[1:] else ""
        notify(table.warning(short[0], short[0].width, f"{message}; the last are taken as missing here{more}"))


def _without_bare_summary(table: Table, series: Collection[int], notify: Notify) -> Table:
    if len(table.rows) <= 3 or not (what := summary_in_last(table.rows, series)):
        return table
    if len(table.rows) > _ROWS_TO_TELL_A_TOTAL:
        notify(table.warning(table.rows[-1], 0, f"left out this row, which is the {what} of those above"))
        return table._replace(rows=table.rows[:-1])
    notify(table.warning(table.rows[-1], 0, f"this row is the {what} of those above, but is taken as a period"))
    return table


def _counted_rows(table: Table, wanted: Wanted, notify: Notify) -> list[int]:
    """The period of each row where nothing dates them: an empty row is a period in which nothing was observed."""
    empty = [row for row in table.empty if row.line < table.rows[-1].line]
    lines = [row.line for row in (table.header, *table.rows)]
    if not empty:
        return list(range(len(table.rows)))
    is_spaced = lines == list(range(lines[0], lines[-1] + 1, 2)) and not any(row.text for row in empty)
    if is_spaced and empty[1:] and table.delimiter and table.header.cells[1:]:
        notify(table.note(empty[0], 0, "every other line is blank; these are not counted as periods"))
        return list(range(len(table.rows)))
    more = f" (and {len(empty) - 1:,} more)" if empty[1:] else ""
    if wanted.optional:  # a path has no use for a period without values
        notify(table.warning(empty[0], 0, f"this empty row{more} is not counted as a period"))
        return list(range(len(table.rows)))
    message = f"this empty row{more} is taken as a period with no observations; delete it if it is none"
    notify(table.warning(empty[0], 0, message))
    periods = {line: period for period, line in enumerate(sorted(row.line for row in (*table.rows, *empty)))}
    return [periods[row.line] for row in table.rows]
