"""Series of observations, and their dates."""

from __future__ import annotations

import datetime
import itertools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array

PER_YEAR = {"year": 1, "half-year": 2, "quarter": 4, "month": 12}
_LAST_DAY = datetime.date.max.toordinal()


class Dates:
    """Each of `counts` is a number of `unit`s since the year 0. For a `day` or a `weekday` it is the day's ordinal.

    `step` is the number of units from one period to the next.
    """

    def __init__(self, unit: str, counts: Iterable[int], step: int = 1) -> None:
        self._unit, self._counts, self._step = unit, tuple(counts), step

    def __len__(self) -> int:
        return len(self._counts)

    def __getitem__(self, rows: slice) -> Dates:
        return Dates(self._unit, self._counts[rows], self._step)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Dates) and self.labels == other.labels

    def __hash__(self) -> int:
        return hash(self._counts)

    def __repr__(self) -> str:
        return f"Dates({' to '.join(map(self._label, self._counts[:1] + self._counts[1:][-1:]))})"

    @property
    def labels(self) -> tuple[str, ...]:
        """As 1950, 1950H1, 1950Q1, 1950M1 or 1950-01-31."""
        return tuple(map(self._label, self._counts))

    @property
    def years(self) -> Array:
        """As 1950.25 for 1950Q2."""
        counts = np.array(self._counts, float)
        return counts / PER_YEAR[self._unit] if self._unit in PER_YEAR else 1 + (counts - 1) / 365.2425

    def following(self, count: int) -> Dates:
        """That many dates after the last."""
        later: Iterable[int] = itertools.count(self._counts[-1] + self._step, self._step)
        if self._unit == "weekday":
            later = (day for day in later if day % 7 not in (6, 0))
        return Dates(self._unit, itertools.islice(later, count), self._step)

    def _label(self, count: int) -> str:
        if self._unit not in PER_YEAR:
            return datetime.date.fromordinal(min(count, _LAST_DAY)).isoformat()
        year, part = divmod(count, PER_YEAR[self._unit])
        return str(year) if self._unit == "year" else f"{year}{self._unit[0].upper()}{part + 1}"


class Observations(NamedTuple):
    """`values` has a row for each period, oldest first, and a column for each of `names`. NaN is missing.

    `written` has each row's label as the file spells it, if it has any.
    """

    source: str
    names: tuple[str, ...]
    values: Array
    dates: Dates | None
    written: tuple[str, ...] = ()
