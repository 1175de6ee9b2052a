"""Minus the Hessian of a log density, by differences of its gradient, and the directions in which it is flat."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.solvers.posterior.climbing import Point
from lede_cli.solvers.posterior.density import Target

# A step, as a share of the distance over which the log density falls by a half.
_STEP = 3e-4
# The least eigenvalue that counts as curvature, once the diagonal is scaled to 1.
_FLAT = 1e-7


class Curvature(NamedTuple):
    """`precision` is minus the Hessian, k × k, and `noise` the size of each entry's error.

    `scales` are 1/√|diagonal|, or a parameter's typical size if it has no curvature.
    """

    precision: Array
    noise: Array
    scales: Array

    def positive(self) -> Array:
        """The matrix with each eigenvalue made positive, so that Newton's step by it leads uphill."""
        units = np.outer(self.scales, self.scales)
        roots, vectors = np.linalg.eigh(self.precision * units + np.diag(self.precision.diagonal() == 0))
        return (vectors * np.maximum(np.abs(roots), _FLAT)) @ vectors.T / units

    def split(self, free: Array) -> Directions:
        """What the curvature says of the `free` parameters, with the others held still."""
        block, units = np.ix_(free, free), np.outer(self.scales[free], self.scales[free])
        roots, vectors = np.linalg.eigh(self.precision[block] * units)
        noise = np.linalg.norm((self.noise[block] * units) @ vectors, axis=0)
        least = np.clip(3 * noise, _FLAT, 1e-4)
        curved, level, rising = roots > least, np.abs(roots) <= least, roots < -least
        covariance = np.full(self.precision.shape, math.nan)
        covariance[block] = (vectors[:, curved] / roots[curved]) @ vectors[:, curved].T * units
        unknown = np.flatnonzero(free)[(vectors[:, ~curved] ** 2).sum(axis=1) > 1e-5]
        covariance[unknown] = covariance[:, unknown] = math.nan
        uphill = np.zeros(len(free))
        if rising.any():
            uphill[free] = vectors[:, 0] * self.scales[free]
        groups = tuple(np.flatnonzero(free)[group] for group in _groups(vectors[:, level]))
        return Directions(covariance, groups, uphill)


class Directions(NamedTuple):
    """`covariance` is NaN where it is unknown. `uphill` is zero but at a saddle, where it is the way off."""

    covariance: Array
    flat: tuple[Indices, ...]
    uphill: Array


def _groups(basis: Array) -> list[Indices]:
    """The sets of rows that the span of these orthonormal columns ties together."""
    projector = np.abs(basis @ basis.T)
    left, groups = projector.diagonal() > 1e-5, []
    while left.any():
        group = np.arange(len(left)) == left.argmax()
        while (grown := group | (left & (projector[group] > 1e-4).any(axis=0))).sum() > group.sum():
            group = grown
        groups.append(np.flatnonzero(group))
        left &= ~group
    return groups


def measure(target: Target, point: Point, scales: Array, sizes: Array, central: bool = True) -> Curvature:
    """`scales` is a guess at the result's. It takes 2k gradients if the guess is fair, or k if not `central`."""
    columns = [_column(target, point, index, _STEP * scale, central) for index, scale in enumerate(scales)]
    matrix = np.array(columns)
    curved = matrix.diagonal() != 0
    matrix *= np.outer(curved, curved)
    scales = np.where(curved, 1 / np.sqrt(np.abs(np.where(curved, matrix.diagonal(), 1))), sizes)
    return Curvature((matrix + matrix.T) / 2, (matrix - matrix.T) / 2, scales)


def _column(target: Target, point: Point, index: int, step: float, central: bool) -> Array:
    """One column, with a step that is fitted to the curvature that it finds. Zero if it finds none."""
    column = np.zeros(len(point.x))
    step = max(step, least := 1e-11 * abs(point.x[index]))
    for _ in range(8):
        if (found := _difference(target, point, index, step, central)) is None:
            if column.any() or step <= least:
                break
            step = max(step / 30, least)
            continue
        column, share = found, step * math.sqrt(abs(found[index]))
        if _STEP / 10 < share < _STEP * 10 or (share > _STEP and step <= least):
            return column
        used, step = step, max(step * min(_STEP / share if share else math.inf, 30), least)
    # Over the longest step that could be taken, the density bent by no more than rounding.
    return column if column.any() and used * math.sqrt(abs(column[index])) > _STEP / 100 else 0 * column


def _difference(target: Target, point: Point, index: int, step: float, central: bool) -> Array | None:
    def slope(length: float) -> Array | None:
        x = point.x.copy()
        x[index] += length
        if not target.lower[index] <= x[index] <= target.upper[index]:
            return None
        value, gradient = target.density.with_gradient(x)
        result = (point.gradient - gradient) / (x[index] - point.x[index])
        return result if math.isfinite(value) and np.isfinite(result).all() else None

    above = slope(step)
    if above is not None and not central:
        return above
    below = slope(-step)
    if above is not None and below is not None:
        return (above + below) / 2
    near, way = (below, -1) if above is None else (above, 1)
    far = None if near is None else slope(2 * way * step)
    return None if near is None or far is None else 2 * near - far
