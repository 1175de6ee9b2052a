"""One period of the filter: what some observations say of the unknowns that they load on.

Variances are held as square roots, and changed by rotations. None can turn negative, each row keeps its own
precision whatever its units, and a variance that should be zero comes out as 1e-32 of its terms, not 1e-16.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.algebra.lapack import lapack

_LOG_2PI = math.log(2 * math.pi)


class Belief(NamedTuple):
    """Some quantities are mean + finite w + diffuse δ, with w ~ N(0, I) and nothing known of δ."""

    mean: Array
    finite: Array
    diffuse: Array

    def through(self, matrix: Array) -> Belief:
        """Of `matrix` times these quantities."""
        return Belief(matrix @ self.mean, matrix @ self.finite, matrix @ self.diffuse)

    def at(self, w: Array, delta: Array) -> Array:
        return self.mean + self.finite @ w + self.diffuse @ delta

    def part(self, rows: Array | slice) -> Belief:
        return Belief(self.mean[rows], self.finite[rows], self.diffuse[rows])


class Resolved(NamedTuple):
    """After observations were spent on δ. `spent` marks them, and `mixture` (p × p) makes the others' new rows.

    `belief` has further rows, for the old δ.
    """

    belief: Belief
    metric: Array
    spent: Array
    mixture: Array
    log_density: float


def resolved(belief: Belief, faint: Array, metric: Array) -> Resolved:
    """The first p rows are seen to be zero. Each that loads on δ by more than its `faint` fixes a direction of δ.

    It adds −½(log 2π + log F∞) and says nothing of w: the exact diffuse filter of Durbin and Koopman.
    """
    count, (size, width), directions = len(faint), belief.finite.shape, belief.diffuse.shape[1]
    known = np.pad(np.column_stack((belief.mean, belief.finite, np.eye(size, count))), ((0, directions), (0, 0)))
    diffuse, spent, log_density = np.vstack((belief.diffuse, np.eye(directions))), np.zeros(count, bool), 0.0
    while (strengths := np.linalg.norm(diffuse[:count], axis=1) / faint * ~spent).max(initial=0) > 1:
        # In the order given, but dividing by a weak loading would cost digits.
        row = int(np.argmax(strengths > max(1, 1e-4 * strengths.max())))
        loading, spent[row] = diffuse[row], True
        log_density -= _LOG_2PI / 2 + math.log(np.linalg.norm(loading @ metric))
        known = known - np.outer(diffuse @ loading / (loading @ loading), known[row])
        others = _complement(loading)
        diffuse, metric = diffuse @ others, others.T @ metric @ _complement(loading @ metric)
    after = Belief(known[:, 0], known[:, 1 : width + 1], diffuse)
    return Resolved(after, metric, spent, known[:count, width + 1 :], log_density)


def _complement(vector: Array) -> Array:
    return np.linalg.qr(vector[:, None], mode="complete")[0][:, 1:]


class Rotation:
    """loadings′ = Q R, for p observations and then the states. Q′w is the p surprises, then the states' new w."""

    def __init__(self, loadings: Array, count: int) -> None:
        self._count, self._width = count, loadings.shape[1]
        if self._width <= count or not len(loadings):
            loadings = np.pad(loadings, ((0, 0), (0, count + 1)))
        factors: tuple[Array, ...] = lapack.dgeqrf(loadings.T) if len(loadings) else (loadings.T, np.zeros(0))
        self._packed, self._scales = factors[:2]
        self._upper = np.triu(self._packed[: len(loadings)])
        self._whitening = self._inverse()

    def _inverse(self) -> Array:
        """Column i weighs the observations to make surprise i. A zero pivot is taken as nearly zero."""
        block = self._upper[: self._count, : self._count]
        if not self._count:
            return block
        inverse, failed = lapack.dtrtri(block)
        return lapack.dtrtri(block + np.diag(1e-100 * (block.diagonal() == 0)))[0] if failed else inverse

    def tie(self, noise: Array) -> tuple[int, Array] | None:
        """The first observation that the earlier ones fix to within `noise`, and weights whose sum cannot vary."""
        is_free = (noise + 1e-95) @ np.abs(self._whitening) < 1
        if is_free.all():
            return None
        row = int(is_free.argmin())
        weights = np.zeros(self._count)
        weights[:row], weights[row] = -self._whitening[:row, :row] @ self._upper[:row, row], 1
        return row, weights

    def surprises(self, gaps: Array) -> Array:
        """Independent and standard normal, given the forecasts minus the observations."""
        return -gaps @ self._whitening

    def log_density(self, surprises: Array) -> float:
        spreads = np.abs(self._upper.diagonal()[: self._count])
        return float(-(self._count * _LOG_2PI + surprises @ surprises) / 2 - np.log(spreads).sum())

    def states(self, before: Belief, surprises: Array) -> Belief:
        gain, root = self._upper[: self._count, self._count :], self._upper[self._count :, self._count :]
        return Belief(before.mean + surprises @ gain, root.T, before.diffuse)

    def undone(self, surprises: Array, later: Array) -> Array:
        """The expected old w, given the expected new one."""
        rotated = np.zeros((len(self._packed), 1))
        rotated[: len(self._upper), 0] = np.concatenate((surprises, later))
        if len(self._scales):
            rotated = lapack.dormqr("L", "N", self._packed[:, : len(self._scales)], self._scales, rotated, 1)[0]
        return rotated[: self._width, 0]
