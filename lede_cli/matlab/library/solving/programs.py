"""Linear and quadratic programs."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.library.numbers._arguments import is_empty, matrix, square, unsupported, vector
from lede_cli.matlab.library.solving._objective import not_given, warn_if_unread
from lede_cli.matlab.library.solving.constrained import Box
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import EMPTY, Value, settled

FUNCTIONS = Library()


def _limits(size: int, given: Sequence[Value]) -> tuple[Array, Array, Array, Array, Box]:
    """From `A, b, Aeq, beq, lb, ub`. What follows them only chooses a way to the answer."""
    padded = (*given, *[None] * 6)
    below, equal = (np.zeros((0, size)) if is_empty(each) else matrix(each) for each in padded[0:4:2])
    ceilings, targets = (np.zeros(0) if is_empty(each) else vector(each) for each in padded[1:4:2])
    return below, ceilings, equal, targets, Box(size, *padded[4:6])


@FUNCTIONS.add("linprog", call=True)
def linprog(call: Call, weights: Value, *others: Value) -> Value:
    from scipy import optimize

    costs = vector(weights)
    *linear, box = _limits(len(costs), others)
    call.runtime.spend(1000 + 10 * len(costs) * (len(linear[1]) + len(linear[3])))
    found = optimize.linprog(costs, *linear, bounds=np.c_[box.lower, box.upper])
    details = {"iterations": float(found.nit), "message": found.message}
    if found.status not in (0, 2, 3):
        raise unsupported("an answer to this linear program")
    if found.status:
        warn_if_unread(call, 3, f"linprog's problem is {'infeasible' if found.status == 2 else 'unbounded'}")
        return EMPTY, EMPTY, -float(found.status), details, EMPTY
    signs = {"lower": 1, "upper": -1, "eqlin": -1, "ineqlin": -1}
    prices = {name: sign * found[name].marginals.reshape(-1, 1) + 0.0 for name, sign in signs.items()}
    if sum(np.count_nonzero(prices[name]) for name in ("lower", "upper", "ineqlin")) + len(linear[3]) < len(costs):
        call.runtime.warn("linprog's problem may have many solutions, and MATLAB may choose another")
    return found.x, float(found.fun), 1.0, details, {name: settled(price) for name, price in prices.items()}


@FUNCTIONS.add("quadprog", call=True)
def quadprog(call: Call, curvature: Value, slopes: Value, *others: Value) -> Value:
    """In the coordinates where the cost is a distance, the dual is least squares with no negative weight."""
    from scipy.optimize import nnls

    hessian = (square(curvature) + square(curvature).T) / 2
    size = len(hessian)
    linear = np.zeros(size) if is_empty(slopes) else vector(slopes)
    below, ceilings, equal, targets, box = _limits(size, others)
    roots, vectors = np.linalg.eigh(hessian)
    if roots[0] <= 1e-12 * roots[-1]:
        raise unsupported("quadprog with a matrix that is not positive definite")
    rows = np.vstack([below, equal, -equal, np.eye(size), -np.eye(size)])
    edges = np.r_[ceilings, targets, -targets, box.upper, -box.lower]
    rows, edges = rows[edges < np.inf], edges[edges < np.inf]
    call.runtime.spend(100 + size * len(rows))
    x, axes = -np.linalg.solve(hessian, linear), vectors / np.sqrt(roots)
    if (rows @ x > edges).any():
        system = np.vstack([-(rows @ axes).T, rows @ x - edges])
        binds = nnls(system, np.r_[np.zeros(size), 1.0])[0] > 0
        x = x + axes @ np.linalg.lstsq(rows[binds] @ axes, edges[binds] - rows[binds] @ x)[0]
    if (rows @ x - edges > 1e-8 * (1 + np.abs(rows) @ np.abs(x))).any():
        raise unsupported("a point that meets quadprog's constraints")
    cost = float(x @ hessian @ x / 2 + linear @ x)
    return x, cost, 1.0, not_given("quadprog", "details"), not_given("quadprog", "multipliers")


@FUNCTIONS.add("lsqlin", call=True)
def lsqlin(call: Call, regressors: Value, observed: Value, *others: Value) -> Value:
    design, targets = matrix(regressors), vector(observed)
    x, _, flag, *_ = quadprog(call, design.T @ design, -design.T @ targets[:, None], *others)
    residuals = design @ x - targets
    return x, float(residuals @ residuals), residuals, flag


@FUNCTIONS.add("lsqnonneg", call=True)
def lsqnonneg(call: Call, regressors: Value, observed: Value, options: Value = None) -> Value:
    from scipy.optimize import nnls

    call.runtime.spend(matrix(regressors).size)
    x, distance = nnls(matrix(regressors), vector(observed))
    return x, float(distance**2), vector(observed) - matrix(regressors) @ x, 1.0
