"""Integrals, by Gauss-Legendre rules on panels that are split until they agree."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import is_empty, named_options, reals
from lede_cli.matlab.runtime import Call, Library, Runtime
from lede_cli.matlab.unknown import known
from lede_cli.matlab.values import Value, as_float, as_numbers, settled

FUNCTIONS = Library()
_ORDER = 12
_MOST_PANELS = 2000
# From points to their values, with the points along the last axis.
Integrand = Callable[[Array], Array]


@functools.cache
def _rule() -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(_ORDER)


def _stretched(t: Array, low: float, high: float) -> tuple[Array, Array]:
    """Maps (0, 1) to the interval, with its slope. It is flat at a finite end, which tames a singularity there."""
    if math.isinf(high):
        return low + (t / (1 - t)) ** 2, 2 * t / (1 - t) ** 3
    if math.isinf(low):
        return high - (t / (1 - t)) ** 2, 2 * t / (1 - t) ** 3
    return low + (high - low) * t**2 * (3 - 2 * t), (high - low) * 6 * t * (1 - t)


def _adaptive(runtime: Runtime, integrand: Integrand, low: float, high: float) -> tuple[Array, float]:
    nodes, weights = _rule()

    def panels(starts: Array, width: float) -> Array:
        points, slopes = _stretched(np.add.outer(starts, width * (nodes + 1) / 2).ravel(), low, high)
        runtime.spend(len(starts))
        values = integrand(points) * slopes
        return values.reshape(*values.shape[:-1], -1, _ORDER) @ weights * width / 2

    starts, width = np.arange(10) / 10, 0.1
    coarse = panels(starts, width)
    total, error = np.zeros(coarse.shape[:-1]), 0.0
    while starts.size:
        width /= 2
        starts = np.add.outer(starts, [0, width]).ravel()
        halves = panels(starts, width)
        fine = halves[..., ::2] + halves[..., 1::2]
        gaps = np.abs(fine - coarse).reshape(-1, fine.shape[-1]).max(0)
        is_open = gaps > 1e-14 * (np.abs(total).max() + np.abs(fine).sum(-1).max())
        # Points any closer to an end would round to the end itself.
        is_open &= (width > 1e-5) | ((starts[::2] > 0 if low else True) & (starts[1::2] + 1.5 * width < 1))
        if width < 1e-15 or is_open.sum() > _MOST_PANELS:
            is_open[:] = False
        total, error = total + fine[..., ~is_open].sum(-1), error + gaps[~is_open].sum()
        starts, coarse = starts[is_open.repeat(2)], halves[..., is_open.repeat(2)]
    return total, error


def _integrate(runtime: Runtime, integrand: Integrand, ends: Sequence[Value], inner: Value = None) -> Value:
    start, stop = map(as_float, ends)
    if math.isnan(start) or math.isnan(stop):
        return math.nan, math.nan
    low, high = sorted([start, stop])
    waypoints = [] if is_empty(inner) else [x for x in reals(inner).ravel().tolist() if low < x < high]
    cuts = [low, *(sorted(waypoints) or [0.0] * (low == -math.inf and high == math.inf)), high]
    if low == high:
        return np.zeros(integrand(np.array([low])).shape[:-1]), 0.0
    parts = [_adaptive(runtime, integrand, a, b) for a, b in zip(cuts, cuts[1:])]  # noqa: RUF007
    total, error = sum(part[0] for part in parts), sum(part[1] for part in parts)
    if not error <= max(1e-6 * np.abs(total).max(), 1e-10):
        runtime.warn(f"the integral did not converge: its error may be {error:.3g} or more")
    return total if start < stop else -total, error


def _vectorised(runtime: Runtime, function: Value, extras: Sequence[Value] = ()) -> Integrand:
    def integrand(points: Array) -> Array:
        values = as_numbers(known(runtime.call(function, [settled(points[None]), *extras])[0]))
        if values.size != points.size:
            raise MatlabError("the function must return a value for each point, unless 'ArrayValued' is set")
        return values.ravel()

    return integrand


def _pointwise(runtime: Runtime, function: Value, extras: Sequence[Value] = ()) -> Integrand:
    return lambda points: np.stack(
        [as_numbers(known(runtime.call(function, [x, *extras])[0])) for x in points.tolist()], -1
    )


@FUNCTIONS.add("integral", "quadgk", call=True)
def integral(call: Call, function: Value, start: Value, stop: Value, *pairs: Value) -> Value:
    options = named_options("integral", pairs, ("abstol", "reltol", "arrayvalued", "waypoints", "maxintervalcount"))
    wrap = _pointwise if as_float(options.get("arrayvalued", 0.0)) else _vectorised
    return _integrate(call.runtime, wrap(call.runtime, function), (start, stop), options.get("waypoints"))


@FUNCTIONS.add("quad", "quadl", "quadv", call=True)
def quad(call: Call, function: Value, start: Value, stop: Value, *others: Value) -> Value:
    """A tolerance and a wish for a trace come before the arguments that go on to the function."""
    return _integrate(call.runtime, _pointwise(call.runtime, function, others[2:]), (start, stop))[0]


@FUNCTIONS.add("integral2", "dblquad", "quad2d", call=True)
def integral2(call: Call, function: Value, start: Value, stop: Value, low: Value, high: Value, *pairs: Value) -> Value:
    named_options("integral2", pairs, ("abstol", "reltol", "method"))
    runtime = call.runtime

    def across(x: float) -> Value:
        def line(points: Array) -> Array:
            return as_numbers(known(runtime.call(function, [settled(x + 0 * points), settled(points)])[0])).ravel()

        ends = [end if type(end) is float else runtime.call(end, [x])[0] for end in (low, high)]
        return _integrate(runtime, line, ends)[0]

    return _integrate(runtime, lambda points: np.array([across(x) for x in points.tolist()]), (start, stop))[0]
