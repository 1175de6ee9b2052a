"""Minima and least squares within bounds and constraints."""

from __future__ import annotations

import math
import warnings
from typing import Any

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import is_empty, matrix, vector
from lede_cli.matlab.library.solving._objective import (
    Objective,
    OfVector,
    gradient,
    hessian,
    jacobian,
    not_given,
    real_or_nan,
    warn_if_unread,
)
from lede_cli.matlab.library.solving.options import iteration_limit, number
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import known
from lede_cli.matlab.values import Value, as_numbers

FUNCTIONS = Library()


class Box:
    """The bounds on each unknown. The user's function is never called outside them."""

    def __init__(self, size: int, lower: Value, upper: Value) -> None:
        self.lower, self.upper = np.full(size, -np.inf), np.full(size, np.inf)
        for side, given in ((self.lower, lower), (self.upper, upper)):
            if not is_empty(given):
                side[: len(vector(given))] = vector(given)[:size]
        if (self.lower > self.upper).any():
            raise MatlabError("a lower bound is above its upper bound")

    def holds(self, x: Array) -> bool:
        return bool(((self.lower <= x) & (x <= self.upper)).all())

    def nearest(self, x: Array) -> Array:
        return np.clip(x, self.lower, self.upper)

    def interior(self, x: Array) -> Array:
        """A start on a bound or beyond it is moved inside, as the function may have no value there."""
        margin = np.minimum((self.upper - self.lower) / 100, 0.01 * np.maximum(np.abs(self.nearest(x)), 1))
        return np.where(x <= self.lower, self.lower + margin, np.where(x >= self.upper, self.upper - margin, x))


def _constraints(objective: Objective, linear: list[Value], nonlinear: Value) -> tuple[OfVector, OfVector]:
    """What must not be above zero, and what must be zero."""
    limits = Objective(objective.runtime, nonlinear, objective.shaped(objective.start), objective.extras)
    latest: dict[bytes, list[Value]] = {}

    def values(x: Array, kind: int) -> Array:
        weights, targets = linear[2 * kind : 2 * kind + 2]
        parts = [np.zeros(0) if is_empty(weights) else matrix(weights) @ x - vector(targets)]
        if not is_empty(nonlinear):
            if x.tobytes() not in latest:
                latest.clear()
                latest[x.tobytes()] = limits.outputs(x, 2)
            parts.append(real_or_nan(vector(known(latest[x.tobytes()][kind]))))
        return np.concatenate(parts)

    return lambda x: values(x, 0), lambda x: values(x, 1)


def _sequential_quadratic(
    objective: Objective, box: Box, below: OfVector, equal: OfVector, x: Array, limit: int
) -> tuple[Array, int, bool]:
    """One run of SLSQP, on a cost that is scaled so that the first step is modest."""
    from scipy.optimize import minimize

    def cost(point: Array) -> float:
        return objective.cost(point) if box.holds(point) else math.inf

    first = cost(x)
    scale = max(np.abs(gradient(cost, x, first)).max() * 10, 1e-3 * abs(first)) or 1.0
    ceiling = first + 1e3 * max(scale, abs(first))

    def condition(kind: str, function: OfVector) -> dict[str, Any]:
        return {
            "type": kind,
            "fun": lambda point: np.nan_to_num(-function(point), nan=-1e6),
            "jac": lambda point: -jacobian(function, point, function(point), is_central=True),
        }

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = minimize(
            lambda point: (min(cost(box.nearest(point)), ceiling) - first) / scale,
            x,
            jac=lambda point: gradient(cost, box.nearest(point), cost(box.nearest(point))) / scale,
            method="SLSQP",
            bounds=list(zip(box.lower, box.upper)),
            constraints=[condition(kind, side) for kind, side in (("ineq", below), ("eq", equal)) if side(x).size],
            options={"maxiter": limit, "ftol": 1e-15},
        )
    # Status 8 is a line search that can gain nothing, as at a minimum that is reached to rounding error.
    return box.nearest(result.x), result.nit, result.status in (0, 8)


