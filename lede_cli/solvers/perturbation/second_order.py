"""The second-order rule z = correction + g v + ½ v′ G v, where v is the states and then the shocks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.errors import LimitError
from lede_cli.limits import SECOND_ORDER_CELLS
from lede_cli.solvers.linear.movement import shock_sizes
from lede_cli.solvers.linear.rule import Rule
from lede_cli.solvers.linear.system import LinearSystem
from lede_cli.solvers.perturbation.curvature_equation import CurvatureEquation
from lede_cli.solvers.perturbation.derivatives import Expansion
from lede_cli.solvers.perturbation.tensors import folding


class Quadratic(NamedTuple):
    """`curvature` is G, a symmetric matrix for each variable. `correction` is the constant that risk adds.

    `units` are the variables' natural units at this order.
    """

    curvature: Array
    correction: Array
    units: Array

    def push(self, v: Array) -> Array:
        """½ v′ G v for each row of v: a row of variables."""
        return self.between(v, v) / 2

    def between(self, v: Array, other: Array) -> Array:
        """v′ G other for each row of both: a row of variables. `other` may have the states alone."""
        return np.stack([((v @ matrix[:, : other.shape[1]]) * other).sum(axis=1) for matrix in self.curvature], axis=1)


def solve_second_order(
    model: CompiledModel, point: Point, logged: Array, system: LinearSystem, rule: Rule, factor: Array
) -> Quadratic:
    """`factor` is the Cholesky factor of the shocks' covariance, and the rule has natural units.

    With F = α0 A + α1 and h the states' rows of g, G solves F G + α0 G_ss[h, h] = −f″[x′(v), x′(v)].
    """
    expansion = Expansion(model, point, logged)
    (size, width), states, curvatures = rule.columns.shape, len(rule.lagged), expansion.second
    if not curvatures.values.any():
        return Quadratic(np.broadcast_to(0.0, (size, width, width)), np.zeros(size), rule.units)
    if size * width**2 > SECOND_ORDER_CELLS:
        raise LimitError(
            f"a second-order rule of {size * width**2:,} terms is over the limit of {SECOND_ORDER_CELLS:,}"
        )
    slopes, pairs = argument_slopes(expansion, system, rule), folding(width, 2)
    source = np.zeros((size, len(pairs.counts)))
    for row in np.unique(curvatures.rows):
        source[row] = curvatures.where(curvatures.rows == row).between(slopes)[tuple(pairs.indices)]
    equation = CurvatureEquation(system, rule, shock_sizes(factor), source, 2)
    curvature = pairs.unfolded(equation.solved())

    risk = np.bincount(curvatures.rows, curvatures.expected(surprises(model, rule, factor)), size)
    risk = risk + system.lead @ (curvature[system.led, states:, states:] * (factor @ factor.T)).sum(axis=(1, 2))
    return Quadratic(curvature, equation.constant(risk / 2), equation.units)


def argument_slopes(expansion: Expansion, system: LinearSystem, rule: Rule) -> Array:
    """x′: the slopes in v of each argument of the equations."""
    slopes = rule.columns
    return expansion.by_argument(rule.transition[system.led] @ slopes[rule.lagged], slopes, np.eye(slopes.shape[1]))


def longest_lead(model: CompiledModel) -> int:
    return max([1, *(shift for _, shift in model.arguments if shift)])


def surprises(model: CompiledModel, rule: Rule, factor: Array) -> Array:
    """Each argument's loadings on the standardised shocks of t+1, t+2, …, side by side.

    A lead of two feels two periods' shocks, of which the companion form's helpers see only the first.
    """
    count, shocks = len(model.variables), len(factor)
    longest = longest_lead(model)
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
