"""Time-consistent policy for a quadratic objective and linear constraints.

Each period's planner minimises ½ z′(W + βP)z subject to (α1 + α0 A) z + α2 z(−1) + β ε = 0, taking the
later rule A and the value P that it brings as given. The iteration ends when it would choose A itself.
"""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.compiled.graph import Graph
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.compiled.routine import Routine
from lede_cli.errors import ModelError, Place, SearchError, SingularError
from lede_cli.solvers.algebra import scaling
from lede_cli.solvers.algebra.echelon import echelon
from lede_cli.solvers.algebra.lapack import lu, smallest_solution
from lede_cli.solvers.linear.rule import Rule, today
from lede_cli.solvers.linear.system import LinearSystem

_MOST_ITERATIONS = 20_000


class QuadraticObjective(NamedTuple):
    """The objective is value + gradient′ z + ½ z′ hessian z, with z in deviations from the point."""

    discount: float
    value: float
    gradient: Array
    hessian: Array
    place: Place


class Discretion(NamedTuple):
    """`system` has targeting rules in the planner's rows. `bias` moves the point to the steady state."""

    system: LinearSystem
    rule: Rule
    bias: Array


@functools.lru_cache(maxsize=4)
def _derivatives(model: CompiledModel) -> tuple[Routine, list[int]]:
    assert model.planner is not None
    first = len(model.parameters)
    graph, (objective, discount) = Graph.replay(model.planner.objective, first)
    slopes = {s: node for s, node in graph.gradient(objective).items() if model.arguments[s - first].shift is not None}
    dates = [model.arguments[slot - first] for slot in slopes]
    if any(shift or source >= len(model.variables) for source, shift in dates) or graph.active[discount]:
        message = "under discretion the objective may hold only today's variables; add a variable for a lag or a shock"
        raise ModelError(message, model.planner.place)
    rows = [graph.gradient(slope) for slope in slopes.values()]
    curvatures = [row.get(slot, graph.zero) for row in rows for slot in slopes]
    if any(slot in slopes for node in curvatures for slot in graph.reach(node)) or not any(rows):
        raise ModelError("under discretion the objective must be quadratic", model.planner.place)
    return graph.routine([discount, objective, *slopes.values(), *curvatures]), [source for source, _ in dates]


def quadratic_objective(model: CompiledModel, point: Point) -> QuadraticObjective:
    assert model.planner is not None
    routine, variables = _derivatives(model)
    values, count, size = routine.at(model.inputs(point)), len(variables), model.timing.size
    if not np.isfinite(values).all() or not 0 <= values[0] <= 1:
        raise ModelError("the objective must be finite, and its discount factor between 0 and 1", model.planner.place)
    gradient, hessian = np.zeros(size), np.zeros((size, size))
    gradient[variables] = values[2 : 2 + count]
    hessian[np.ix_(variables, variables)] = values[2 + count :].reshape(count, count)
    return QuadraticObjective(values[0], values[1], gradient, hessian, model.planner.place)


def solve_discretion(system: LinearSystem, free_rows: Indices, objective: QuadraticObjective) -> Discretion:
    """`free_rows` are the system's empty rows, one for each instrument."""
    # The iteration judges its changes by their size, so the variables must be in comparable units.
    sizes = np.vstack((system.sizes(), np.sqrt(np.abs(objective.hessian.diagonal()))))
    rows, units = scaling.by_geometric_mean(sizes)
    balanced = objective._replace(
        gradient=objective.gradient * units, hessian=objective.hessian * units * units[:, None]
    )
    found = _solve_balanced(system.scaled(rows[:-1], units), free_rows, balanced)
    alpha1 = system.alpha1.copy()
    alpha1[free_rows] = echelon(found.system.alpha1[free_rows] / units)[0]
    return Discretion(system._replace(alpha1=alpha1), found.rule.in_units(1 / units), found.bias * units)


def _solve_balanced(system: LinearSystem, free_rows: Indices, objective: QuadraticObjective) -> Discretion:
    kept = np.delete(np.arange(system.size), free_rows)
    scale = np.abs(objective.hessian).max() or 1.0
    weights, size = objective.hessian / scale, system.size
    rule, curvature = _fixed_point(system, kept, weights, objective)
    constraints = today(system, rule.transition[system.led])[kept]
    # Along each direction that the constraints leave open, the planner's slope is zero.
    targets = np.linalg.svd(constraints)[2][len(kept) :] @ curvature
    alpha1 = system.alpha1.copy()
    targets = echelon(targets)[0]
    alpha1[free_rows] = np.where(np.abs(targets) < 1e-12, 0.0, targets)

    bias = np.zeros(size)
    if np.abs(objective.gradient).max() > 1e-8 * scale:
        marginal = constraints + objective.discount * system.alpha2[kept]
        matrix = np.block([[weights, marginal.T], [system.at(1.0)[kept], np.zeros((len(kept),) * 2)]])
        right = np.pad(-objective.gradient / scale, (0, len(kept)))
        solved = smallest_solution(matrix, right)
        if np.abs(matrix @ solved - right).max() > 1e-9 * np.abs(right).max():
            raise SearchError("under discretion there is no steady state: some level drifts for ever", objective.place)
        bias = solved[:size]
    return Discretion(system._replace(alpha1=alpha1), rule, bias)


def _fixed_point(
    system: LinearSystem, kept: Indices, weights: Array, objective: QuadraticObjective
) -> tuple[Rule, Array]:
    size, states = system.size, len(system.lagged)
    right = np.pad(-np.hstack((system.lag, system.beta))[kept], ((size, 0), (0, 0)))
    conditions = np.zeros((len(right),) * 2)
    rule, value, settled, change = np.zeros((size, right.shape[1])), np.zeros((states, states)), 0, np.inf
    for _ in range(_MOST_ITERATIONS if size < 200 else _MOST_ITERATIONS // 10):
        curvature = weights.copy()
        curvature[np.ix_(system.lagged, system.lagged)] += objective.discount * value
        constraints = today(system, rule[system.led, :states])[kept]
        conditions[:size, :size], conditions[size:, :size], conditions[:size, size:] = (
            curvature,
            constraints,
            constraints.T,
        )
        if not np.abs(conditions).max() < 1e100:
            break
        factored = lu(conditions)
        is_regular = factored.rcond > 1e-18
        chosen = (factored.solve(right) if is_regular else np.linalg.lstsq(conditions, right)[0])[:size]
        change = np.abs(chosen - rule).max(initial=0) / (1 + np.abs(chosen).max(initial=0))
        rule, value = chosen, chosen[:, :states].T @ curvature @ chosen[:, :states]
        # The value can go on changing for a while before the rule feels it.
        settled = settled + 1 if change < 1e-13 else 0
        if settled > 20 + states:
            if not is_regular:
                raise SingularError(
                    "under discretion the objective does not determine the instruments", objective.place
                )
            return Rule(rule[:, :states], rule[:, states:], system.lagged, np.ones(size)), curvature
    message = f"the iteration for policy under discretion did not converge: the rule still changes by {change:.1e}"
    raise SearchError(message, objective.place, ["There may be no time-consistent equilibrium at these values."])
