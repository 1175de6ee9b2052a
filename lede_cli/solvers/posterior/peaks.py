"""One peak of a density: the last steps to its top, and what its curvature says."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.solvers.posterior.climbing import Point, climb, newton_step
from lede_cli.solvers.posterior.coordinates import typical_sizes
from lede_cli.solvers.posterior.curvature import Curvature, measure
from lede_cli.solvers.posterior.density import Target
from lede_cli.solvers.posterior.edges import Edge

_ROUNDS = 8
# A point counts as the top if Newton's step promises less than this.
_AT_TOP = 1e-4
# An eigenvalue below this, once the diagonal is scaled to 1, may be that of a flat direction.
_RIDGE = 1e-4


class Mode(NamedTuple):
    """A peak of the density of the parameters as written.

    `covariance` is the inverse of minus the Hessian. It is NaN for the parameters `on_bound` and `at_edge`, which are
    held still, and for those of each `flat` direction. `edge` is why the density is −∞ just beyond, if it is.
    `laplace` is NaN unless there are priors and all of `covariance` is known.
    `spread` is a rough covariance that always exists, and `share` the rough share of the mass that goes with it.
    """

    x: Array
    height: float
    covariance: Array
    laplace: float
    share: float
    on_bound: Array
    edge: str
    at_edge: Array
    flat: tuple[Indices, ...]
    converged: bool
    spread: Array


class Peak:
    """A point and the curvature there. `scales` is a guess at the latter's; if not `exact`, it takes half the work."""

    def __init__(self, target: Target, x: Array, scales: Array, exact: bool = True) -> None:
        self._target, self._exact, self._sizes = target, exact, typical_sizes(target, x)
        self._point = Point(x, *target.density.with_gradient(x))
        # At the bound itself a density may be 0 or infinite.
        margin = 1e-11 * np.maximum(self._sizes, np.abs(x))
        self._bounds = np.minimum(target.lower + margin, x), np.maximum(target.upper - margin, x)
        self._curvature = self._measured(scales)
        self._stalled = False

    def _measured(self, scales: Array) -> Curvature:
        return measure(self._target, self._point, scales, self._sizes, self._exact)

    @property
    def _scales(self) -> Array:
        """Short enough that a parameter's slope, too, moves the log density by about 1 at most."""
        scales = np.minimum(self._curvature.scales, (self._target.upper - self._target.lower) / 2)
        return 1 / np.maximum(1 / scales, np.abs(self._point.gradient))

    def _on_bound(self) -> Array:
        x, near = self._point.x, 1e-4 * self._scales
        return (x <= self._bounds[0] + near) | (x >= self._bounds[1] - near)

    def refine(self) -> None:
        """Newton's steps, then BFGS, along an edge if one is in the way, until the curvature is that of the top."""
        tolerance = 1e-11 if self._exact else 1e-5
        patience = self._target.patience // (1 if self._exact else 10)
        for _ in range(_ROUNDS if self._exact else 2):
            before, precision = self._point, self._curvature.positive()
            longest = np.maximum(self._sizes, np.maximum(np.abs(before.x), self._curvature.scales))
            objective, budget = self._target.density.with_gradient, 100 + 10 * len(before.x)
            end = climb(objective, before, precision, self._bounds, tolerance=tolerance, budget=budget, longest=longest)
            self._point = end.point
            if end.beyond is not None and (edge := Edge.near(self._target, end.point.x, self._scales)):
                allowed = min(budget * (100 if self._exact else 5), patience)
                self._point = edge.slide(end.point, precision, self._bounds, allowed)
                patience -= edge.evaluations
            directions = self._curvature.split(~self._on_bound())
            if self._point.value - before.value < _AT_TOP and directions.uphill.any() and end.beyond is None:
                self._leave_saddle(directions.uphill)
            gain = self._point.value - before.value
            moved = np.max(np.abs(self._point.x - before.x) / self._curvature.scales)
            # A flat ridge that bends shows a false curvature, in proportion to the distance from its crest.
            weak = self._exact and not (directions.covariance.diagonal() < 1e3 * self._curvature.scales**2).all()
            if settled := moved < (1e-6 if weak else 1e-2 if self._exact else 0.3):
                self._stalled = gain < _AT_TOP
                break
            self._curvature, self._stalled = self._measured(self._curvature.scales), gain < _AT_TOP
            if patience < 0 or (gain < 1e-7 and not settled):
                break
        self._reach_bounds()
        if self._exact:
            self._reach_crest()

    def _reach_crest(self) -> None:
        """Newton's step across a ridge. Its gain is lost in rounding, but the false curvature that it ends is not."""
        free = ~self._on_bound()
        scales = self._curvature.scales[free]
        roots, vectors = np.linalg.eigh(self._curvature.precision[np.ix_(free, free)] * np.outer(scales, scales))
        steep, x = roots > _RIDGE, self._point.x.copy()
        step = vectors[:, steep] @ (vectors[:, steep].T @ (self._point.gradient[free] * scales) / roots[steep])
        x[free] += step * scales
        if not steep.all() and 1e-9 < np.abs(step).max() < 1e-3 and self._move_to(x.clip(*self._bounds), -1e-9):
            self._curvature = self._measured(self._curvature.scales)

    def _leave_saddle(self, direction: Array) -> None:
        for length in (1, -1, 0.1, -0.1, 0.01, -0.01):
            if self._move_to((self._point.x + length * direction).clip(*self._bounds), 1e-9):
                return

    def _reach_bounds(self) -> None:
        for index in np.flatnonzero(self._on_bound()):
            x, lower, upper = self._point.x.copy(), self._target.lower[index], self._target.upper[index]
            x[index] = lower if x[index] - lower < upper - x[index] else upper
            self._move_to(x, -1e-7)

    def _move_to(self, x: Array, least_gain: float) -> bool:
        there = Point(x, *self._target.density.with_gradient(x))
        if better := bool(there.value > self._point.value + least_gain and np.isfinite(there.gradient).all()):
            self._point = there
        return better

    def _edge(self, step: Array) -> tuple[str, Array]:
        """If Newton's `step` meets −∞ at once: the cause, and the parameters that move that edge."""
        x, density, scales = self._point.x, self._target.density, self._scales
        nearby = (x + 1e-2 * step / np.max(np.abs(step) / scales)).clip(*self._bounds)
        if math.isfinite(density.value(nearby)) or not (edge := Edge.near(self._target, x, scales)):
            return "", np.zeros(len(x), bool)
        there = edge.onto(x)
        leading = np.abs(edge.tilt(x if there is None else there)) * scales > 1e-3 * scales[edge.axis]
        leading[edge.axis] = True
        return density.why(edge.beyond(x if there is None else there)) or "bounds", leading

    def mode(self) -> Mode:
        """Its `share` is left at 1."""
        (x, height, gradient), target, on_bound = self._point, self._target, self._on_bound()
        low = on_bound & (x - target.lower < target.upper - x)
        precision = self._curvature.positive()
        bounds = np.where(low, x, -math.inf), np.where(on_bound & ~low, x, math.inf)
        step = newton_step(self._point, precision, *bounds)
        in_sight = float(gradient @ step) / 2
        edge, at_edge = self._edge(step) if in_sight > 1e-7 else ("", np.zeros(len(x), bool))
        at_edge &= ~on_bound
        covariance, flat, uphill = self._curvature.split(~(on_bound | at_edge))
        converged = (self._stalled if edge else in_sight < _AT_TOP) and not uphill.any()
        laplace = math.nan
        if target.priors and np.isfinite(covariance).all():
            laplace = height + float(np.linalg.slogdet(math.tau * covariance)[1]) / 2
        # Against a bound the mass lies within 1/slope of it, and along a flat direction within the priors.
        pressed = np.where(at_edge, gradient, 0)
        widths = np.minimum(target.upper - target.lower, 10 * np.maximum(self._sizes, self._curvature.scales))
        spread = np.linalg.inv(
            precision + np.outer(pressed, pressed) + np.diag((on_bound * gradient) ** 2 + widths**-2)
        )
        return Mode(x, height, covariance, laplace, 1.0, on_bound, edge, at_edge, flat, converged, spread)
