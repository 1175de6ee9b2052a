"""Minima of a function of several numbers, with no constraints."""

from __future__ import annotations

import math

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import square
from lede_cli.matlab.library.solving._descent import Minimum, quasi_newton, simplex
from lede_cli.matlab.library.solving._objective import Objective, gradient, hessian, warn_if_unread
from lede_cli.matlab.library.solving.options import iteration_limit, number
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Value, as_float

FUNCTIONS = Library()


def _reported(call: Call, solver: str, algorithm: str, objective: Objective, found: Minimum) -> tuple[Value, ...]:
    if not found.is_solved:
        warn_if_unread(call, 3, f"{solver} stopped before it found a minimum")
    details = objective.details(algorithm, found.iterations, found.is_solved)
    return objective.shaped(found.x), objective.value(found.x), float(found.is_solved), details


@FUNCTIONS.add("fminsearch", call=True)
def fminsearch(call: Call, function: Value, guess: Value, options: Value = None, *extras: Value) -> Value:
    objective = Objective(call.runtime, function, guess, extras)
    limit = iteration_limit(options, 600 * objective.start.size)
    width, spread = number(options, "TolX", 1e-4), number(options, "TolFun", 1e-4)
    found = simplex(objective.cost, objective.start, width, spread, limit)
    return _reported(call, "fminsearch", "Nelder-Mead simplex direct search", objective, found)


def _descend(objective: Objective, inverse: Array | None, limit: int) -> tuple[Minimum, Array, Array]:
    """Where a kink or a penalty's cliff stops the gradient method, the simplex takes over."""
    if not math.isfinite(objective.cost(objective.start)):
        raise MatlabError("the function has no finite value at the starting point")
    found, slopes, inverse = quasi_newton(objective.cost, objective.start, inverse, limit)
    if not found.is_solved and abs(found.value) < 1e100:
        rest = simplex(objective.cost, found.x, 1e-6, 1e-8, 400 * found.x.size)
        found = rest._replace(iterations=found.iterations + rest.iterations)
        slopes = gradient(objective.cost, found.x, found.value)
    return found, slopes, inverse


@FUNCTIONS.add("fminunc", call=True)
def fminunc(call: Call, function: Value, guess: Value, options: Value = None, *extras: Value) -> Value:
    objective = Objective(call.runtime, function, guess, extras)
    found, slopes, _ = _descend(objective, None, iteration_limit(options, 1000))
    curvature = hessian(objective.cost, found.x) if call.nargout > 5 else np.zeros((0, 0))
    return *_reported(call, "fminunc", "quasi-newton", objective, found), slopes, curvature


@FUNCTIONS.add("csminwel", call=True)
def csminwel(
    call: Call,
    function: Value,
    guess: Value,
    first_inverse: Value,
    given_gradient: Value,
    criterion: Value,
    iterations: Value,
    *extras: Value,
) -> Value:
    """Gives the value, the point, the gradient, the inverse Hessian, the iterations, the calls and a return code."""
    objective = Objective(call.runtime, function, guess, extras)
    inverse = square(first_inverse)
    if inverse.size == 1:
        inverse = as_float(first_inverse) * np.eye(objective.start.size)
    found, slopes, inverse = _descend(objective, inverse, iteration_limit({"MaxIter": iterations}, 1000))
    if not found.is_solved:
        call.runtime.warn("csminwel stopped before it found a minimum")
    value, code = objective.value(found.x), 0.0 if found.is_solved else 6.0
    return value, objective.shaped(found.x), slopes, inverse, found.iterations, objective.calls, code
