"""Arrays whose axes are found by name."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Self

import numpy as np

from lede_cli import limits
from lede_cli.arrays import Array, Indices
from lede_cli.errors import LimitError, UsageError, listing, suggestion
from lede_cli.report.pictures import Line, Multiples, Panel
from lede_cli.report.result import Result
from lede_cli.report.table import Report, Rows, Table

# Some of a model's variables or shocks; None is all of them.
Names = Iterable[str] | None


class UnknownName(UsageError, KeyError):
    """A name that the model or result does not have."""


def position(name: Hashable, names: Sequence[Hashable], what: str) -> int:
    if name not in names:
        hint = suggestion(str(name), map(str, names)) or (f"; there are {listing(names)}" if names else "")
        raise UnknownName(f"there is no {what} `{name}`{hint}")
    return names.index(name)


def positions(wanted: Iterable[str] | None, names: Sequence[str], what: str) -> Indices:
    """Where the wanted names are, in the order of declaration. None wants them all."""
    if wanted is None:
        return np.arange(len(names))
    chosen = [wanted] if isinstance(wanted, str) else wanted
    return np.array(sorted({position(name, names, what) for name in chosen}), dtype=np.intp)


def picked(names: Sequence[str], indices: Indices) -> tuple[str, ...]:
    return tuple(names[index] for index in indices)


def check_cells(periods: int, *others: int, least: int = 1) -> None:
    if periods < least:
        raise UsageError(f"the number of periods must be at least {least}")
    cells = periods
    for size in others:
        cells *= max(size, 1)
    for count, limit, noun in ((periods, limits.PERIODS, "periods"), (cells, limits.CELLS, "cells")):
        if count > limit:
            raise LimitError(f"this result would have {count:,} {noun}; the limit is {limit:,}. Ask for fewer")


class Named(Result):
    """`values` is a numpy array; `axes` name the entries of its first axes, so `result["e", "y"]` works."""

    # What the other axes count, each from 1.
    _counted: Sequence[str] = ("period",)

    def __init__(self, values: Array, **axes: Sequence[Hashable]) -> None:
        self.values = values
        self.axes = axes

    def __getitem__(self, key: Any) -> Any:
        names = key if isinstance(key, tuple) else (key,)
        found = [position(name, labels, what) for name, (what, labels) in zip(names, self.axes.items())]
        return self.values[(*found, *names[len(found) :])]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def counting(self, *what: str) -> Self:
        """Say what the axes after the named ones count, if that is not periods."""
        self._counted = what
        return self

    def _summary(self) -> str:
        names = [*self.axes, *self._counted]
        return " × ".join(f"{what} ({size:,})" for what, size in zip(names, self.values.shape))

    def report(self) -> Report:
        """The array as one table. The last of its named axes gives the columns, unless it has only one axis."""
        axes: dict[str, Any] = dict(self.axes)
        axes |= {what: range(1, size + 1) for what, size in zip(self._counted, self.values.shape[len(axes) :])}
        values, columns = self.values, ["value"]
        if values.ndim > 1:
            values = np.moveaxis(values, len(self.axes) - 1, -1)
            columns = list(map(str, axes.pop(list(self.axes)[-1])))
        size = math.prod(map(len, axes.values()))

        def parts() -> list[Rows]:
            return [Rows(list(itertools.product(*axes.values())), values.reshape(size, len(columns)))]

        table = Table("values", "Values", list(axes), columns, parts, is_slow=size > limits.PREVIEWED_CELLS)
        has_paths = len(self.axes) == 1 and self.values.ndim == 2
        return Report([table], picture=self._paths if has_paths else None)

    def _paths(self) -> Multiples:
        x, [names] = np.arange(1, self.values.shape[1] + 1), self.axes.values()
        panels = [Panel(str(name), [Line("", x, path)], None) for name, path in zip(names, self.values)]
        return Multiples(panels, self._counted[0], "")
