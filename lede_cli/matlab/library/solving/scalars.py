"""The root or the minimum of a function of one number, by Brent's methods."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import EPSILON, reals
from lede_cli.matlab.library.solving._objective import Objective, warn_if_unread
from lede_cli.matlab.library.solving.options import number
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Value, as_float

FUNCTIONS = Library()
_GOLDEN = (3 - math.sqrt(5)) / 2
_WIDENINGS = 200


class Sample(NamedTuple):
    x: float
    value: float


Sampler = Callable[[float], Sample]


def _straddle(a: Sample, b: Sample) -> bool:
    return a.value <= 0 <= b.value or b.value <= 0 <= a.value


def _toward_edge(sample: Sampler, inside: Sample, outside: Sample) -> tuple[Sample, Sample] | None:
    """A change of sign between a point with a value and the edge of the function's domain."""
    for _ in range(60):
        middle = sample((inside.x + outside.x) / 2)
        if _straddle(inside, middle):
            return inside, middle
        inside, outside = (inside, middle) if math.isnan(middle.value) else (middle, outside)
    return None


def _root_near(sample: Sampler, start: Sample) -> tuple[Sample, float]:
    """Steps outward on both sides in turn until the sign changes. A pole is the answer only if no root is found."""
    answer = Sample(math.nan, math.nan), -6.0
    ends, reach = [start, start], abs(start.x) / 50 or 1 / 50
    for _ in range(_WIDENINGS):
        reach *= math.sqrt(2)
        for side, direction in enumerate((-1, 1)):
            last, ends[side] = ends[side], sample(start.x + direction * reach)
            bracket = (last, ends[side]) if _straddle(last, ends[side]) else None
            if math.isnan(last.value) != math.isnan(ends[side].value):
                bracket = _toward_edge(sample, *sorted([last, ends[side]], key=lambda end: math.isnan(end.value)))
            if bracket:
                found = _root_between(sample, *bracket)
                if found[1] == 1:
                    return found
                answer = found if answer[1] == -6 else answer
    return answer


def _interpolated_step(previous: Sample, best: Sample, far: Sample) -> float:
    """By the secant or an inverse parabola."""
    a, b, c = np.array([previous.value, best.value, far.value])
    if previous == far:
        return float((previous.x - best.x) * b / (b - a))
    return float((previous.x - best.x) * b / (a - b) * c / (a - c) + (far.x - best.x) * a / (c - a) * b / (c - b))


def _root_between(sample: Sampler, previous: Sample, best: Sample) -> tuple[Sample, float]:
    """With the exit flag: 1 at a root, -5 at a pole or a jump, and -3 if the function has no value on the way."""
    outer = [abs(end.value) for end in (previous, best) if math.isfinite(end.value)]
    far, step = previous, best.x - previous.x
    older_step, floor = step, abs(step) * 1e-40
    while True:
        if abs(far.value) < abs(best.value):
            previous, best, far = best, far, best
        half, resolution = (far.x - best.x) / 2, EPSILON * abs(best.x) + floor
        if abs(half) <= resolution or best.value == 0:
            return best, 1.0 if abs(best.value) <= max(1e-3 * max(outer, default=0), 1e-9) else -5.0
        guess = _interpolated_step(previous, best, far) if abs(previous.value) > abs(best.value) else math.nan
        if 0 < guess / half < 1.5 and resolution <= abs(older_step) > 2 * abs(guess):
            older_step, step = step, guess
        else:
            older_step = step = half
        previous, best = best, sample(best.x + math.copysign(max(abs(step), resolution), half))
        if math.isnan(best.value):
            bracket = _toward_edge(sample, previous, best) or _toward_edge(sample, far, best)
            return _root_between(sample, *bracket) if bracket else (Sample(math.nan, math.nan), -3.0)
        if not _straddle(best, far):
            far = previous
            older_step = step = best.x - previous.x


