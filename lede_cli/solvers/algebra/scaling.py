"""Row and column scales that bring a matrix's entries near 1. They are powers of 2, so they add no rounding."""

from __future__ import annotations

import heapq

import numpy as np

from lede_cli.arrays import Array

Scales = tuple[Array, Array]
# Beside entries of 1, this is what rounding leaves of a zero.
DUST = 1e-14


def _inverse_power_of_two(sizes: Array) -> Array:
    return np.ldexp(1.0, -np.maximum(np.frexp(sizes)[1], -500))


def by_largest(sizes: Array, columns: Array | None = None) -> Scales:
    """Give each row, then each column, a largest entry near 1. `columns` are scales to start from."""
    start = 1.0 if columns is None else columns
    started = sizes if columns is None else sizes * columns
    rows = _inverse_power_of_two(started.max(axis=1, initial=0))
    return rows, start * _inverse_power_of_two((started * rows[:, None]).max(axis=0, initial=0))


def by_matching(sizes: Array) -> Scales:
    """Give each row an entry near 1 in a column of its own, and leave none larger (Olschowka and Neumaier).

    Only large entries move the scales, so a zero that carries rounding dust stays as good as zero. The
    scales are the dual values of an assignment problem, which scipy's solvers do not return.
    """
    rows, columns = by_largest(sizes)
    row_of, column_of = np.nonzero(sizes)
    costs = -(np.frexp(sizes[row_of, column_of])[1] + np.log2(rows)[row_of] + np.log2(columns)[column_of])
    edges: list[list[tuple[int, float]]] = [[] for _ in rows]
    for row, column, cost in zip(row_of.tolist(), column_of.tolist(), costs.tolist()):
        edges[row].append((column, cost))
    assignment = _Assignment(edges, len(columns))
    for row in range(len(rows)):
        assignment.add(row)
    raised, lowered = np.clip(assignment.raised, 0, 400), np.clip(assignment.lowered, 0, 400)
    return rows * np.exp2(raised), columns * np.exp2(-lowered)


class _Assignment:
    """Shortest augmenting paths. An edge's cost less `raised` plus `lowered` stays at least 0, and is 0 if matched."""

    def __init__(self, edges: list[list[tuple[int, float]]], width: int) -> None:
        self.edges = edges
        self.raised, self.lowered = [0.0] * len(edges), [0.0] * width
        self.row_of, self.column_of = [-1] * width, [-1] * len(edges)

    def add(self, start: int) -> None:
        """Match one more row, if any column can be freed for it."""
        reached: dict[int, tuple[float, int]] = {}
        frontier: list[tuple[float, bool, int, int]] = []
        row, distance, column = start, 0.0, -1
        while row >= 0:
            for other, cost in self.edges[row]:
                if other not in reached:
                    further = distance + cost - self.raised[row] + self.lowered[other]
                    heapq.heappush(frontier, (further, self.row_of[other] >= 0, other, row))
            while frontier and frontier[0][2] in reached:
                heapq.heappop(frontier)
            if not frontier:
                return
            distance, _, column, source = heapq.heappop(frontier)
            reached[column], row = (distance, source), self.row_of[column]
        self.raised[start] += distance
        for other, (own, _) in reached.items():
            if other != column:
                self.lowered[other] += distance - own
                self.raised[self.row_of[other]] += distance - own
        while column >= 0:
            row = self.row_of[column] = reached[column][1]
            self.column_of[row], column = column, self.column_of[row]


def by_geometric_mean(sizes: Array) -> Scales:
    """Least squares in the logarithms, which brings weak links near 1 too. It leaves dust out."""
    first_rows, first_columns = by_matching(sizes)
    matched = sizes * first_rows[:, None] * first_columns
    row_of, column_of = np.nonzero(matched > DUST)
    logs = np.log2(matched[row_of, column_of])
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
    return by_largest(sizes, first_columns * np.exp2(np.round(np.clip(columns - np.median(columns), -400, 400))))


def is_wide(sizes: Array) -> bool:
    """Whether the entries span so many orders of magnitude that the choice of scaling could matter."""
    entries = sizes[sizes > 0]
    return bool(entries.size and entries.max() / 1e6 > entries.min())


def cautious(sizes: Array) -> Scales:
    """The scaling to compute in: it stays as near to the user's units as it can."""
    return by_matching(sizes) if is_wide(sizes) else by_largest(sizes)


def even(sizes: Array) -> Scales:
    """The scaling in which to judge which variables take part in something."""
    return by_geometric_mean(sizes) if is_wide(sizes) else by_largest(sizes)
