"""Shock series from a CSV file or a workbook, as people and spreadsheets save them."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from lede_cli.data.dates import read_dates
from lede_cli.data.label_words import heading_kind
from lede_cli.data.row_periods import row_periods
from lede_cli.data.summaries import summary_in_last, without_summaries
from lede_cli.data.table_files import table_in
from lede_cli.data.tables import Table, is_number, number_in
from lede_cli.data.wanted import Wanted
from lede_cli.errors import ModelError, Note, Notify, closest, listing, suggestion
from lede_cli.language.decoding import read_bytes

_LIKE_A_NUMBER = re.compile(r"[-+(]?[\d.,' ]+([eEdD][-+]?\d+)?\s*(%|bps?|pp)?\)?")


class ShockSeries(NamedTuple):
    """`columns` has each shock's values, one for each of `periods`."""

    periods: list[int]
    columns: dict[str, list[float]]


def read_shocks(path: str | os.PathLike[str], shocks: Sequence[str], notify: Notify) -> ShockSeries:
    wanted = Wanted(shocks)

    def fit(cells: list[str], below: list[str]) -> tuple[int, ...]:
        """The header is the last line of names before the numbers."""
        named = any(map(wanted.named, cells))
        return (
            named and all(wanted.named(cell) or heading_kind(cell) for cell in cells),
            any(map(is_number, below)) and not any(map(is_number, cells)),
            named,
            len(cells) == len(below),
        )

    if (table := table_in(os.fspath(path), read_bytes(path), fit, notify)) is None:
        raise ModelError(f"{os.fspath(path)} needs a header that names the shocks, and a row for each period")
    table = table.squared()
    named = _shock_columns(table, wanted)
    if named:
        table = without_summaries(table, named.values(), notify)
    kinds = _label_columns(table, named.values(), shocks, notify)
    if not named or not table.rows:
        message = f"expected a column for one of {listing(shocks) or 'the shocks'}, with numbers below it"
        raise table.error(table.header, 0, message)
    columns = {shock: table.numbers(column, "write 0 for no shock", doubt=notify) for shock, column in named.items()}
    spans = row_periods(table, kinds, notify)
    if absent := [shock for shock in shocks if shock not in columns]:
        notify(Note(f"{table.name} has no column for {listing(absent, 5)}"))
    if spans is None:
        _warn_of_doubtful_rows(table, named.values(), notify)
        return ShockSeries(list(range(1, len(table.rows) + 1)), columns)
    repeated = {shock: [value for value, span in zip(values, spans) for _ in span] for shock, values in columns.items()}
    return ShockSeries([period for span in spans for period in span], repeated)


def _shock_columns(table: Table, wanted: Wanted) -> dict[str, int]:
    named: dict[str, int] = {}
    for column, heading in enumerate(table.header.cells):
        if shock := wanted.named(heading):
            if shock in named:
                raise table.error(table.header, column, f"there are two columns for `{shock}`")
            named[shock] = column
    return named


def _label_columns(table: Table, taken: Collection[int], shocks: Sequence[str], notify: Notify) -> dict[int, str]:
    """The kind of each column of labels. Text is passed over; numbers under an unknown name may be a misspelt shock."""
    kinds = {}
    for column, heading in enumerate(table.header.cells):
        if column in taken:
            continue
        if kind := heading_kind(heading):
            kinds[column] = kind
            continue
        cells = [cell for cell in table.column(column) if cell]
        numbers = sum(bool(_LIKE_A_NUMBER.fullmatch(cell)) for cell in cells)
        if cells and all(math.isnan(number_in(cell)) for cell in cells) and read_dates(cells):
            kinds[column] = "date"
        elif taken and (not cells or 2 * numbers < len(cells)) and not (numbers and closest(heading, shocks)):
            is_timing = bool(cells) and all(re.search(r"\d", cell) for cell in cells)
            advice = "; if it holds the periods, call it `period`" if is_timing else ""
            message = f"passed over the column `{heading}`, which is not a shock{advice}"
            notify(table.note(table.header, column, message, is_timing or bool(closest(heading, shocks))))
        else:
            hint = suggestion(heading, shocks) or f"; the shocks are {listing(shocks) or 'none'}"
            if taken and all(cell.isdigit() for cell in cells) and not closest(heading, shocks):
                hint += ". If it holds the periods, call it `period`"
            raise table.error(table.header, column, f"the column `{heading}` is not a shock{hint}")
    return kinds


def _warn_of_doubtful_rows(table: Table, shocks: Collection[int], notify: Notify) -> None:
    """Where rows are only counted, an empty one or a total changes the path."""
    empty = [row for row in table.empty if row.line < table.rows[-1].line]
    lines = [row.line for row in (table.header, *table.rows)]
    is_double_spaced = lines == list(range(lines[0], lines[-1] + 1, 2)) and not any(row.text for row in empty)
    if empty and not (is_double_spaced and len(empty) > 1):
        more = f" (and {len(empty) - 1:,} more)" if empty[1:] else ""
        message = f"this empty row{more} is not counted as a period; for a period without shocks, write zeros"
        notify(table.warning(empty[0], 0, message))
    if len(table.rows) > 3 and summary_in_last(table.rows, shocks) == "total":
        message = "this row is the total of those above, but is taken as a period; delete it if it is none"
        notify(table.warning(table.rows[-1], 0, message))
