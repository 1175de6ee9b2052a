"""Arrays whose axes are found by name."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from lede_cli import limits
from lede_cli.arrays import Array, Indices
from lede_cli.errors import LimitError, UsageError, listing, suggestion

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


class Named:
    """`values` is a numpy array; `axes` name the entries of its first axes, so `result["e", "y"]` works."""

    def __init__(self, values: Array, **axes: Sequence[Hashable]) -> None:
        self.values = values
        self.axes = axes

    def __getitem__(self, key: Any) -> Any:
        names = key if isinstance(key, tuple) else (key,)
        found = [position(name, labels, what) for name, (what, labels) in zip(names, self.axes.items())]
        return self.values[(*found, *names[len(found) :])]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        axes = ", ".join(f"{what}={list(labels)}" for what, labels in self.axes.items())
        return f"{type(self).__name__}({axes})\n{self.values}"
