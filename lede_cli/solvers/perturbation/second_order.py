"""The second-order rule z = correction + g v + ½ v′ G v, where v is the states and then the shocks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.compiled.variants import hessian
from lede_cli.errors import LimitError, ModelError
from lede_cli.limits import SECOND_ORDER_CELLS
from lede_cli.solvers.linear.movement import shock_sizes, widened
from lede_cli.solvers.linear.rule import Rule
from lede_cli.solvers.linear.system import LinearSystem
from lede_cli.solvers.perturbation.curvature_equation import CurvatureEquation


class Quadratic(NamedTuple):
    """`curvature` is G, a symmetric matrix for each variable. `correction` is the constant that risk adds.

    `units` are the variables' natural units at this order.
    """

    curvature: Array
    correction: Array
    units: Array

    def push(self, v: Array) -> Array:
        """½ v′ G v for each row of v: a row of variables."""
        return 0.5 * np.stack([((v @ matrix) * v).sum(axis=1) for matrix in self.curvature], axis=1)


class _Curvatures(NamedTuple):
    """The equations' second derivatives, each with its row and its two arguments."""

    values: Array
    rows: Array
    first: Array
    second: Array


def _curvatures(model: CompiledModel, point: Point, logged: Array) -> _Curvatures:
    """In the reported units: for x = x̄ exp(x̂), the second derivative in x̂ is x̄² f″ + x̄ f′."""
    inputs, (routine, rows, first, second) = model.inputs(point), hessian(model)
    values = routine.at(inputs)
    moves = model.argument_sources < len(model.variables) + len(model.shocks)
    kept = moves[first] & moves[second]
    for row in rows[kept & ~np.isfinite(values)][:1]:
        raise ModelError("this equation has no finite second derivative at the steady state", model.labels[row].place)
    in_logs = np.pad(logged, (0, len(model.exogenous)))[model.argument_sources]
    units = np.where(in_logs, inputs[len(model.parameters) :], 1.0)
    entries = np.array(
        [entry for entry, *_ in model.dynamic_entries if in_logs[model.entries[entry][1]]], dtype=np.intp
    )
    own = np.array([model.entries[entry][1] for entry in entries], dtype=np.intp)
    return _Curvatures(
        np.concatenate(
            ((values * units[first] * units[second])[kept], model.jacobian.at(inputs)[entries] * units[own])
        ),
        np.concatenate((rows[kept], model.entry_rows[entries])),
        np.concatenate((first[kept], own)),
        np.concatenate((second[kept], own)),
    )


def solve_second_order(
    model: CompiledModel, point: Point, logged: Array, system: LinearSystem, rule: Rule, factor: Array
) -> Quadratic:
    """`factor` is the Cholesky factor of the shocks' covariance, and the rule has natural units.

    With F = α0 A + α1 and h the states' rows of g, G solves F G + α0 G_ss[h, h] = −f″[x′(v), x′(v)].
    """
    slopes, states = rule.columns, len(rule.lagged)
    size, width = slopes.shape
    curvatures = _curvatures(model, point, logged)
    if not curvatures.values.any():
        return Quadratic(np.broadcast_to(0.0, (size, width, width)), np.zeros(size), rule.units)
    if size * width**2 > SECOND_ORDER_CELLS:
        raise LimitError(
            f"a second-order rule of {size * width**2:,} terms is over the limit of {SECOND_ORDER_CELLS:,}"
        )
    onward = slopes[rule.lagged]
    by_column = np.vstack((rule.transition[system.led] @ onward, slopes, np.eye(width)))
    columns = [model.timing.columns.get((source, shift or 0), 0) for source, shift in model.arguments]
    source = _contracted(curvatures, by_column[columns], size)

    shocks = shock_sizes(factor)
    sizes = np.concatenate((rule.units[rule.lagged], shocks))
    rule = widened(system, rule, np.array([sizes @ np.abs(matrix) @ sizes for matrix in source]))
    equation = CurvatureEquation(system, rule, shocks)
    curvature = equation.solved(source)

    surprises = _surprises(model, rule, factor)
    risk = np.bincount(
        curvatures.rows,
        curvatures.values * (surprises[curvatures.first] * surprises[curvatures.second]).sum(axis=1),
        size,
    )
    risk = risk + system.lead @ (curvature[system.led, states:, states:] * (factor @ factor.T)).sum(axis=(1, 2))
    return Quadratic(curvature, equation.constant(risk / 2), rule.units)


def _contracted(curvatures: _Curvatures, slopes: Array, size: int) -> Array:
    """f″[x′, x′] for each equation, given each argument's slope in v."""
    values, rows, first, second = curvatures
    result = np.zeros((size, slopes.shape[1], slopes.shape[1]))
    for row in np.unique(rows):
        own = rows == row
        result[row] = (slopes[first[own]] * values[own, None]).T @ slopes[second[own]]
    return result


def _surprises(model: CompiledModel, rule: Rule, factor: Array) -> Array:
    """Each argument's loadings on the standardised shocks of t+1, t+2, …, side by side.

    A lead of two feels two periods' shocks, of which the companion form's helpers see only the first.
    """
    count, shocks = len(model.variables), len(factor)
    longest = max([1, *(shift for _, shift in model.arguments if shift)])
    responses = [rule.impact @ factor]
    for _ in range(longest - 1):
        responses.append(rule.transition @ responses[-1][rule.lagged])
    loadings = np.zeros((len(model.arguments), longest, shocks))
    for argument, (source, shift) in enumerate(model.arguments):
        if shift and shift > 0 and source < count:
            loadings[argument, :shift] = [response[source] for response in responses[shift - 1 :: -1]]
        elif shift and shift > 0 and source < count + shocks:
            loadings[argument, shift - 1] = factor[source - count]
    return loadings.reshape(len(loadings), -1)
