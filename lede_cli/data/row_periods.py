"""The periods in which a table's rows fall, from its columns of period numbers or dates."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Mapping

from lede_cli import limits
from lede_cli.data.dates import Counts, joined_to_years, read_dates
from lede_cli.data.label_words import folded, month_named
from lede_cli.data.tables import Table
from lede_cli.errors import ModelError, Note, Notify, counted

_TO = r"\s*(?:[-:\u2013\u2014]|\.\.+|to)\s*"
_WHOLE = r"([0-9]{1,9})(?:[.,]0*)?"
_SPAN = re.compile(rf"{_WHOLE}|(0|[1-9][0-9]{{0,8}}){_TO}([1-9][0-9]{{0,8}})")
_COUNT = re.compile(rf"([^\W\d_]*)[ _]?{_WHOLE}")
_DATE_RANGE = re.compile(rf"(?i)\d{{4}}\S*?(?:\s*(?::|\.\.+|to)\s*|\s+-\s+|(?<=[qm]\d){_TO})(?:\d{{4}}|q\d)")
_CYCLES = {"quarter": 4, "month": 12}
_PLAUSIBLE_YEARS = range(1800, 2200)
_ADVICE = "a `period` column of whole numbers places the rows exactly"


def row_periods(table: Table, kinds: Mapping[int, str], notify: Notify) -> list[range] | None:
    """The periods of each row, or None if no column says. `kinds` has the `heading_kind` of each column of labels."""
    columns = [_Labels(table, column, kind) for column, kind in kinds.items()]
    for labels in columns:
        if labels.kind == "period" and (spans := labels.numbered(notify)):
            return spans
    by_kind = {labels.kind: labels for labels in columns}
    if "year" in by_kind and (part := by_kind.get("month") or by_kind.get("quarter")):
        columns.insert(0, part.within(by_kind["year"]))
    # An index says least, and of a year and a date only the date tells the rows apart.
    columns.sort(key=lambda labels: (labels.kind == "index" and not labels.dates, labels.repeats))
    doubts: list[Note] = []
    for labels in columns:
        if spans := labels.placed(notify, doubts.append):
            return spans
    for doubt in doubts[:1]:
        notify(doubt)
    return None


def _singly(periods: list[int] | range) -> list[range]:
    return [range(period, period + 1) for period in periods]


class _Labels:
    def __init__(self, table: Table, column: int, kind: str, cells: list[str] | None = None) -> None:
        self._table, self._column, self.kind = table, column, kind
        self._cells = cells or table.column(column)
        self.repeats = len(set(self._cells)) < len(self._cells)
        is_row_number = kind == "index" and all(cell.isdigit() and len(cell) < 5 for cell in self._cells)
        self.dates = None if is_row_number else read_dates(self._cells)

    def _error(self, row: int, message: str) -> ModelError:
        return self._table.error(self._table.rows[row], self._column, message)

    def _warning(self, row: int, message: str) -> Note:
        return self._table.warning(self._table.rows[row], self._column, message)

    def within(self, years: _Labels) -> _Labels:
        cells = joined_to_years(years._cells, self._cells, self.kind)
        joined = _Labels(self._table, self._column, "date", cells)
        return joined if joined.dates else self

    def numbered(self, notify: Notify) -> list[range] | None:
        """From period numbers and ranges, as `3` and `5:8`. Numbers from 1000 up are taken for dates."""
        found = [_SPAN.fullmatch(cell) for cell in self._cells]
        ends = [(int(span[1] or span[2]), int(span[1] or span[3])) for span in found if span]
        if len(ends) < len(found) or min(ends)[0] >= 1000 or self.dates:
            return None
        if ends == [(row, row) for row in range(len(ends))]:
            notify(Note(f"{self._table.name} counts from 0; its first row is taken as period 1", warning=True))
            return _singly(range(1, len(ends) + 1))
        for row, ((_, before), (first, last)) in enumerate(zip([(0, 0), *ends], ends)):
            if not before < first <= last <= limits.PERIODS:
                raise self._error(row, f"periods must rise, from 1 to at most {limits.PERIODS:,}")
        return [range(first, last + 1) for first, last in ends]

    def placed(self, notify: Notify, doubt: Notify) -> list[range] | None:
        """With the first row in period 1. `doubt` hears why labels that seem to mean something were not followed."""
        dates = self.dates or self._counted()
        if not dates:
            is_unit = self.kind in ("year", "quarter", "month") and any(":" in cell for cell in self._cells)
            return (is_unit and self.numbered(notify)) or self._unread(doubt)
        steps = [after - before for before, after in itertools.pairwise(dates.counts)]
        if min(steps, default=1) < 1:
            return self._disordered(dates, steps, doubt)
        if self._may_be_periods(dates):
            advice = "to count periods, start with a row for period 1" if self.kind == "period" else _ADVICE
            notify(self._warning(0, f"the first row, `{self._cells[0]}`, is taken as period 1; {advice}"))
        return self._spaced(dates, steps, notify)

    def _may_be_periods(self, dates: Counts) -> bool:
        if self.dates:
            is_bare = self.kind == "period" and self._cells[0].isdigit() and len(self._cells[0]) < 6
            return is_bare and int(self._cells[0][:4]) not in _PLAUSIBLE_YEARS
        return self.kind != "index" and dates.counts[0] != 1 and not self._cells[0].isalpha()

    def _counted(self) -> Counts | None:
        """From labels without a year, as `3`, `Q3`, `t3` or `March`. Quarters and months come round again."""
        cells = [folded(cell) for cell in self._cells]
        unit, numbers = "month", [month_named(cell) or 0 for cell in cells if cell.rstrip(".").isalpha()]
        if len(numbers) < len(cells) or not all(numbers):
            found = [count for count in map(_COUNT.fullmatch, cells) if count]
            if len(found) < len(cells) or len({count[1] for count in found}) > 1:
                return None
            named = self.kind if self.kind in ("year", *_CYCLES) else "step"
            unit, numbers = "quarter" if found[0][1] == "q" else named, [int(count[2]) for count in found]
        cycle = _CYCLES.get(unit, 0)
        falls = len(numbers) > 2 and numbers == sorted(numbers, reverse=True)
        if cycle and min(numbers) >= 1 and max(numbers) <= cycle and not falls:
            steps = [(after - before) % cycle for before, after in itertools.pairwise(numbers)]
            numbers = list(itertools.accumulate(steps, initial=numbers[0]))
        return Counts(unit, numbers)

    def _disordered(self, dates: Counts, steps: list[int], doubt: Notify) -> list[range] | None:
        row = next(row for row, step in enumerate(steps, 1) if step < 1)
        cell, before = self._cells[row], self._cells[row - 1]
        # A year may label each of its quarters, and a bare count may start again or have been sorted.
        is_coarse = min(steps) == 0 and (dates.unit == "year" or cell != before or steps.count(0) > len(steps) / 2)
        if is_coarse or (not self.dates and dates.unit not in _CYCLES):
            doubt(self._warning(row, f"`{cell}` follows `{before}`, so each row is taken as one period; {_ADVICE}"))
            return None
        if max(steps) < 0:
            raise self._error(0, "the dates run backwards; put the earliest first")
        raise self._error(row, f"`{cell}` follows `{before}`; the dates must rise, with one row for each")

    def _spaced(self, dates: Counts, steps: list[int], notify: Notify) -> list[range]:
        unit, size, common = dates.unit, 1, math.gcd(*steps)
        if unit == "month" and self.dates and common % 3 == 0:
            # Quarters and years are often dated by a month. Two rows a year apart may be either.
            unit, size = ("year", 12) if common % 12 == 0 and len(steps) > 1 else ("quarter", 3)
        in_order = _singly(range(1, len(steps) + 2))
        gaps = [row for row, step in enumerate(steps, 1) if step > size]
        if not gaps:
            return in_order
        row = gaps[0]
        apart = f"`{self._cells[row]}` is {counted(steps[row - 1] // size, unit)} after `{self._cells[row - 1]}`"
        is_even = len(set(steps)) == 1 and (len(steps) > 1 or (dates.unit, common) == ("month", 12))
        if unit == "day" or (is_even and self.dates):
            notify(self._warning(row, f"{apart}, but each row is taken as one period; {_ADVICE}"))
            return in_order
        periods = [1 + (count - dates.counts[0]) // size for count in dates.counts]
        if periods[-1] > limits.PERIODS:
            raise self._error(len(steps), f"this row falls past the limit of {limits.PERIODS:,} periods")
        others = f", and so {'is' if len(gaps) == 2 else 'are'} {len(gaps) - 1:,} more" if gaps[1:] else ""
        notify(self._warning(row, f"{apart}, so it falls in period {periods[row]}: the gap is kept{others}"))
        return _singly(periods)

    def _unread(self, doubt: Notify) -> list[range] | None:
        """Words only label the rows. Labels with digits were meant to say more."""
        cells = self._cells
        with_digits = [bool(re.search(r"\d", cell)) for cell in cells]
        if not any(with_digits):
            return None
        for row, cell in enumerate(cells):
            if _DATE_RANGE.match(cell):
                raise self._error(row, f"`{cell}` is a range of dates; give each a row, or number the periods, as 5:8")
        is_read = [bool(_SPAN.fullmatch(cell) or read_dates([cell])) for cell in cells]
        row = is_read.index(False) if not all(is_read) else 0
        found = f"`{cells[row]}`" if cells[row] else "an empty cell"
        spans = [(number, cell) for number, cell in enumerate(cells, 1) if _SPAN.fullmatch(cell)]
        in_order = any(all(cell == str(number - base) for number, cell in spans) for base in (0, 1))
        misplaced = self.kind == "period" and not in_order and any(len(cell) < 4 for _, cell in spans)
        is_decimal = all(re.fullmatch(r"-?[\d.,]+", cell) for cell in cells)
        if any(is_read[:-1]) and cells[-1] and not with_digits[-1]:
            raise self._error(len(cells) - 1, f"expected a period or a date, but found `{cells[-1]}`")
        if misplaced and not is_decimal:
            raise self._error(row, f"expected a period or a range such as 5:8, but found {found}")
        cause = "these labels are not all in one style" if all(is_read) else f"{found} is not a period or a date"
        doubt(self._warning(row, f"{cause}, so each row is taken as one period; {_ADVICE}"))
        return None
