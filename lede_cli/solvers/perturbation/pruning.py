"""Paths and means of a second-order rule, pruned: its quadratic terms feed only on the first-order path."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.algebra.lapack import schur
from lede_cli.solvers.linear.moments import LOADING_TOLERANCE, Process, Unfiltered, persistent
from lede_cli.solvers.linear.rule import Rule
from lede_cli.solvers.paths.rule_paths import driven
from lede_cli.solvers.perturbation.second_order import Quadratic


def pruned(rule: Rule, quadratic: Quadratic, states: Array, shocks: Array) -> Array:
    """The variables, a row for each row of shocks. `states` has the first- and second-order parts, and is advanced."""
    first = driven(rule, states[0], shocks @ rule.impact.T)
    v = np.hstack((np.vstack((states[0], first[:-1, rule.lagged])), shocks))
    with np.errstate(all="ignore"):
        second = driven(rule, states[1], quadratic.push(v) + quadratic.correction)
        states[:] = first[-1, rule.lagged], second[-1, rule.lagged]
        return first + second


def pruned_responses(rule: Rule, quadratic: Quadratic, impulses: Array, periods: int) -> Array:
    """Shock × variable × period. Risk moves the expected paths with and without the impulse alike, and so drops out."""
    riskless = quadratic._replace(correction=np.zeros(len(rule.impact)))
    paths = np.zeros((impulses.shape[1], len(rule.impact), periods))
    for path, impulse in zip(paths, impulses.T):
        path[:] = pruned(rule, riskless, np.zeros((2, len(rule.lagged))), np.outer(np.arange(periods) == 0, impulse)).T
    return paths


def mean_shifts(rule: Rule, quadratic: Quadratic, factor: Array) -> Array:
    """Each variable's mean less its steady state; NaN where that depends on the square of a unit-root state."""
    rule = rule._replace(units=quadratic.units)
    states, units = len(rule.lagged), rule.units[rule.lagged]
    scaled = rule.in_units(rule.units)
    form = schur(scaled.transition[rule.lagged])
    count = int(persistent(form.roots).sum())
    form = form.reordered(persistent(form.roots))
    drifting, steady, motion = form.vectors[:, :count], form.vectors[:, count:], form.form[count:, count:]
    impact = steady.T @ scaled.impact[rule.lagged] @ factor
    process = Process(motion, impact, units[:, None] * steady @ motion, units[:, None] * steady @ impact, form.roots)
    spread = Unfiltered(process).autocovariances(0, diagonal=False)[0]
    by_states, by_shocks = quadratic.curvature[:, :states, :states], quadratic.curvature[:, states:, states:]
    push = quadratic.correction + 0.5 * (np.tensordot(by_states, spread) + np.tensordot(by_shocks, factor @ factor.T))

    # A constant push to the states builds up through the stable roots.
    build_up = scaled.transition @ steady @ np.linalg.solve(np.eye(len(motion)) - motion, steady.T)
    build_up = rule.units[:, None] * build_up / units
    shifts = push + build_up @ push[rule.lagged]
    if count and by_states.any():
        drift = (by_states @ (units[:, None] * drifting) * units[:, None]).reshape(len(push), -1)
        size = np.abs(drift / rule.units[:, None]).max()
        exposure = np.abs(drift + build_up @ drift[rule.lagged]).max(axis=1) / rule.units
        shifts[exposure > 100 * LOADING_TOLERANCE * max(size, 1)] = np.nan
    return shifts
