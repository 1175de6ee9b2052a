"""Which equations hold which variables, as scipy's graph routines want it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from lede_cli.arrays import Indices

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def incidence(rows: ArrayLike, columns: ArrayLike, shape: tuple[int, ...]) -> Any:
    """A sparse array with a 1 at each row and column. Older scipy takes only 32-bit indices."""
    from scipy.sparse import csr_array

    indices = np.asarray(rows, np.int32), np.asarray(columns, np.int32)
    return csr_array((np.ones(len(indices[0])), indices), shape=shape)


def largest_matching(rows: ArrayLike, columns: ArrayLike, shape: tuple[int, ...]) -> Indices:
    """For each row a column of its own, or -1 if it is left over."""
    from scipy.sparse.csgraph import maximum_bipartite_matching

    return maximum_bipartite_matching(incidence(rows, columns, shape), perm_type="column").astype(np.intp)
