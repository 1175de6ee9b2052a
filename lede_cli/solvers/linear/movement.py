"""Natural units: how far each variable moves, whatever units it is written in.

A variable that is the difference of two large ones takes their size, as it has their rounding error. So
what is 1e-13 of its natural unit is noise, and a variable that is merely measured in small units is not.
"""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.algebra import scaling
from lede_cli.solvers.algebra.lapack import lu
from lede_cli.solvers.linear.refinement import verified_as_written
from lede_cli.solvers.linear.rule import Rule
from lede_cli.solvers.linear.system import LinearSystem

NOISE = 1e-13
_PROBES = 4
_LEAST_PERIODS = 4
# In balanced units a coefficient above _TIED is no dust, and in natural units it is then to be at least _FELT.
_TIED, _FELT = 1e-7, 1e-3


def probes(sizes: Array) -> Array:
    """A few fixed mixtures of things with these sizes, as columns. No simple combination vanishes in all."""
    return sizes[:, None] * np.sin(np.outer(np.arange(1, len(sizes) + 1) ** 1.5, np.arange(_PROBES) + 0.7))


def shock_sizes(factor: Array) -> Array:
    """Standard deviations, given the covariance's factor. A shock without one takes a typical size."""
    sizes = np.sqrt((factor**2).sum(axis=1))
    active = np.sort(sizes[sizes > 0])
    return np.where(sizes > 0, sizes, active[len(active) // 2] if len(active) else 1.0)


@np.errstate(all="ignore")
def with_natural_units(system: LinearSystem, rule: Rule, factor: Array) -> Rule:
    """The same rule, with natural `units` for shocks whose covariance has this factor."""
    shocks, start = probes(shock_sizes(factor)), np.zeros(len(rule.lagged))
    units = _gross_movement(system, rule, probes(start), shocks)
    moving = units > 0
    ratios = np.sort((units / rule.units)[moving])
    typical = rule.units * (ratios[len(ratios) // 2] if len(ratios) else 1.0)
    if not moving[rule.lagged].all():
        # A state that no shock reaches is displaced by as much as leaves the others their sizes.
        room = (units[moving, None] / np.abs(rule.transition[moving])).min(axis=0, initial=np.inf)
        start = np.where(moving[rule.lagged], 0, np.minimum(typical[rule.lagged], room))
        units = _gross_movement(system, rule, probes(start), shocks)
        units[rule.lagged] = np.maximum(units[rule.lagged], start)
    usable = (units > 1e-140) & (units < 1e140)
    return rule._replace(units=np.exp2(np.round(np.log2(np.where(usable, units, typical)))))


def without_dust(system: LinearSystem, rule: Rule, factor: Array) -> Rule | None:
    """The rule if the coefficients that are zero but for rounding were zero, or None if none are.

    Both rules have natural units. A small coefficient on a variable that moves by a lot is no dust.
    """
    sizes = system.sizes()
    largest, scaled = sizes.max(axis=1, keepdims=True), system.scaled(*scaling.cautious(sizes))
    blocks = []
    for block, balanced, columns in zip(system[:3], scaled[:3], (system.led, np.arange(system.size), system.lagged)):
        is_dust = (np.abs(block) < 4e-16 * largest) & (np.abs(block) * rule.units[columns] < 1e-12 * largest)
        blocks.append(np.where(is_dust & (np.abs(balanced) < scaling.DUST), 0.0, block))
    if all(np.array_equal(*pair) for pair in zip(blocks, system[:3])):
        return None
    clean = system._replace(lead=blocks[0], alpha1=blocks[1], lag=blocks[2])
    found = verified_as_written(clean, rule)
    return found and with_natural_units(clean, found, factor)


@np.errstate(all="ignore")
def widened(system: LinearSystem, rule: Rule, pushes: Array) -> Rule:
    """The rule with natural units that also cover what these further terms in the equations move.

    Price dispersion, say, is constant at first order and moves at the second.
    """
    shares = np.sort((pushes / (np.abs(rule.today(system)) @ rule.units))[pushes > 0])
    if not len(shares):
        return rule
    units = _response(system, rule, probes(pushes / shares[len(shares) // 2]))
    return rule._replace(units=np.fmax(rule.units, np.exp2(np.round(np.log2(units.clip(max=1e140))))))


@np.errstate(all="ignore")
def displaced_units(system: LinearSystem, rule: Rule, units: Array, is_free: Array) -> Array:
    """The natural `units`, widened for the states that `is_free` marks, whose start may lie anywhere.

    However little the shocks move such a state, it must be felt by each variable that the balanced `rule` ties to it.
    """
    start = np.zeros(len(rule.lagged))
    for state in np.flatnonzero(is_free):
        row = rule.lagged[state]
        effects = np.abs(_paths(rule, rule.transition[:, [state]])).max(axis=1)
        is_tied = effects * rule.units[row] > _TIED * rule.units
        if (needed := _FELT * (units / effects)[is_tied].max(initial=0)) > units[row]:
            start[state] = needed
    if not start.any():
        return units
    moved = _gross_movement(system, rule, probes(start), probes(np.zeros(rule.impact.shape[1])))
    moved[rule.lagged] = np.maximum(moved[rule.lagged], start)
    return np.fmax(units, np.exp2(np.round(np.log2(moved.clip(max=1e140)))))


def _gross_movement(system: LinearSystem, rule: Rule, states: Array, shocks: Array) -> Array:
    """The larger of each variable's movement, and its response to errors the size of each equation's terms."""
    paths = _paths(rule, rule.transition @ states + rule.impact @ shocks)
    moved = np.abs(paths).max(axis=1)
    later, earlier = rule.transition[system.led] @ paths[rule.lagged], np.hstack((states, paths[rule.lagged]))
    residuals = system.lead @ later + system.alpha1 @ paths + system.lag @ earlier[: len(system.lagged), :-_PROBES]
    residuals[:, :_PROBES] += system.beta @ shocks
    terms = np.abs(system.lead) @ moved[system.led] + np.abs(system.alpha1) @ moved
    terms += np.abs(system.lag) @ moved[system.lagged] + np.abs(system.beta) @ np.abs(shocks).max(axis=1, initial=0)
    return np.fmax(moved, _response(system, rule, probes(terms + 30 / NOISE * np.abs(residuals).max(axis=1))))


def _response(system: LinearSystem, rule: Rule, errors: Array) -> Array:
    """The most that each variable moves after these columns of errors in the equations."""
    matrix = rule.today(system)
    rows = scaling.by_largest(np.abs(matrix), rule.units)[0][:, None]
    factored = lu(matrix * rows)
    impact = factored.solve(errors * rows)
    # A second pass takes the rounding of the large variables out of the small ones.
    impact += factored.solve((errors - matrix @ impact) * rows)
    return np.abs(_paths(rule, impact)).max(axis=1)


def _paths(rule: Rule, first: Array) -> Array:
    """z(1), z(2), … side by side, until the movement has reached all that it will."""
    paths, reach = [first], np.abs(first).max(axis=1)
    for period in range(len(rule.lagged) + 1):
        paths.append(rule.transition @ paths[-1][rule.lagged])
        latest = np.abs(paths[-1]).max(axis=1)
        if period >= _LEAST_PERIODS and not (latest > 10 * reach).any():
            break
        reach = np.fmax(reach, latest)
    return np.hstack(paths)
