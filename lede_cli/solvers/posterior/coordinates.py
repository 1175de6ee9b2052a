"""Bounded parameters as functions of unbounded ones."""

from __future__ import annotations

import math

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.posterior.density import Target

# A bound this many sizes away would cost the map its digits, so it is left to the density to refuse.
_FAR = 1e5


def typical_sizes(target: Target, x: Array) -> Array:
    """For each parameter, a change that would be large."""
    sizes = np.where(x == 0, 0.1, np.abs(x))
    if target.priors:
        sizes = np.array([p.std if p.shape == "normal" else min(p.std, p.mean - p.low) for p in target.priors])
    return np.minimum(sizes, (target.upper - target.lower) / 2)


class Coordinates:
    """x = lower + (upper − lower) Φ(u) between two bounds, bound ± exp(u) beside one, and size · u with none.

    u and x are k or … × k. Under Φ, mass that lies against a bound has a normal tail in u.
    """

    def __init__(self, target: Target, centre: Array, sizes: Array) -> None:
        self.target, reach = target, _FAR * np.maximum(sizes, np.abs(centre))
        below, above = centre - target.lower < reach, target.upper - centre < reach
        self.between, self.beside = below & above, below ^ above
        self._origin = np.where(below, target.lower, np.where(above, target.upper, 0))
        self._scale = np.where(self.between, target.upper - target.lower, np.where(above, -sizes, sizes))
        self._log_scale = np.log(np.abs(self._scale)) - self.between * math.log(math.tau) / 2
        self._all_between = bool(self.between.all())

    def parameters(self, u: Array) -> Array:
        from scipy.special import ndtr

        shape = ndtr(u)
        if not self._all_between:
            shape = np.where(self.between, shape, np.where(self.beside, np.exp(np.minimum(u, 600)), u))
        return self._origin + self._scale * shape

    def of(self, x: Array, margin: float = 1e-15) -> Array:
        """The u of x, once x is moved off its bounds by this share of the range."""
        from scipy.special import ndtri

        shape = (x - self._origin) / self._scale
        one_sided = np.where(self.beside, np.log(np.maximum(shape, margin)), shape)
        return np.where(self.between, ndtri(shape.clip(margin, 1 - margin)), one_sided)

    def log_slopes(self, u: Array) -> Array:
        """log |dx/du|, whose sum is the log of the Jacobian."""
        return self._log_scale + u * (self.beside - self.between * u / 2)

    def slopes(self, u: Array) -> Array:
        return np.copysign(np.exp(np.minimum(self.log_slopes(u), 600)), self._scale)

    def value(self, u: Array) -> float:
        """The log density of u."""
        value = self.target.density.value(self.parameters(u)) + float(self.log_slopes(u).sum())
        return value if math.isfinite(value) else -math.inf

    def with_gradient(self, u: Array, jacobian: float = 1.0) -> tuple[float, Array]:
        """The log density of u. With `jacobian` 0 it is that of x, seen from u."""
        value, gradient = self.target.density.with_gradient(self.parameters(u))
        gradient = gradient * self.slopes(u) + jacobian * (self.beside - self.between * u)
        if not (math.isfinite(value) and np.isfinite(gradient).all()):
            return -math.inf, np.zeros(len(u))
        return value + jacobian * float(self.log_slopes(u).sum()), gradient
