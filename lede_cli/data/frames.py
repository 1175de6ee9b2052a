"""A pandas frame, or a mapping of names to series, as a table. pandas itself is never imported."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from lede_cli import limits
from lede_cli.data.label_words import heading_kind
from lede_cli.data.tables import Row, Table, cell_of
from lede_cli.data.wanted import Wanted
from lede_cli.errors import LimitError, UsageError

SOURCE = "the data"
_Column = tuple[str, list[str]]


def frame_table(given: Any, wanted: Wanted) -> Table:
    if hasattr(given, "to_frame"):
        given = given.to_frame()
    if not hasattr(given, "items"):
        raise UsageError("the data must be a file's path, a pandas frame, or a mapping of names to series")
    items = [(str(key).strip(), values) for key, values in given.items()]
    needed = [(key, values) for key, values in items if wanted.named(key)]
    columns = [(key, _cells(key, values)) for key, values in needed]
    length = len(columns[0][1]) if columns else 0
    for key, cells in columns:
        if len(cells) != length:
            raise UsageError(f"`{key}` has {len(cells):,} values in {SOURCE}, but `{columns[0][0]}` has {length:,}")
    labels = _index(needed)
    for position, (key, values) in enumerate(items):
        if not wanted.named(key):
            may_date = (heading_kind(key) or not position) and hasattr(values, "__len__") and len(values) == length
            (labels if may_date else columns).append((key, _cells(key, values) if may_date else [""] * length))
    headings, texts = [key for key, _ in labels + columns], [cells for _, cells in labels + columns]
    rows = [Row(line, "", list(row), len(row)) for line, row in enumerate(zip(*texts), 1)]

    def spot(row: Row, column: int) -> str:
        return f"row {row.line} of `{headings[column] or 'the index'}`" if row.line else "in its names"

    return Table(SOURCE, Row(0, "", headings, len(headings)), rows, [], "", spot)


def _cells(key: str, values: Any) -> list[str]:
    is_dated = getattr(getattr(values, "dtype", None), "kind", "") == "M"
    array = np.asarray(values, "datetime64[s]") if is_dated and isinstance(values, np.ndarray) else values
    try:
        # A masked value is missing.
        array = np.ma.filled(np.ma.asarray(array if np.ma.isMA(array) else np.asarray(array, object), object), "")
    except ValueError:
        array = np.zeros(())
    if not array.ndim or (array.size != max(array.shape) and array.size):
        raise UsageError(f"`{key}` in {SOURCE} must be one series of values")
    if array.size > limits.PERIODS:
        raise LimitError(f"`{key}` in {SOURCE} has more than the limit of {limits.PERIODS:,} rows")
    return [cell_of(item) for item in array.ravel().tolist()]


def _index(series: list[tuple[str, Any]]) -> list[_Column]:
    """The levels of the index, which series from pandas must share."""
    indexed = [(key, values.index) for key, values in series if hasattr(getattr(values, "index", None), "nlevels")]
    if not indexed:
        return []
    first, index = indexed[0]
    for key, other in indexed:
        if not index.equals(other):
            raise UsageError(f"`{first}` and `{key}` in {SOURCE} differ in their index; join them in one frame first")
    levels = []
    for level, name in enumerate(index.names):
        # A week is written as its first and last days.
        cells = [re.sub(r"^[\d-]{10}/", "", cell) for cell in _cells("index", index.get_level_values(level))]
        levels.append((str(name) if name is not None and heading_kind(str(name)) else "", cells))
    return levels
