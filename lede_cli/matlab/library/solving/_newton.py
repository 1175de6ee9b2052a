"""Newton's method for a system of equations, kept safe by a trust region or by shorter steps."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.library.solving._objective import OfVector, jacobian, real_or_nan

_ROUNDING = 2.0**-51


class Point(NamedTuple):
    """`slopes` is the Jacobian at or near `x`."""

    x: Array
    residuals: Array
    slopes: Array
    iterations: int = 0

    def is_root(self) -> bool:
        """Whether each residual is rounding error beside the terms of its equation."""
        terms = np.abs(self.slopes) @ np.abs(self.x)
        return bool((np.abs(self.residuals) <= 1e-12 * np.maximum(terms, 1e-2)).all())

    def error(self) -> float:
        return float(np.nan_to_num(np.abs(self.residuals), nan=np.inf).max(initial=0))


Method = Callable[[OfVector, Point, int], Point]


def _length(vector: Array) -> float:
    return float(np.nan_to_num(np.linalg.norm(vector), nan=np.inf, posinf=np.inf))


def _newton_step(slopes: Array, residuals: Array) -> Array:
    """The shortest one, if the equations leave something free."""
    is_square = slopes.shape[0] == slopes.shape[1]
    rows = np.abs(slopes).max(1)
    if is_square and rows.all() and (columns := np.abs(slopes / rows[:, None]).max(0)).all():
        balanced = slopes / rows[:, None] / columns
        if len(rows) == 1 or np.linalg.cond(balanced) < 1e12:
            return np.linalg.solve(balanced, -residuals / rows) / columns
    return np.linalg.lstsq(slopes, -residuals, rcond=1e-12)[0]


def _is_negligible(step: Array, x: Array) -> bool:
    return not np.isfinite(step).all() or bool((np.abs(step) <= _ROUNDING * np.maximum(np.abs(x), 1e-30)).all())


def _moved(function: OfVector, point: Point, step: Array, residuals: Array) -> Point:
    x = point.x + step
    is_near = (np.abs(step) <= 1e-7 * np.abs(x)).all()
    return Point(x, residuals, point.slopes if is_near else jacobian(function, x, residuals), point.iterations + 1)


def _dogleg_step(point: Point, newton: Array, radius: float) -> Array:
    if _length(newton) <= radius:
        return newton
    descent = -point.slopes.conj().T @ point.residuals
    cauchy = descent * (np.linalg.norm(descent) / np.linalg.norm(point.slopes @ descent)) ** 2
    if _length(cauchy) >= radius:
        return descent * radius / _length(descent)
    leg = (newton - cauchy) / _length(newton - cauchy)
    along = np.vdot(cauchy, leg).real
    return cauchy + leg * (np.sqrt(along**2 + np.square(radius) - np.square(_length(cauchy))) - along)


def dogleg(function: OfVector, point: Point, limit: int) -> Point:
    """Powell's trust-region method."""
    radius = max(_length(point.x), 1.0)
    for _ in range(limit):
        newton, size = _newton_step(point.slopes, point.residuals), np.float64(_length(point.residuals))
        while True:
            step = _dogleg_step(point, newton, radius)
            if _is_negligible(step, point.x):
                return point
            trial = function(point.x + step)
            expected = 1 - (_length(point.residuals + point.slopes @ step) / size) ** 2
            gain = (1 - (_length(trial) / size) ** 2) / expected if expected > 0 else -1.0
            if not gain >= 0.1:
                radius = _length(step) / 2
            elif gain >= 0.5:
                radius = max(radius, 2 * _length(step))
            if gain > 1e-4:
                break
            if point.is_root() or expected < _ROUNDING:
                return point
        point = _moved(function, point, step, trial)
    return point


def damped(function: OfVector, point: Point, limit: int) -> Point:
    """Progress is judged by the length of the next Newton step, so the scale of each equation does not matter."""
    for _ in range(limit):
        newton, scale = _newton_step(point.slopes, point.residuals), np.maximum(np.abs(point.x), 1e-3)
        for fraction in 0.5 ** np.arange(30):
            if _is_negligible(step := fraction * newton, point.x):
                return point
            if np.isfinite(trial := function(point.x + step)).all():
                remaining = _length(_newton_step(point.slopes, trial) / scale)
                if remaining <= (1 - fraction / 4) * _length(newton / scale):
                    break
            if point.is_root():
                return point
        else:
            return point
        point = _moved(function, point, step, trial)
    return point


def _run(method: Method, function: OfVector, start: Array, limit: int) -> Point:
    residuals = function(start)
    if not (np.isfinite(residuals).all() and residuals.any()):
        return Point(start, residuals, np.zeros((len(residuals), len(start))))
    try:
        return method(function, Point(start, residuals, jacobian(function, start, residuals)), limit)
    except np.linalg.LinAlgError:
        return Point(start, residuals, np.zeros((len(residuals), len(start))))


def _attempts(function: OfVector, start: Array, methods: tuple[Method, Method], limit: int) -> Iterator[Point]:
    def real(x: Array) -> Array:
        return real_or_nan(function(x))

    def continued(x: Array) -> Array:
        return function(x).astype(complex)

    if start.dtype.kind != "c":
        for method in methods:
            yield _run(method, real, start, limit)
    # MATLAB goes on through complex values, which often leads back to a real root.
    for method in methods:
        point = _run(method, continued, start.astype(complex), limit)
        if (np.abs(point.x.imag) <= 1e-6 * np.maximum(np.abs(point.x), 1)).all():
            yield _run(damped, real, point.x.real, limit)
        yield point


def solve(function: OfVector, start: Array, methods: tuple[Method, Method], tolerance: float, limit: int) -> Point:
    """The first root that a method finds from the start, or else the point with the least error."""
    tried: list[Point] = []
    has_left_the_reals = start.dtype.kind == "c"

    def watched(x: Array) -> Array:
        nonlocal has_left_the_reals
        residuals = function(x)
        has_left_the_reals |= residuals.dtype.kind == "c"
        return residuals

    for point in _attempts(watched, start, methods, limit):
        if point.is_root():
            return point
        tried.append(point)
        if len(tried) == len(methods) and (not has_left_the_reals or min(map(Point.error, tried)) <= tolerance):
            break
    # The first method's stopping place is the one that MATLAB would give, unless another is clearly better.
    best = min(tried, key=Point.error)
    return best if best.error() <= tolerance or tried[0].error() == np.inf else tried[0]
