"""Roots of systems of equations."""

from __future__ import annotations

import numpy as np

from lede_cli.matlab.library.numbers._arguments import is_empty, unsupported
from lede_cli.matlab.library.solving._newton import Point, damped, dogleg, solve
from lede_cli.matlab.library.solving._objective import Objective, jacobian, warn_if_unread
from lede_cli.matlab.library.solving.options import iteration_limit, number
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Value, as_float

FUNCTIONS = Library()
_ITERATIONS = 400
# A tolerance that rounding error cannot meet is no reason to report failure.
_TIGHTEST = 1e-10


def _is_accepted(call: Call, solver: str, point: Point, tolerance: float, flag_position: int) -> bool:
    if not (point.is_root() or point.error() <= tolerance):
        warn_if_unread(call, flag_position, f"{solver} found no root: a residual is still {point.error():.3g}")
        return False
    if point.error() > 1e-6 and not point.is_root():
        call.runtime.warn(f"{solver} met its tolerance, but a residual is still {point.error():.3g}")
    return True


@FUNCTIONS.add("fsolve", call=True)
def fsolve(call: Call, function: Value, guess: Value = None, options: Value = None, *extras: Value) -> Value:
    if isinstance(function, dict):
        function, guess, options = function["objective"], function["x0"], function.get("options")
    objective = Objective(call.runtime, function, guess, extras)
    tolerance = max(number(options, "TolFun", 1e-6), _TIGHTEST)
    limit = iteration_limit(options, _ITERATIONS)
    point = solve(objective.residuals, objective.start, (dogleg, damped), tolerance, limit)
    is_solved = _is_accepted(call, "fsolve", point, tolerance, 3)
    slopes = point.slopes
    if call.nargout > 4:
        slopes = jacobian(objective.residuals, point.x, point.residuals + 0j, is_central=True)
    # The last call is at the answer, for a function that leaves its workings in globals.
    residuals = objective.value(point.x)
    details = objective.details("trust-region-dogleg", point.iterations, is_solved)
    details["firstorderopt"] = float(np.abs(slopes.T @ point.residuals).max(initial=0))
    flag = 1.0 if is_solved else 0.0 if point.iterations >= limit else -2.0
    return objective.shaped(point.x), residuals, flag, details, slopes


@FUNCTIONS.add("csolve", call=True)
def csolve(
    call: Call, function: Value, guess: Value, slopes: Value, criterion: Value, iterations: Value, *extras: Value
) -> Value:
    """The return code is 0 at a root, 4 if the iterations ran out, and otherwise 3."""
    if is_empty(criterion):
        raise unsupported("csolve with no tolerance")
    objective = Objective(call.runtime, function, guess, extras)
    tolerance = max(as_float(criterion), _TIGHTEST)
    limit = iteration_limit({"MaxIter": iterations}, _ITERATIONS)
    point = solve(objective.residuals, objective.start, (damped, dogleg), tolerance, limit)
    is_solved = _is_accepted(call, "csolve", point, tolerance, 2)
    objective.value(point.x)
    return objective.shaped(point.x), 0.0 if is_solved else 4.0 if point.iterations >= limit else 3.0
