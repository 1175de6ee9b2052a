"""Shock series from a CSV file, as people and spreadsheets save them."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from lede_cli.data.dates import read_dates
from lede_cli.data.label_words import heading_kind, is_summary
from lede_cli.data.row_periods import row_periods
from lede_cli.data.text_tables import Row, TextTable, number_in, read_table
from lede_cli.errors import ModelError, Note, Notify, closest, listing, suggestion

_LIKE_A_NUMBER = re.compile(r"[-+(]?[\d.,' ]+([eEdD][-+]?\d+)?\s*(%|bps?|pp)?\)?")
_FOOTNOTE = re.compile(r"(?i)[#*]|(sources?|notes?)\b")


class ShockSeries(NamedTuple):
    """`columns` has each shock's values, one for each of `periods`."""

    periods: list[int]
    columns: dict[str, list[float]]


def read_shocks(path: str | os.PathLike[str], shocks: Sequence[str], notify: Notify) -> ShockSeries:
    table = read_table(path, lambda heading: _shock_named(heading, shocks), heading_kind)
    if table is None:
        raise ModelError(f"{os.fspath(path)} needs a header that names the shocks, and a row for each period")
    named = _shock_columns(table, shocks)
    if named:
        table = _without_summaries(table, named.values(), notify)
    kinds = _label_columns(table, named.values(), shocks, notify)
    if not named or not table.rows:
        message = f"expected a column for one of {listing(shocks) or 'the shocks'}, with numbers below it"
        raise table.error(table.header, 0, message)
    columns = {shock: table.numbers(column, "write 0 for no shock") for shock, column in named.items()}
    spans = row_periods(table, kinds, notify)
    if absent := [shock for shock in shocks if shock not in columns]:
        notify(Note(f"{table.name} has no column for {listing(absent, 5)}"))
    if spans is None:
        _warn_of_doubtful_rows(table, named.values(), notify)
        return ShockSeries(list(range(1, len(table.rows) + 1)), columns)
    repeated = {shock: [value for value, span in zip(values, spans) for _ in span] for shock, values in columns.items()}
    return ShockSeries([period for span in spans for period in span], repeated)


def _shock_named(cell: str, shocks: Sequence[str]) -> str | None:
    matches = [cell] if cell in shocks else [shock for shock in shocks if shock.lower() == cell.lower()]
    return matches[0] if len(matches) == 1 else None


def _shock_columns(table: TextTable, shocks: Sequence[str]) -> dict[str, int]:
    named: dict[str, int] = {}
    for column, heading in enumerate(table.header.cells):
        if shock := _shock_named(heading, shocks):
            if shock in named:
                raise table.error(table.header, column, f"there are two columns for `{shock}`")
            named[shock] = column
    return named


def _label_columns(table: TextTable, taken: Collection[int], shocks: Sequence[str], notify: Notify) -> dict[int, str]:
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
            notify(Note(message, table.place(table.header, column), is_timing or bool(closest(heading, shocks))))
        else:
            hint = suggestion(heading, shocks) or f"; the shocks are {listing(shocks) or 'none'}"
            if taken and all(cell.isdigit() for cell in cells) and not closest(heading, shocks):
                hint += ". If it holds the periods, call it `period`"
            raise table.error(table.header, column, f"the column `{heading}` is not a shock{hint}")
    return kinds


def _without_summaries(table: TextTable, shocks: Collection[int], notify: Notify) -> TextTable:
    """Without footnotes, and rows that sum up the others."""
    others = [column for column in range(len(table.header.cells)) if column not in shocks]
    labels = [column for column in others if heading_kind(table.header.cells[column])]
    rows = list(table.rows)
    while rows and _is_footnote(rows[-1], shocks):
        notify(Note("passed over this line, which has no shocks", table.place(rows.pop(), 0)))
    kept = []
    for row in rows:
        telling = labels if any(row.cells[column] for column in labels) else others
        if summaries := [column for column in telling if is_summary(row.cells[column])]:
            message = f"left out the row `{row.cells[summaries[0]]}`, which is not a period"
            notify(table.warning(row, summaries[0], message))
        else:
            kept.append(row)
    unlabelled = [row for row in kept if not any(row.cells[column] for column in labels)]
    if unlabelled == kept[-1:] and len(kept) > 2 and (what := _summary_in_last(kept, shocks)):
        notify(table.warning(kept.pop(), 0, f"left out this row, which has no label and is the {what} of those above"))
    return table._replace(rows=kept)


def _is_footnote(row: Row, shocks: Collection[int]) -> bool:
    first, *rest = row.cells
    if not first or any(rest):
        return False
    return bool(_FOOTNOTE.match(first)) or (0 not in shocks and len(re.findall(r"[^\W\d_]{3,}", first)) > 1)


def _summary_in_last(rows: list[Row], shocks: Collection[int]) -> str | None:
    """`total` or `mean`, if the last row is that of the others in every column, and not by being all zeros."""
    columns = [[number_in(row.cells[column]) for row in rows] for column in shocks]
    for what, count in (("total", 1), ("mean", len(rows) - 1)):
        holds = all(math.isclose(sum(above) / count, last, rel_tol=1e-6, abs_tol=1e-15) for *above, last in columns)
        if holds and any(last and last not in above for *above, last in columns):
            return what
    return None


def _warn_of_doubtful_rows(table: TextTable, shocks: Collection[int], notify: Notify) -> None:
    """Where rows are only counted, an empty one or a total changes the path."""
    empty = [row for row in table.empty if row.line < table.rows[-1].line]
    lines = [row.line for row in (table.header, *table.rows)]
    is_double_spaced = lines == list(range(lines[0], lines[-1] + 1, 2)) and not any(row.text for row in empty)
    if empty and not (is_double_spaced and len(empty) > 1):
        more = f" (and {len(empty) - 1:,} more)" if empty[1:] else ""
        message = f"this empty row{more} is not counted as a period; for a period without shocks, write zeros"
        notify(table.warning(empty[0], 0, message))
    if len(table.rows) > 3 and _summary_in_last(table.rows, shocks) == "total":
        message = "this row is the total of those above, but is taken as a period; delete it if it is none"
        notify(table.warning(table.rows[-1], 0, message))