@FUNCTIONS.add("fzero", call=True)
def fzero(call: Call, function: Value, guess: Value = None, options: Value = None, *extras: Value) -> Value:
    if isinstance(function, dict):
        function, guess, options = function["objective"], function["x0"], function.get("options")
    number(options, "TolX", 0.0)
    objective = Objective(call.runtime, function, 0.0, extras)

    def sample(x: float) -> Sample:
        return Sample(x, objective.number(np.array([x])))

    if reals(guess).size not in (1, 2) or not np.isfinite(reals(guess)).all():
        raise MatlabError("fzero needs one finite starting point, or the two ends of an interval")
    ends = [sample(x) for x in reals(guess).ravel().tolist()]
    if len(ends) == 2 and not _straddle(*ends):
        raise MatlabError("fzero needs a function whose sign differs at the two ends of the interval")
    if len(ends) == 2:
        root, flag = _root_between(sample, *ends)
    else:
        root, flag = (ends[0], 1.0) if ends[0].value == 0 else _root_near(sample, ends[0])
    if flag != 1:
        reason = "the function jumps across zero" if flag == -5 else "it saw no change of sign"
        warn_if_unread(call, 3, f"fzero found no root: {reason}")
    if math.isfinite(root.x):
        sample(root.x)
    return *root, flag, objective.details("bisection, interpolation", objective.calls, flag == 1)


def _parabolic_step(best: Sample, second: Sample, third: Sample) -> float:
    near = (best.x - second.x) * (best.value - third.value)
    far = (best.x - third.x) * (best.value - second.value)
    return ((best.x - second.x) * near - (best.x - third.x) * far) / (2 * (far - near)) if far != near else math.nan


def _minimum_between(sample: Sampler, low: float, high: float, tolerance: float) -> Sample:
    best = second = third = sample(low + _GOLDEN * (high - low))
    step = older_step = 0.0
    while True:
        middle, resolution = (low + high) / 2, math.sqrt(EPSILON) * abs(best.x) + tolerance / 3
        if abs(best.x - middle) <= 2 * resolution - (high - low) / 2:
            return best
        guess = _parabolic_step(best, second, third)
        if resolution < abs(older_step) > 2 * abs(guess) and low < best.x + guess < high:
            is_at_end = min(best.x + guess - low, high - best.x - guess) < 2 * resolution
            older_step, step = step, math.copysign(resolution, middle - best.x) if is_at_end else guess
        else:
            older_step = (low if best.x >= middle else high) - best.x
            step = _GOLDEN * older_step
        trial = sample(best.x + math.copysign(max(abs(step), resolution), step))
        if trial.value <= best.value:
            low, high = (best.x, high) if trial.x >= best.x else (low, best.x)
            best, second, third = trial, best, second
            continue
        low, high = (trial.x, high) if trial.x < best.x else (low, trial.x)
        if trial.value <= second.value or second == best:
            second, third = trial, second
        elif trial.value <= third.value or third in (best, second):
            third = trial


@FUNCTIONS.add("fminbnd", call=True)
def fminbnd(call: Call, function: Value, lower: Value, upper: Value, options: Value = None, *extras: Value) -> Value:
    objective, low, high = Objective(call.runtime, function, 0.0, extras), as_float(lower), as_float(upper)
    if not -math.inf < low <= high < math.inf:
        raise MatlabError("fminbnd needs finite bounds, the lower one first")
    tolerance = min(max(number(options, "TolX", 1e-10), 1e-30), 1e-10)
    best = _minimum_between(lambda x: Sample(x, objective.cost(np.array([x]))), low, high, tolerance)
    if not (is_solved := math.isfinite(best.value)):
        warn_if_unread(call, 3, "fminbnd found no finite value")
    details = objective.details("golden section search, parabolic interpolation", objective.calls, is_solved)
    return best.x, objective.value(np.array([best.x])), float(is_solved), details
