"""The paths that a conditional forecast holds, from a file or a frame. An empty cell is free."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from typing import Any

from lede_cli.data.frames import frame_table
from lede_cli.data.label_words import heading_kind
from lede_cli.data.observations import Dates
from lede_cli.data.row_dates import timeline
from lede_cli.data.series_tables import missing
from lede_cli.data.table_files import table_in
from lede_cli.data.tables import Table
from lede_cli.data.wanted import Wanted
from lede_cli.errors import ModelError, Notify, suggestion
from lede_cli.language.decoding import read_bytes

_MOST_AHEAD = 10_000
# A value for each variable and period, from 1.
Held = dict[tuple[str, int], float]


def read_held(given: Any, variables: Sequence[str], notify: Notify, past: int = 0, dates: Dates | None = None) -> Held:
    """`past` counts the periods of the data, which have these `dates`. A row may be labelled on from either."""
    wanted = Wanted(variables)

    def fit(cells: list[str], below: list[str]) -> tuple[int, ...]:
        return sum(bool(wanted.named(cell) or heading_kind(cell)) for cell in cells), len(cells) == len(below)

    if not isinstance(given, str | os.PathLike):
        table = frame_table(given, wanted)
    elif found := table_in(os.fspath(given), read_bytes(given), fit, notify):
        table = found.squared()
    else:
        raise ModelError(f"{os.fspath(given)} needs a header that names the variables, and a row for each period")
    columns: dict[str, int] = {}
    for at, heading in enumerate(table.header.cells):
        if (name := wanted.named(heading)) in columns:
            raise table.error(table.header, at, f"there are two columns for `{name}`")
        if name:
            columns[name] = at
        elif heading and not heading_kind(heading):
            raise table.error(table.header, at, f"`{heading}` is not a variable{suggestion(heading, variables)}")
    periods = _periods(table, set(columns.values()), notify, past, dates) if columns and table.rows else []
    return {
        (name, period): value
        for name, at in columns.items()
        for period, value in zip(periods, table.numbers(at, "leave the cell empty if it is free", missing))
        if not math.isnan(value)
    }


def _periods(table: Table, series: set[int], notify: Notify, past: int, dates: Dates | None) -> list[int]:
    labels = [at for at, heading in enumerate(table.header.cells) if at not in series and heading_kind(heading)]
    counted = next((at for at in labels if heading_kind(table.header.cells[at]) == "period"), None)
    cells = table.column(counted) if counted is not None else []
    if counted is not None and all(cell.isascii() and cell.isdigit() and int(cell[:9]) < 1000 + past for cell in cells):
        numbers = list(map(int, cells))
        periods = [number - past for number in numbers] if min(numbers) > past else numbers
        for number, (before, period) in enumerate(zip([0, *periods], periods)):
            if period <= before:
                raise table.error(table.rows[number], counted, "the periods must rise, from 1 or later")
        return periods
    if placed := timeline(table, series, notify):
        if not (placed.dates and dates):
            return [row + 1 for row in placed.rows]
        ahead = {label: period for period, label in enumerate(dates.following(_MOST_AHEAD).labels, 1)}
        written = [placed.dates.labels[row] for row in placed.rows]
        for row, label in zip(table.rows, written):
            if label not in ahead:
                raise table.error(
                    row, 0, f"{label} is not a period of the forecast, which starts in {next(iter(ahead))}"
                )
        return [ahead[label] for label in written]
    lines = sorted(row.line for row in (*table.rows, *table.empty))
    order = {line: period for period, line in enumerate(lines, 1)}
    return [order[row.line] for row in table.rows]
