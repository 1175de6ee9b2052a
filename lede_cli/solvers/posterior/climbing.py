"""The way to the nearest peak of a function that may be −∞ in places: BFGS within bounds."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array

Objective = Callable[[Array], tuple[float, Array]]
_TRIALS = 25


class Point(NamedTuple):
    x: Array
    value: float
    gradient: Array


class Climb(NamedTuple):
    """`precision` stands for minus the Hessian. If the climb ended against −∞, `beyond` is a point there."""

    point: Point
    precision: Array
    evaluations: int
    beyond: Array | None
    abandoned: bool = False


def newton_step(point: Point, precision: Array, lower: Array, upper: Array) -> Array:
    """precision⁻¹ gradient, among the parameters that it does not push through a bound."""
    x, _, gradient = point
    low, high = x <= lower, x >= upper
    free = ~((low & (gradient <= 0)) | (high & (gradient >= 0)))
    while True:
        step = np.zeros(len(x))
        step[free] = np.linalg.solve(precision if free.all() else precision[free][:, free], gradient[free])
        if not (outward := (low & (step < 0)) | (high & (step > 0))).any():
            return step
        free &= ~outward


def climb(
    objective: Objective,
    point: Point,
    precision: Array,
    bounds: tuple[Array, Array],
    *,
    tolerance: float,
    budget: int,
    longest: Array | float = math.inf,
    abandon: Callable[[Point, float], bool] | None = None,
) -> Climb:
    """Stops when the gain in sight is below `tolerance`, or `abandon(point, gain in sight)` says so.

    No step is first tried that moves a parameter by more than `longest`.
    """
    first, evaluations, jams, gain = precision, 0, 0, 0.0
    while evaluations < budget:
        try:
            step = newton_step(point, precision, *bounds)
        except np.linalg.LinAlgError:
            step = np.full(len(point.x), math.nan)
        if not 0 <= (in_sight := float(point.gradient @ step) / 2) < math.inf:
            if precision is first:
                break
            precision = first
            continue
        if in_sight == 0 or (in_sight < tolerance and gain < 100 * tolerance):
            break
        if abandon and evaluations and abandon(point, max(in_sight, gain)):
            return Climb(point, precision, evaluations, None, abandoned=True)
        step /= max(1.0, float(np.max(np.abs(step) / longest)))
        found, beyond, trials = _along(objective, point, step, *bounds)
        evaluations += trials
        gain = found.value - point.value
        jams = jams + 1 if beyond is not None and gain < 0.02 * in_sight else 0
        if found is point or jams == 3:
            return Climb(found, precision, evaluations, beyond)
        precision = _updated(precision, found.x - point.x, point.gradient - found.gradient)
        point = found
    return Climb(point, precision, evaluations, None)


def _along(
    objective: Objective, start: Point, step: Array, lower: Array, upper: Array
) -> tuple[Point, Array | None, int]:
    """A higher point on the line where the slope has eased, the nearest point at −∞ if any, and the trials made."""
    slope, ends = float(start.gradient @ step), np.where(step > 0, upper, lower)
    room = np.where(step != 0, (ends - start.x) / step, math.inf)
    limit = float(room.min())
    best, beyond, short, long, length, trials = start, None, 0.0, math.inf, min(1.0, limit), 0
    while trials < _TRIALS:
        x = np.where(room <= length, ends, start.x + length * step)
        trial, trials = Point(x, *objective(x)), trials + 1
        rise = trial.value - start.value
        # A step onto a bound that is very near gains less than rounding loses.
        slack = 1e-13 * abs(start.value) if length == limit else 0
        if rise >= 1e-4 * length * slope - slack and trial.value >= best.value - slack:
            best, short = trial, length
            if trial.gradient @ step < 0.9 * slope or length == limit or long < math.inf:
                break
            length = min(4 * length, limit)
            continue
        long, beyond = length, beyond if math.isfinite(rise) else x
        if short or length * slope < 1e-14 * abs(start.value):
            break
        length *= max(0.1, min(0.5, length * slope / (length * slope - rise) / 2)) if math.isfinite(rise) else 0.3
    return best, beyond, trials


def _updated(precision: Array, move: Array, fall: Array) -> Array:
    """Powell's damping keeps the matrix positive where the function is not concave."""
    expected = precision @ move
    assumed, seen = float(move @ expected), float(move @ fall)
    if not 0 < assumed < math.inf:
        return precision
    if seen < 0.02 * assumed:
        share = 0.8 * assumed / (assumed - seen)
        fall, seen = share * fall + (1 - share) * expected, 0.2 * assumed
    return precision - np.outer(expected, expected / assumed) + np.outer(fall, fall / seen)
