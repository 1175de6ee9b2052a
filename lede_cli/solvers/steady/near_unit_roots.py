"""Unit roots that rounded parameters just miss, such as β(1 + r) = 0.99999999.

Taken at its word, such an equation sends its variable to zero or to infinity. The guess for that level is
what the user means, and what Dynare keeps.
"""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import Note
from lede_cli.solvers.algebra.blocks import Block
from lede_cli.solvers.steady.failure import ACCEPTED_RESIDUAL
from lede_cli.solvers.steady.iteration import Iteration
from lede_cli.solvers.steady.static_system import StaticSystem

_NEARLY = 1e-5


def near_misses(system: StaticSystem, values: Array) -> list[tuple[int, int, float]]:
    """Each equation and variable whose dates all but cancel, and the share that is left."""
    net, gross = system.cells(values)
    cells = np.flatnonzero((net != 0) & (np.abs(net) < _NEARLY * gross))
    return [(system.layout.rows[cell], system.layout.columns[cell], abs(net[cell]) / gross[cell]) for cell in cells]


def with_levels_held(system: StaticSystem, whole: Block, guess: Array) -> Array | None:
    """The values that solve the equations as well as they can be if each near miss is a unit root."""
    held = StaticSystem(system.model, system.point, cancellation=_NEARLY)
    now = Iteration(held, whole, guess)
    for _ in range(30):
        if not now.usable:
            return None
        step = now.step()
        trials = (now.trial(step / 2**halving) for halving in range(8))
        values, residuals = next((trial for trial in trials if np.isfinite(trial[1]).all()), now.trial(step))
        now.move_to(values, residuals)
        if (np.abs(step) <= 1e-12 * (np.abs(values) + system.typical)).all():
            allowed = np.minimum(ACCEPTED_RESIDUAL, 2 * _NEARLY * now.sizes + now.tolerance)
            return values if (np.abs(residuals) <= allowed).all() and near_misses(system, values) else None
    return None


def near_miss_warnings(system: StaticSystem, values: Array, guess: Array, is_held: bool) -> list[Note]:
    """For a level that was held at its guess, or else one that a near miss has moved far from it."""
    for row, variable, share in near_misses(system, values):
        name, place = system.model.names[variable], system.model.labels[system.layout.equations[row]].place
        message = f"this equation misses a unit root in `{name}` by {share:.0e}, as rounded parameters do"
        if is_held:
            return [Note(f"{message}; the level of `{name}` rests on its starting value", place, True)]
        if guess[variable] and abs(values[variable] / guess[variable] - 1) > 0.5:
            moved = f"that alone takes `{name}` from {guess[variable]:g} to {values[variable]:g}"
            return [Note(f"{message}, and {moved}", place, True)]
    return []
