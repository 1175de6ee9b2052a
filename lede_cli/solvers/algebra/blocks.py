"""Block-triangular form: which equations determine which variables, and in what order."""

from __future__ import annotations

import graphlib
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.patterns import incidence, largest_matching


class Block(NamedTuple):
    """Some equations, and some variables."""

    rows: Indices
    columns: Indices


def matching(pattern: Array) -> Indices:
    """For each equation a variable of its own. Those left over are paired in order."""
    rows, columns = np.nonzero(pattern)
    partner = largest_matching(rows, columns, pattern.shape)
    partner[partner < 0] = np.setdiff1d(np.arange(len(pattern)), partner)
    return partner


def triangular_blocks(pattern: Array) -> list[Block]:
    """The smallest blocks of a square pattern, each needing only the variables of those before it."""
    from scipy.sparse.csgraph import connected_components

    partner = matching(pattern)
    users, needed = np.nonzero(pattern[:, partner])
    count, block_of = connected_components(incidence(users, needed, pattern.shape), connection="strong")
    earlier: dict[int, set[int]] = {block: set() for block in range(count)}
    for user, used in zip(block_of[users].tolist(), block_of[needed].tolist()):
        if user != used:
            earlier[user].add(used)
    rows = [np.flatnonzero(block_of == block) for block in graphlib.TopologicalSorter(earlier).static_order()]
    return [Block(members, np.sort(partner[members])) for members in rows]
