"""The order in which to join periods into blocks, so that blocks with the same gaps are joined at once."""

from __future__ import annotations

import collections
import functools
import itertools
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices


class Single(NamedTuple):
    """The `periods` in which just the series `seen` are."""

    seen: Indices
    periods: Indices
    signs: Array


class Pair(NamedTuple):
    """Joins each of the `left_rows` blocks of the kind `left` to its neighbour in `right_rows` of the kind `right`."""

    left: int
    right: int
    left_rows: slice
    right_rows: slice
    total: int  # the sum of their signs


class Schedule(NamedTuple):
    """Kinds of block are numbered: the `singles`, of which the first is period 1, and then the `pairs`.

    Each kind has a row for each of its blocks. A block's sign is 1, or −1 in the run over the presample, which is
    subtracted. `signs` are those of all the pairs' rows in turn. `ends` are the kind, row and sign of each whole run.
    """

    singles: list[Single]
    pairs: list[Pair]
    signs: Array
    ends: list[tuple[int, int, int]]


def schedule(seen: Array, presample: int, opening_last: bool = False) -> Schedule:
    """`seen` (T × p) says which values are there. With `opening_last`, period 1 is joined on only at the end."""
    patterns: dict[tuple[int, ...], int] = {}
    later = [patterns.setdefault(tuple(np.flatnonzero(row).tolist()), len(patterns) + 1) for row in seen[1:]]
    series = [np.flatnonzero(seen[0]), *(np.array(pattern, np.intp) for pattern in patterns)]
    kinds: dict[tuple[int, int], int] = {}

    def joined(left: int, right: int) -> int:
        return kinds.setdefault((left, right), len(series) + len(kinds))

    runs = [later, later[: presample - 1]] if presample else [later]
    while frequent := _frequent_pairs(runs):
        runs = [[joined(*part) if len(part) == 2 else part[0] for part in _paired(run, frequent)] for run in runs]
    ends = []
    for run in runs:
        while opening_last and len(run) > 1:
            run[-2:] = [joined(*run[-2:])]
        ends.append(functools.reduce(joined, run, 0))
    return _with_rows(series, list(kinds), ends)


def _frequent_pairs(runs: list[list[int]]) -> set[tuple[int, int]]:
    """The neighbours that occur most often, if twice or more. No two of these pairs can overlap."""
    counts = collections.Counter(pair for run in runs for pair in itertools.pairwise(run))
    chosen: set[tuple[int, int]] = set()
    lefts, rights = set(), set()
    most = max(counts.values(), default=0)
    for (left, right), count in counts.most_common():
        if count < max(2, most / 2):
            break
        if left not in rights and right not in lefts:
            chosen.add((left, right))
            lefts.add(left)
            rights.add(right)
    return chosen


def _paired(run: list[int], pairs: set[tuple[int, int]]) -> list[tuple[int, ...]]:
    parts: list[tuple[int, ...]] = []
    for kind in run:
        if parts and (*parts[-1], kind) in pairs:
            parts[-1] += (kind,)
        else:
            parts.append((kind,))
    return parts


def _with_rows(series: list[Indices], halves: list[tuple[int, int]], ends: list[int]) -> Schedule:
    """Numbers the blocks from the longest down, so that the halves of each kind lie in adjacent rows."""
    lengths = [1] * len(series)
    for left, right in halves:
        lengths.append(lengths[left] + lengths[right])
    blocks: list[list[tuple[int, int]]] = [[] for _ in lengths]  # the first period and the sign of each

    def added(kind: int, more: list[tuple[int, int]]) -> slice:
        blocks[kind] += more
        return slice(len(blocks[kind]) - len(more), len(blocks[kind]))

    rows = [(kind, added(kind, [(0, sign)]).start, sign) for kind, sign in zip(ends, (1, -1))]
    pairs = []
    for kind, (left, right) in reversed(list(enumerate(halves, len(series)))):
        second = [(first + lengths[left], sign) for first, sign in blocks[kind]]
        pairs.append(
            Pair(left, right, added(left, blocks[kind]), added(right, second), sum(sign for _, sign in blocks[kind]))
        )
    singles = [
        Single(seen, np.array([first for first, _ in own], np.intp), np.array([sign for _, sign in own], float))
        for seen, own in zip(series, blocks)
    ]
    signs = np.array([sign for own in blocks[len(series) :] for _, sign in own], float)
    return Schedule(singles, pairs[::-1], signs, rows)
