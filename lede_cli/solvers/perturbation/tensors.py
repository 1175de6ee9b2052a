"""Symmetric tensors, folded: a row holds the entries i ≤ j ≤ k once each, in lexicographic order."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lede_cli import limits
from lede_cli.arrays import Array, Indices
from lede_cli.errors import LimitError

_CELLS_AT_ONCE = 200_000


class Folding(NamedTuple):
    """`indices` has a column for each entry kept, `places` gives the entry of any indices, and `counts` its copies."""

    indices: Indices
    places: Indices
    counts: Array

    def folded(self, tensors: Array) -> Array:
        return tensors[(slice(None), *self.indices)]

    def unfolded(self, rows: Array) -> Array:
        return rows.take(self.places, axis=1)

    def products(self, v: Array) -> Array:
        """What a folded row multiplies to give T[v, …, v], for each column of v."""
        return functools.reduce(np.multiply, (v[index] for index in self.indices), self.counts[:, None])


@functools.lru_cache(maxsize=8)
def folding(width: int, degree: int) -> Folding:
    shape = (width,) * degree
    rising = (low <= high for low, high in itertools.pairwise(np.indices(shape, sparse=True)))
    indices = np.array(np.nonzero(functools.reduce(np.logical_and, rising, np.ones(shape, bool))))
    places = np.zeros(shape, np.intp)
    for permuted in itertools.permutations(indices):
        places[permuted] = np.arange(indices.shape[1])
    return Folding(indices, places, np.bincount(places.ravel()).astype(float))


def folded_size(width: int, degree: int) -> int:
    return math.comb(width + degree - 1, degree)


def require_memory(cells: int, subject: str) -> None:
    if 8 * cells > limits.THIRD_ORDER_BYTES:
        limit = limits.THIRD_ORDER_BYTES / 1e9
        raise LimitError(f"{subject} would need {8 * cells / 1e9:,.1f} GB of memory; the limit is {limit:g} GB")


def batches(count: int, cells_each: int) -> Iterator[slice]:
    """So that only a few rows are unfolded at a time."""
    step = max(_CELLS_AT_ONCE // max(cells_each, 1), 1)
    return (slice(start, start + step) for start in range(0, count, step))


def _by_axes(tensors: Array, matrices: Sequence[Array]) -> Array:
    """Each axis but the first is summed against the rows of its matrix."""
    for matrix in matrices:
        count, size, *others = tensors.shape
        moved = tensors.reshape(count, size, math.prod(others)).transpose(0, 2, 1) @ matrix
        tensors = moved.reshape(count, *others, matrix.shape[1])
    return tensors


def transformed(rows: Array, matrix: Array, degree: int) -> Array:
    """T[M, …, M] for each folded row T. M is old width × new width."""
    old, new = (folding(width, degree) for width in matrix.shape)
    result = np.empty((len(rows), len(new.counts)))
    for batch in batches(len(rows), max(matrix.shape) ** degree):
        result[batch] = new.folded(_by_axes(old.unfolded(rows[batch]), [matrix] * degree))
    return result


def traced(rows: Array, matrices: Array) -> Array:
    """Σ_jk T_ijk M_jk, as row × i × matrix, for folded rows T of degree 3 and a stack of matrices M."""
    count, width, _ = matrices.shape
    result, flat = np.empty((len(rows), width, count)), matrices.reshape(count, width**2).T
    for batch in batches(len(rows), width**3):
        tensors = folding(width, 3).unfolded(rows[batch])
        result[batch] = tensors.reshape(len(tensors), width, width**2) @ flat
    return result


def symmetrised(vectors: Array, matrices: Array) -> Array:
    """Σ_a (x_ai M_ajk + x_aj M_aik + x_ak M_aij), folded, for as many vectors x as symmetric matrices M."""
    i, j, k = folding(vectors.shape[1], 3).indices
    whole = np.tensordot(vectors.T, matrices, 1)
    return whole[i, j, k] + whole[j, i, k] + whole[k, i, j]


def carried(tensor: Array, matrices: Sequence[Array]) -> Array:
    """Each axis is multiplied by its matrix. With fewer axes than matrices the rows are folded."""
    first, *others = matrices
    if tensor.ndim < len(matrices):
        return first @ transformed(tensor, others[0].T, len(others))
    return np.tensordot(first, _by_axes(tensor, [matrix.T for matrix in others]), 1)


@np.errstate(all="ignore")
def geometric_sum(source: Array, matrices: Sequence[Array]) -> Array:
    """X = carried(X, matrices) + source, by doubling. No Kronecker product is formed."""
    total = source
    for _ in range(50):
        if not math.prod(np.abs(matrix).max(initial=0) for matrix in matrices) > 1e-25:
            break
        total = total + carried(total, matrices)
        matrices = [matrix @ matrix for matrix in matrices]
        for matrix in matrices:
            matrix[np.abs(matrix) < 1e-60] = 0  # subnormal numbers are slow
    return total