@FUNCTIONS.add("fmincon", call=True)
def fmincon(call: Call, function: Value, guess: Value, *others: Value) -> Value:
    *linear, lower, upper, nonlinear, options = (*others, *[None] * 8)[:8]
    objective = Objective(call.runtime, function, guess, others[8:])
    box = Box(objective.start.size, lower, upper)
    below, equal = _constraints(objective, linear, nonlinear)
    x, iterations, is_settled = box.interior(objective.start), 0, False
    if not math.isfinite(value := objective.cost(x)):
        raise MatlabError("the function has no finite value at the starting point")

    def violation(point: Array) -> float:
        return float(np.nan_to_num(np.r_[below(point), np.abs(equal(point)), 0], nan=np.inf).max())

    tolerance = max(number(options, "TolCon", 1e-6), 1e-8)
    # It starts afresh until that gains nothing, since SLSQP can stop early when its scale has gone stale.
    for _ in range(8):
        trial, steps, has_converged = _sequential_quadratic(
            objective, box, below, equal, x, iteration_limit(options, 400)
        )
        gain, was_feasible = value - objective.cost(trial), violation(x) <= tolerance
        if not math.isfinite(gain) or (was_feasible and (gain < 0 or violation(trial) > tolerance)):
            break
        x, value, iterations = trial, value - gain, iterations + steps
        has_run_away = np.abs(x).max() > 1e13 * max(np.abs(objective.start).max(), 1)
        is_settled = has_converged and abs(value) < 1e20 and not has_run_away
        if abs(gain) <= 1e-10 * max(abs(value), 1e-6):
            break
    flag = -2.0 if violation(x) > tolerance else float(is_settled)
    if flag < 1:
        reason = "found no point that meets the constraints" if flag else "stopped before it found a minimum"
        warn_if_unread(call, 3, f"fmincon {reason}")
    details = objective.details("sqp", iterations, flag == 1) | {"constrviolation": violation(x)}
    slopes = gradient(objective.cost, x, value) if call.nargout > 5 else None
    has_curvature = call.nargout > 6 and is_empty(nonlinear)
    curvature = hessian(objective.cost, x) if has_curvature else not_given("fmincon", "Hessian")
    return (
        objective.shaped(x),
        objective.value(x),
        flag,
        details,
        not_given("fmincon", "multipliers"),
        slopes,
        curvature,
    )


def _least_squares(call: Call, solver: str, objective: Objective, targets: Array, settings: tuple[Value, ...]) -> Value:
    from scipy.optimize import least_squares

    lower, upper, options = (*settings, None, None, None)[:3]
    box = Box(objective.start.size, lower, upper)
    start, is_free = box.interior(objective.start), box.lower < box.upper

    def whole(free: Array) -> Array:
        x = start.copy()
        x[is_free] = free
        return x

    def residuals(free: Array) -> Array:
        return objective.real_residuals(whole(free)) - targets.ravel("F")

    if not np.isfinite(first := residuals(start[is_free])).all():
        raise MatlabError("the function has no finite value at the starting point")

    def bounded(free: Array) -> Array:
        return residuals(free) if box.holds(whole(free)) else first * np.nan

    result = least_squares(
        residuals,
        start[is_free],
        lambda free: jacobian(bounded, free, residuals(free), is_central=True),
        (box.lower[is_free], box.upper[is_free]),
        ftol=1e-15,
        xtol=1e-15,
        gtol=1e-15,
        max_nfev=iteration_limit(options, 2000),
    )
    if not result.success:
        warn_if_unread(call, 4, f"{solver} stopped before it found a minimum")
    x = whole(result.x)
    slopes = result.jac if is_free.all() else not_given(solver, "Jacobian")
    fitted = as_numbers(objective.value(x))
    errors = fitted - (targets.reshape(fitted.shape) if targets.size > 1 else targets)
    details = objective.details("trust-region-reflective", result.njev, result.success)
    flag = float(result.success)
    return objective.shaped(x), 2 * result.cost, errors, flag, details, not_given(solver, "multipliers"), slopes


@FUNCTIONS.add("lsqnonlin", call=True)
def lsqnonlin(call: Call, function: Value, guess: Value, *others: Value) -> Value:
    objective = Objective(call.runtime, function, guess, others[3:])
    return _least_squares(call, "lsqnonlin", objective, np.zeros(1), others)


@FUNCTIONS.add("lsqcurvefit", call=True)
def lsqcurvefit(call: Call, function: Value, guess: Value, inputs: Value, targets: Value, *others: Value) -> Value:
    objective = Objective(call.runtime, function, guess, (inputs, *others[3:]))
    return _least_squares(call, "lsqcurvefit", objective, as_numbers(targets), others)
