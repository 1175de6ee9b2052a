"""Row and column scales that bring a matrix's entries near 1. They are powers of 2, so they add no rounding."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array

Scales = tuple[Array, Array]


def _inverse_power_of_two(sizes: Array) -> Array:
    return np.ldexp(1.0, -np.maximum(np.frexp(sizes)[1], -500))


def by_largest(sizes: Array, columns: Array | None = None) -> Scales:
    """Give each row, then each column, a largest entry near 1. `columns` are scales to start from."""
    start = 1.0 if columns is None else columns
    started = sizes if columns is None else sizes * columns
    rows = _inverse_power_of_two(started.max(axis=1, initial=0))
    return rows, start * _inverse_power_of_two((started * rows[:, None]).max(axis=0, initial=0))


def by_geometric_mean(sizes: Array) -> Scales:
    """Least squares in the entries' logarithms, which gives the same matrix whatever the variables' units."""
    row_of, column_of = np.nonzero(sizes)
    logs = np.log2(sizes[row_of, column_of])
    height, width = sizes.shape
    weights = np.ones(len(logs))
    rows: Array
    columns: Array = np.zeros(width)
    for sweep in range(200):
        rows = -np.bincount(row_of, weights * (logs + columns[column_of]), height)
        rows = rows / np.maximum(np.bincount(row_of, weights, height), 1e-9)
        previous, columns = columns, -np.bincount(column_of, weights * (logs + rows[row_of]), width)
        columns = columns / np.maximum(np.bincount(column_of, weights, width), 1e-9)
        # An entry that stays tiny is rounding noise or a weak link, and should not pull the scales.
        weights = 1 / np.maximum(1, -(logs + rows[row_of] + columns[column_of]) / 4) ** 2
        if sweep > 2 and np.abs(columns - previous).max() < 0.02:
            break
    return by_largest(sizes, np.exp2(np.round(np.clip(columns - np.median(columns), -400, 400))))


def is_wide(sizes: Array) -> bool:
    """Whether the entries span so many orders of magnitude that the choice of scaling could matter."""
    entries = sizes[sizes > 0]
    return bool(entries.size and entries.max() / 1e6 > entries.min())
