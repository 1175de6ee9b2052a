"""Functions of the endogenous states, known on a tensor grid."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import NdBSpline, make_interp_spline

from lede_cli.arrays import Array


def tensor_points(axes: Sequence[Array]) -> Array:
    """A row for each point; the last axis moves fastest. With no axis there is one point."""
    return np.array([grid.ravel() for grid in np.meshgrid(*axes, indexing="ij")]).T if axes else np.zeros((1, 0))


class Interpolant:
    """A tensor spline through `values`, which has a row for each grid point. Beyond the grid it goes on straight.

    The entries of the last axis that `in_logs` marks are interpolated in logs, if they keep one sign.
    """

    def __init__(self, axes: Sequence[Array], values: Array, degree: int, in_logs: Array) -> None:
        self._signs = np.sign(values[0, 0]) * in_logs
        self._signs *= (values * self._signs > 0).all(axis=(0, 1))
        values = np.log(values * self._signs, out=values.copy(), where=self._signs != 0)
        self._axes, self._values = axes, values
        coefficients, knots = values.reshape(*map(len, axes), *values.shape[1:]), []
        degrees = tuple(min(degree, len(axis) - 1) for axis in axes)
        for position, (axis, order) in enumerate(zip(axes, degrees) if values.size else ()):
            spline = make_interp_spline(axis, coefficients, k=order, axis=position, check_finite=False)
            coefficients = np.moveaxis(spline.c, 0, position)
            knots.append(spline.t)
        self._spline = NdBSpline(tuple(knots), coefficients, degrees) if knots else None

    def with_slopes(self, points: Array) -> tuple[Array, list[Array]]:
        """The values at each row of points, and their derivative in each state."""
        values, slopes = self._spline_with_slopes(points)
        if not self._signs.any():
            return values, slopes
        factors = np.where(self._signs != 0, self._signs * np.exp(values * np.abs(self._signs)), 1)
        return np.where(self._signs != 0, factors, values), [slope * factors for slope in slopes]

    def _spline_with_slopes(self, points: Array) -> tuple[Array, list[Array]]:
        if self._spline is None:
            values = np.broadcast_to(self._values[0], (len(points), *self._values.shape[1:]))
            return values, [np.zeros(values.shape)] * len(self._axes)
        inside = np.nan_to_num(points).clip([axis[0] for axis in self._axes], [axis[-1] for axis in self._axes])
        slopes = [self._spline(inside, nu=order) for order in np.eye(len(self._axes), dtype=int)]
        values = self._spline(inside)
        for slope, gap in zip(slopes, (points - inside).T):
            values += (slope.T * gap).T
        return values, slopes

    def __call__(self, points: Array) -> Array:
        return self.with_slopes(points)[0]
