"""Minima with no constraints: Nelder and Mead's simplex, and the BFGS method."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.library.solving._objective import Cost, gradient


class Minimum(NamedTuple):
    x: Array
    value: float
    iterations: int
    is_solved: bool


def simplex(cost: Cost, start: Array, width: float, spread: float, limit: int) -> Minimum:
    """It goes on past the `width` and `spread` that count as success, until rounding error hides any gain."""
    corners = np.vstack([start, start + np.diag(np.where(start == 0, 0.00025, 0.05 * start))])
    values = np.array([cost(corner) for corner in corners])
    is_solved, iterations = False, 0
    while True:
        order = np.argsort(values, kind="stable")
        corners, values, iterations = corners[order], values[order], iterations + 1
        distances = np.abs(corners - corners[0]).max(0)
        is_tiny = bool((distances <= 1e-9 * np.maximum(np.abs(corners[0]), 1e-2)).all())
        is_solved |= is_tiny or bool(distances.max() <= width and values[-1] - values[0] <= spread)
        is_level = values[-1] - values[0] <= 1e-15 * abs(values[0])
        if is_tiny or (is_solved and is_level) or iterations >= limit:
            return Minimum(corners[0], values[0], iterations, is_solved and bool(np.isfinite(values[0])))
        centre = corners[:-1].mean(0)
        away = centre - corners[-1]
        reach, value = 1.0, cost(centre + away)
        if value < values[0]:
            if (further := cost(centre + 2 * away)) < value:
                reach, value = 2.0, further
        elif value >= values[-2]:
            reflected, reach = value, 0.5 if value < values[-1] else -0.5
            value = cost(centre + reach * away)
            if not (value <= reflected and value < values[-1]):
                corners[1:] = (corners[1:] + corners[0]) / 2
                values[1:] = [cost(corner) for corner in corners[1:]]
                continue
        corners[-1], values[-1] = centre + reach * away, value


def _line_search(cost: Cost, x: Array, value: float, direction: Array, slope: float) -> tuple[Array, float] | None:
    """Shortens the step until the cost falls enough, or lengthens it while the cost falls as fast as at first."""
    length = 1.0
    while not (trial := cost(x + length * direction)) < value + 1e-4 * length * slope:
        length *= 0.3
        if not (np.abs(length * direction) > 1e-12 * np.maximum(np.abs(x), 1e-3)).any():
            return None
    while 1 <= length < 1e12 and trial < value + 0.9 * length * slope:
        if not (further := cost(x + 3 * length * direction)) < trial:
            break
        length, trial = 3 * length, further
    return length * direction, trial


def quasi_newton(cost: Cost, x: Array, first_inverse: Array | None, limit: int) -> tuple[Minimum, Array, Array]:
    """Also gives the gradient, and the estimate of the inverse Hessian."""
    value = cost(x)
    slopes = gradient(cost, x, value)
    inverse = estimate = first_inverse if first_inverse is not None else _cautious_inverse(slopes)
    is_fresh, iterations = first_inverse is None, 0
    while iterations < limit and abs(value) < 1e100:
        direction = -inverse @ slopes
        slope = direction @ slopes
        found = _line_search(cost, x, value, direction, slope) if -np.inf < slope < 0 else None
        if found is None and is_fresh:
            break
        if found is None:
            inverse, is_fresh = _cautious_inverse(slopes), True
            continue
        step, trial = found
        gain, x, value, iterations = value - trial, x + step, trial, iterations + 1
        previous, slopes = slopes, gradient(cost, x, value)
        if gain <= 1e-15 * abs(value) or (np.abs(step) <= 1e-11 * np.maximum(np.abs(x), 1e-3)).all():
            break
        is_fresh = False
        if (curvature := step @ (slopes - previous)) > 0:
            projection = np.eye(len(x)) - np.outer(step, slopes - previous) / curvature
            inverse = projection @ inverse @ projection.T + np.outer(step, step) / curvature
            estimate = inverse if gain > 1e-10 * max(abs(value), 1) else estimate
    is_flat = bool((np.abs(slopes) * np.maximum(np.abs(x), 1) <= 1e-4 * max(abs(value), 1)).all())
    return Minimum(x, value, iterations, is_flat and abs(value) < 1e100), slopes, estimate


def _cautious_inverse(slopes: Array) -> Array:
    return np.eye(len(slopes)) / max(np.abs(slopes).max(), 1.0)
