"""What third order adds to the rule: R v + ⅙ H[v, v, v], where v is the states and then the shocks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel
from lede_cli.errors import counted
from lede_cli.solvers.linear.movement import shock_sizes
from lede_cli.solvers.linear.rule import Rule
from lede_cli.solvers.linear.system import LinearSystem
from lede_cli.solvers.perturbation.curvature_equation import CurvatureEquation
from lede_cli.solvers.perturbation.derivatives import Derivatives, Expansion
from lede_cli.solvers.perturbation.second_order import Quadratic, argument_slopes, longest_lead, surprises
from lede_cli.solvers.perturbation.tensors import batches, folded_size, folding, require_memory, symmetrised, traced


class Cubic(NamedTuple):
    """`derivatives` is H, a folded row for each variable. `risk_slopes` is R, the change of slope that risk brings.

    `units` are the variables' natural units at this order.
    """

    derivatives: Array
    risk_slopes: Array
    units: Array

    def push(self, v: Array) -> Array:
        """R v + ⅙ H[v, v, v] for each row of v: a row of variables."""
        triples, result = folding(v.shape[1], 3), v @ self.risk_slopes.T
        for batch in batches(len(v), len(triples.counts) // 8):
            result[batch] += (self.derivatives @ triples.products(v[batch].T)).T / 6
        return result


def check_size(model: CompiledModel) -> None:
    """The solver holds a few folded rows for each variable and each led one, and a few tensors unfolded."""
    timing = model.timing
    states, shocks = len(timing.lagged), len(model.shocks)
    width = states + shocks
    sizes = f"{counted(timing.size, 'variable')}, {counted(states, 'state')} and {counted(shocks, 'shock')}"
    require_memory(
        (5 * timing.size + 3 * len(timing.led)) * folded_size(width, 3)
        + (6 * width + 4 * timing.size + len(model.arguments)) * width**2,
        f"order 3 with {sizes}",
    )


def solve_third_order(
    expansion: Expansion, system: LinearSystem, rule: Rule, quadratic: Quadratic, factor: Array
) -> Cubic:
    """With F = α0 A + α1 and h the states' rows of g, H solves F H + α0 H_sss[h, h, h] + S = 0.

    R solves F R + α0 R_s h + S = 0 with another S. `factor` is the Cholesky factor of the shocks' covariance.
    """
    rule, third, shocks = rule._replace(units=quadratic.units), expansion.third(), shock_sizes(factor)
    size, width = rule.columns.shape
    if not (third.values.any() or expansion.second.values.any()):
        return Cubic(np.broadcast_to(0.0, (size, folded_size(width, 3))), np.zeros((size, width)), rule.units)
    equation = CurvatureEquation(system, rule, shocks, _cubic_source(expansion, third, system, rule, quadratic), 3)
    derivatives = equation.solved()
    source = _risk_source(expansion, third, system, rule, quadratic, derivatives, factor)
    return Cubic(derivatives, CurvatureEquation(system, rule, shocks, source, 1).solved(), equation.units)


def _cubic_source(
    expansion: Expansion, third: Derivatives, system: LinearSystem, rule: Rule, quadratic: Quadratic
) -> Array:
    """f‴[x′, x′, x′] + 3 f″[x′, x″] + 3 α0 G_ss[h, h″], made symmetric, where x″ is each argument's curvature in v."""
    (size, width), states, curvature = rule.columns.shape, len(rule.lagged), quadratic.curvature
    onward, bends, later = rule.columns[rule.lagged], curvature[rule.lagged], curvature[system.led, :states, :states]
    slopes, second = argument_slopes(expansion, system, rule), expansion.second
    led = onward.T @ later @ onward + np.tensordot(rule.transition[system.led], bends, 1)
    curves = expansion.by_argument(led, curvature, np.zeros((width,) * 3))
    source = np.zeros((size, folded_size(width, 3)))
    for row in np.union1d(second.rows, third.rows):
        pairs, triples = second.where(second.rows == row), third.where(third.rows == row)
        arguments = np.union1d(pairs.arguments[0], triples.arguments[0])
        matrices = np.zeros((len(arguments), width, width))
        for matrix, argument in zip(matrices, arguments):
            own = pairs.where(pairs.arguments[0] == argument)
            matrix += np.tensordot(own.values, curves[own.arguments[1]], 1)
            matrix += triples.where(triples.arguments[0] == argument).between(slopes) / 3
        source[row] = symmetrised(slopes[arguments], matrices)
    if len(later):
        source += system.lead @ np.array([symmetrised(matrix @ onward, bends) for matrix in later])
    return source


def _risk_source(
    expansion: Expansion,
    third: Derivatives,
    system: LinearSystem,
    rule: Rule,
    quadratic: Quadratic,
    derivatives: Array,
    factor: Array,
) -> Array:
    """The terms of E f = f(E x) + ½ f″(E x) : Var x that are linear in both v and the shocks' variance, but for R's."""
    (size, width), states, led = rule.columns.shape, len(rule.lagged), system.led
    curvature, correction, covariance = quadratic.curvature[led], quadratic.correction, np.zeros((width, width))
    covariance[states:, states:] = factor @ factor.T
    # How risk moves the expectation of tomorrow's variables: by a constant, and by a slope in today's states.
    shift = correction[led] + rule.transition[led] @ correction[rule.lagged] + np.tensordot(curvature, covariance) / 2
    tilt = curvature[:, :, :states] @ correction[rule.lagged] + traced(derivatives[led], covariance[None])[..., 0] / 2
    source = system.lead @ tilt[:, :states] @ rule.columns[rule.lagged]

    slopes, second = argument_slopes(expansion, system, rule), expansion.second
    shifts, loadings = (
        expansion.by_argument(shift, correction, np.zeros(width)),
        surprises(expansion.model, rule, factor),
    )
    for found, weights in (
        (second, second.values * shifts[second.arguments[1]]),
        (third, third.expected(loadings) / 2),
    ):
        by_argument = np.zeros((size, len(slopes)))
        np.add.at(by_argument, (found.rows, found.arguments[0]), weights)
        source += by_argument @ slopes
    for argument, changes in _changes_in_surprises(expansion.model, rule, quadratic, factor).items():
        own = second.where(second.arguments[1] == argument)
        np.add.at(source, own.rows, own.values[:, None] * loadings[own.arguments[0], : len(changes)] @ changes)
    return source


def _changes_in_surprises(model: CompiledModel, rule: Rule, quadratic: Quadratic, factor: Array) -> dict[int, Array]:
    """For each led variable among the arguments, the slopes in v of its loadings on the shocks up to its date."""
    states, width = len(rule.lagged), rule.columns.shape[1]
    motion = np.vstack((rule.columns[rule.lagged], np.zeros((len(factor), width))))
    # `bends[i]` is the response i periods after a shock, differentiated in the states that the shock meets.
    shocked, displaced = np.vstack((np.zeros((states, len(factor))), factor)), np.eye(width, states)
    bends, paths = [shocked.T @ quadratic.curvature @ displaced], [motion[:states]]
    for _ in range(longest_lead(model) - 1):
        shocked, displaced = motion @ shocked, motion @ displaced
        inherited = np.tensordot(rule.transition, bends[-1][rule.lagged], 1)
        bends.append(shocked.T @ quadratic.curvature @ displaced + inherited)
        paths.append(paths[-1] @ motion)
    return {
        argument: np.vstack([bend[source] @ path for bend, path in zip(bends[shift - 1 :: -1], paths)])
        for argument, (source, shift) in enumerate(model.arguments)
        if shift and shift > 0 and source < len(model.variables)
    }
