"""Linear equations rewritten so that each is solved for one variable, for people to read."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array


def echelon(rows: Array, preference: Array | float = 1.0, noise: float = 0.0) -> tuple[Array, list[int]]:
    """The reduced rows, and the column that each is solved for: its largest entry, weighted by `preference`.

    Entries below `noise` times a row's largest are dropped before its column is chosen.
    """
    rows, pivots = rows.copy(), []
    for number, row in enumerate(rows):
        row[np.abs(row) < noise * np.abs(row).max()] = 0
        pivot = int(np.argmax(np.abs(row) * preference))
        row /= row[pivot] or 1
        others = np.arange(len(rows)) != number
        rows[others] -= np.outer(rows[others, pivot], row)
        pivots.append(pivot)
    return rows, pivots
