"""Checks a rule against the equations, term by term, and mends it by Newton's method where it falls short.

Each entry of α0 A² + α1 A + α2 and of (α0 A + α1) B + β is set beside the sum of the magnitudes of its own
terms. That ratio is the same however the equations and variables are scaled, so no scaling can hide an error.
"""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.algebra.lapack import lu
from lede_cli.solvers.algebra.scaling import cautious, is_wide
from lede_cli.solvers.algebra.sylvester import solve_stein
from lede_cli.solvers.linear.rule import Rule
from lede_cli.solvers.linear.system import LinearSystem

_RELATIVE = 1e-10
# An entry that should be zero has no terms to speak of, and is judged by the rest of its equation.
_NEGLIGIBLE = 1e-10
# What is still accepted when Newton's method can do no better, as a multiple of that.
_SLACK = 10
_ROUNDING = 1e-14
_NOTHING = 1e-80
_STEPS = 12
_WARY_STEPS = 3
_WARY_NEGLIGIBLE = 1e-36
_MOVEMENT_PERIODS = 3


@np.errstate(all="ignore")
def verified(system: LinearSystem, rule: Rule, written: Array) -> Rule | None:
    """The rule, refined if need be; None if it cannot be made to satisfy the equations.

    `written` is one of the user's units of each variable, in the units of `system`.
    """
    rule = rule.with_columns(_without_noise(rule.columns, rule.columns))
    best, least = rule, np.inf
    # Where sizes differ widely, a term that looks negligible may only be in other units, so try harder first.
    wary_steps = _WARY_STEPS if is_wide(system.sizes()) or is_wide(written) else 0
    for step in range(_STEPS):
        residuals, terms = _residuals(system, rule)
        if not np.isfinite(terms).all():
            break
        beyond = np.abs(residuals) - _RELATIVE * terms
        if (beyond <= 0).all():
            return rule
        excess = float((beyond / (_floor(system, rule, terms, written) + _NOTHING)).max())
        if excess <= (_WARY_NEGLIGIBLE if step < wary_steps else _NEGLIGIBLE):
            return rule
        if excess < least:
            best, least = rule, excess
        # Chasing the rounding of large terms would drown the small ones.
        residuals[np.abs(residuals) <= _ROUNDING * terms] = 0
        if (stepped := _newton_step(system, rule, residuals)) is None:
            break
        rule = stepped
    return best if least < _SLACK * _NEGLIGIBLE else None


def verified_as_written(system: LinearSystem, rule: Rule) -> Rule | None:
    """The same for a system and a rule in the user's own units."""
    rows, units = cautious(system.sizes())
    checked = verified(system.scaled(rows, units), rule._replace(units=units).in_units(units), 1 / units)
    return checked and checked.in_units(1 / units)


def _residuals(system: LinearSystem, rule: Rule) -> tuple[Array, Array]:
    """The residuals, a column for each state and shock, and the sums of their terms' magnitudes."""
    # An MSV solution can depend on more of the past than the equations do.
    unused = np.zeros((system.size, len(rule.lagged) - len(system.lagged)))
    columns, given = rule.columns, np.concatenate((system.lag, unused, system.beta), axis=1)
    ahead, sizes = rule.transition[system.led], np.abs(columns)
    residuals = system.lead @ (ahead @ columns[rule.lagged]) + system.alpha1 @ columns + given
    terms = np.abs(system.lead) @ (np.abs(ahead) @ sizes[rule.lagged]) + np.abs(system.alpha1) @ sizes + np.abs(given)
    return residuals, terms


def _floor(system: LinearSystem, rule: Rule, terms: Array, written: Array) -> Array:
    """Each equation's largest term, as seen from each column.

    That depends on the sizes of the states and shocks. An error has to be negligible at three sets of
    sizes: the user's units, the balanced ones, and as far as unit shocks move the states.
    """
    states, shocks = np.ones(len(rule.lagged)), np.ones(rule.impact.shape[1])
    carried, paths = rule.transition[rule.lagged], rule.impact[rule.lagged]
    moved = np.abs(paths).max(axis=1, initial=0)
    for _ in range(_MOVEMENT_PERIODS):
        paths = carried @ paths
        moved = np.maximum(moved, np.abs(paths).max(axis=1, initial=0))
    balanced = 1 / np.abs(system.beta).max(axis=0, initial=1e-150)
    floor = np.full(terms.shape, np.inf)
    for parts in ((written[rule.lagged], shocks), (states, balanced), (moved, shocks)):
        sizes = np.concatenate(parts)
        floor = np.fmin(floor, (terms * sizes).max(axis=1, keepdims=True) / sizes)
    return floor


def _without_noise(columns: Array, computed: Array) -> Array:
    """Zero for what is within the rounding of a solve. If it was a true value, the next step brings it back."""
    return np.where(np.abs(columns) < _ROUNDING * np.abs(computed).max(axis=0, initial=0), 0.0, columns)


def _newton_step(system: LinearSystem, rule: Rule, residuals: Array) -> Rule | None:
    """With F = α0 A + α1 and H the states' rows of the rule, the change X solves F X + α0 X_states H = −residuals."""
    factored, columns, states = lu(rule.today(system)), rule.columns, len(rule.lagged)
    change, ahead = -factored.solve(residuals), -factored.solve(system.lead)
    led = solve_stein(ahead[system.led], rule.transition[rule.lagged], change[system.led, :states])
    if led is None:
        return None
    change += ahead @ (led @ columns[rule.lagged])
    stepped = _without_noise(columns + change, change)
    # What a step all but cancels was noise around a zero, which would otherwise only ever shrink.
    stepped[np.abs(stepped) < 1e-7 * np.abs(change)] = 0
    return rule.with_columns(stepped) if np.isfinite(stepped).all() else None
