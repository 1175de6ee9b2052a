"""Paths of a linear rule: under shocks as they come, and under shocks known in advance."""

from __future__ import annotations

import itertools

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.solvers.algebra.lapack import lu
from lede_cli.solvers.linear.rule import Rule
from lede_cli.solvers.linear.system import LinearSystem


def run_states(transition: Array, start: Array, pushes: Array) -> Array:
    """s(t) = T s(t−1) + pushes(t), for s(0) = start. Row t of the result is s(t), from t = 0."""
    states = np.vstack((start, pushes))
    with np.errstate(all="ignore"):
        for before, after in itertools.pairwise(states) if states.size else ():
            after += transition @ before
    return states


def driven(rule: Rule, start: Array, pushes: Array) -> Array:
    """z(t) = A z(t−1) + pushes(t), a row for each period, from these values of the lagged variables."""
    states = run_states(rule.transition[rule.lagged], start, pushes[:, rule.lagged])
    with np.errstate(all="ignore"):
        return states[:-1] @ rule.transition.T + pushes


def known_forcing(model: CompiledModel, point: Point, deviations: Array, before: int, periods: int) -> Array:
    """What known shocks add to each equation (periods × equations). Column `before` of `deviations` is period 1."""
    slopes = model.jacobian.at(model.inputs(point))
    forcing = np.zeros((periods, model.timing.size))
    count = len(model.variables)
    for entry, row, source, shift in model.dynamic_entries:
        if source >= count:
            forcing[:, row] += slopes[entry] * deviations[source - count, before + shift : before + shift + periods]
    return forcing


def anticipated(system: LinearSystem, rule: Rule, forcing: Array) -> Array:
    """The forward solution h(t) = −(α0 A + α1)⁻¹ (α0 h(t+1) + forcing(t)), so that z(t) = A z(t−1) + h(t)."""
    factored = lu(rule.today(system))
    ahead = Rule(-factored.solve(system.lead), system.beta, system.led, rule.units)
    return driven(ahead, np.zeros(len(system.led)), -factored.solve(forcing.T).T[::-1])[::-1]
