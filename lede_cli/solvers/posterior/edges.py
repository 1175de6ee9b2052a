"""Climbing along an edge beyond which the density is −∞, such as the edge of determinacy."""

from __future__ import annotations

import math

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.posterior.climbing import Point, climb
from lede_cli.solvers.posterior.density import Target

# Lengths in units of each parameter's scale: how closely the edge is found, and the move that shows its tilt.
_CLOSE, _MOVE = 1e-7, 1e-3


class Edge:
    """The surface on which the parameter `axis`, moving the way of `sign`, leaves the region with a density.

    Nothing is known of it but which side a point is on, so it is found by bisection.
    """

    def __init__(self, target: Target, scales: Array, axis: int, sign: float) -> None:
        self._target, self._scales, self.axis, self.sign = target, scales, axis, sign
        self._outward = np.zeros(len(scales))
        self._outward[axis] = sign * scales[axis]
        self._last: tuple[Array, Array] | None = None
        self.evaluations = 0

    @classmethod
    def near(cls, target: Target, x: Array, scales: Array) -> Edge | None:
        """The edge that x is beside, if any."""
        for length in (1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1):
            for axis, move in enumerate(np.diag(length * scales)):
                for sign in (1, -1):
                    there = x + sign * move
                    if target.lower[axis] < there[axis] < target.upper[axis] and not _possible(target, there):
                        return cls(target, scales, axis, sign)._squarest(x)
        return None

    def _squarest(self, x: Array) -> Edge:
        """The same edge, by the parameter that meets it most squarely."""
        there, reach = self.onto(x), _MOVE * self._scales
        inside = (x - reach > self._target.lower) & (x + reach < self._target.upper)
        tilt = self.tilt(x if there is None else there) * self._scales * inside
        if abs(tilt[axis := int(np.abs(tilt).argmax())]) <= self._scales[self.axis]:
            return self
        return Edge(self._target, self._scales, axis, -self.sign * np.sign(tilt[axis]))

    def _inside(self, x: Array, distance: float) -> bool:
        self.evaluations += 1
        return _possible(self._target, x + distance * self._outward)

    def distance(self, x: Array, stride: float) -> float:
        """How far outward of x the last possible point lies, looking first at ± `stride`. NaN if there is none."""
        way = 1 if self._inside(x, 0) else -1
        near, far = 0.0, way * stride
        while self._inside(x, far) == (way > 0):
            if abs(far) > 100:
                return math.nan
            near, far = far, 8 * far
        inner, outer = sorted((near, far))
        while outer - inner > _CLOSE:
            middle = (inner + outer) / 2
            inner, outer = (middle, outer) if self._inside(x, middle) else (inner, middle)
        return inner

    def tilt(self, x: Array) -> Array:
        """For x on the edge: how far the edge moves along `axis` for a unit of each other parameter."""
        tilt = np.zeros(len(x))
        for index, move in enumerate(np.diag(_MOVE * self._scales)):
            if index != self.axis:
                move = move if x[index] + move[index] < self._target.upper[index] else -move
                if self._inside(x + move, -_CLOSE) and not self._inside(x + move, 2 * _CLOSE):
                    continue
                tilt[index] = self.distance(x + move, _MOVE) * self._outward[self.axis] / move[index]
        return np.nan_to_num(tilt)

    def beyond(self, x: Array) -> Array:
        """A point that is clearly across the edge from x."""
        return x + _MOVE * self._outward

    def onto(self, x: Array) -> Array | None:
        if self._last:
            known, tilt = self._last
            x = x.copy()
            x[self.axis] = known[self.axis] + tilt @ (x - known)
        distance = self.distance(x, _MOVE)
        return None if math.isnan(distance) else x + distance * self._outward

    def _on_edge(self, x: Array) -> tuple[float, Array]:
        """The density on the edge as a function of the other parameters, and its gradient."""
        if (there := self.onto(x)) is None:
            return -math.inf, np.zeros(len(x))
        value, gradient = self._target.density.with_gradient(there)
        self._last = there, (tilt := self.tilt(there))
        along = gradient + gradient[self.axis] * tilt
        along[self.axis] = 0
        return value, along

    def slide(self, point: Point, precision: Array, bounds: tuple[Array, Array], budget: int) -> Point:
        """The highest point of the edge near `point`, or `point` if that is higher."""
        start = Point(point.x, *self._on_edge(point.x))
        if self._last is None:
            return point
        basis = np.eye(len(point.x))
        basis[self.axis] = self._last[1]
        along = basis.T @ precision @ basis
        along[self.axis, self.axis] = precision[self.axis, self.axis]

        def abandon(*_: object) -> bool:
            return self.evaluations > budget

        longest = 30 * self._scales
        end = climb(self._on_edge, start, along, bounds, tolerance=1e-6, budget=200, longest=longest, abandon=abandon)
        if (x := self.onto(end.point.x)) is None:
            return point
        found = Point(x, *self._target.density.with_gradient(x))
        return found if found.value > point.value else point


def _possible(target: Target, x: Array) -> bool:
    return math.isfinite(target.density.value(x))
