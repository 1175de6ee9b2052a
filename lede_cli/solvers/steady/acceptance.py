"""Decides whether a search has reached a steady state, in a way that no choice of units can fool.

A residual can be small only because its variables are. They may be noise around a zero, which is removed;
in tiny units, which takes further steps; or on their way to an economy of zeros, which is refused.
"""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.solvers.steady.iteration import Iteration, Outcome, length_of, newton_step, regular_solver

_FURTHER_STEPS = 25


def accepted(now: Iteration) -> Outcome:
    """The polished values, and whether each equation then holds beside its own terms."""
    if not now.solved:
        return Outcome(now.values, False)
    now = _polished(now)
    if _holds(now):
        return Outcome(now.values, True)
    if _holds(zeroed := _without_tiny(now, 1e-12)):
        return Outcome(zeroed.values, True)
    further = now
    for _ in range(_FURTHER_STEPS):
        if (stepped := _step_in_own_terms(further)) is None:
            break
        if _holds(further := stepped):
            return Outcome(further.values, True)
    last = further if further.solved else now
    if not has_collapsed(last):
        if _holds(zeroed := _without_tiny(last, 1e-6)):
            return Outcome(zeroed.values, True)
        # Under a unit root, dust in a constant leaves a residual that no values can remove.
        if not regular_solver(last.jacobian, last.gross) or np.abs(last.step()).max() < 1e-15:
            return Outcome(last.values, True)
    now.system.rejected = now.values
    return Outcome(now.values, False)


def has_collapsed(now: Iteration) -> bool:
    """Whether the unmet equations are in variables on their way to a zero at which the model breaks down."""
    if _without_tiny(now, 1e-6).usable:
        return False
    now.system.collapsed = now.system.collapsed or _tiny(now, now.block.rows, 1e-3).tolist()
    return True


def _holds(now: Iteration) -> bool:
    return now.usable and not len(now.unmet())


def _at(now: Iteration, values: Array) -> Iteration:
    return Iteration(now.system, now.block, values)


def _polished(now: Iteration) -> Iteration:
    """Further Newton steps, for as long as they help."""
    for _ in range(3):
        if (np.abs(now.residuals) <= 2e-16 * now.sizes).all():
            break
        (values, residuals), weights = now.trial(now.step()), 1 / (now.tolerance + 1e-300)
        if not length_of(weights * residuals) < length_of(weights * now.residuals) / 2:
            break
        if not (stepped := _at(now, values)).solved:
            break
        now = stepped
    return now


def _step_in_own_terms(now: Iteration) -> Iteration | None:
    """A damped step that weighs each equation by its terms, if any helps."""
    if not now.usable:
        return None
    columns, weights = now.block.columns, np.where(now.sizes > 0, 1 / now.sizes, 0)
    # Chasing the rounding of large terms would drown the small ones.
    step = newton_step(now.jacobian, now.gross, np.isin(now.block.rows, now.unmet(1e-2)) * now.residuals)
    length = length_of(weights * now.residuals)
    for halving in range(10):
        values = now.values.copy()
        values[columns] += step / 2**halving
        # What a step all but cancels was noise around a zero, which would otherwise only ever shrink.
        values[columns] *= np.abs(values[columns]) >= 1e-9 * np.abs(step)
        if length_of(weights * now.system.residuals(values)[now.block.rows]) < 0.999 * length:
            return _at(now, values)
    return None


def _tiny(now: Iteration, rows: Indices, share: float) -> Indices:
    """The variables in these equations that are below this share of their guess, and of 1."""
    layout = now.system.layout
    columns = np.intersect1d(now.block.columns, layout.columns[np.isin(layout.rows, rows)])
    return columns[np.abs(now.values[columns]) < share * now.system.typical[columns]]


def _without_tiny(now: Iteration, share: float) -> Iteration:
    values = now.values.copy()
    values[_tiny(now, now.unmet(), share)] = 0
    return _at(now, values)
