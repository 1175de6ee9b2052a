"""Under a unit root the steady state is not unique, and the user's guess for the level must stand."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import Note, Notify
from lede_cli.solvers.algebra import scaling
from lede_cli.solvers.algebra.blocks import Block
from lede_cli.solvers.steady.iteration import regular_solver
from lede_cli.solvers.steady.newton import newton
from lede_cli.solvers.steady.static_system import StaticSystem

_LARGEST_EXAMINED = 1500


def free_levels(system: StaticSystem, values: Array, notify: Notify) -> list[int]:
    """One variable for each direction in which the steady state can move; if possible, a unit-root state."""
    jacobian, gross, *_ = system.slopes(values)
    if not np.isfinite(jacobian).all() or regular_solver(jacobian, gross):
        return []
    if len(values) > _LARGEST_EXAMINED:
        message = f"the steady state is not unique, and past {_LARGEST_EXAMINED:,} variables"
        notify(Note(f"{message} a unit root's level is not held at its guess", warning=True))
        return []
    row_scales, column_scales = scaling.cautious(gross)
    scaled = jacobian * row_scales[:, None] * column_scales
    _, singular, right = np.linalg.svd(scaled)
    directions, chosen = right[singular < 1e-12].T, []
    _, _, _, rows, columns = system.layout
    cancels = np.zeros(len(values), bool)
    cancels[columns[jacobian[rows, columns] == 0]] = True
    is_state = np.isin(
        np.arange(len(values)), [source for source, shift in system.model.arguments if shift and shift < 0]
    )
    preference = np.where(cancels, 1, 1e-2) * np.where(is_state, 1, 1e-3)
    for _ in range(directions.shape[1]):
        lengths = np.linalg.norm(directions, axis=1)
        chosen.append(best := int(np.argmax(lengths * preference)))
        directions = directions - np.outer(directions @ directions[best], directions[best]) / lengths[best] ** 2
    return sorted(chosen)


def anchored(system: StaticSystem, values: Array, free: list[int]) -> Array:
    """The steady state at which the free variables have their guesses, if there is one nearby."""
    start = values.copy()
    start[free] = system.point.variables[free]
    others = Block(np.arange(len(values)), np.delete(np.arange(len(values)), free))
    if (start == values).all() or not len(others.columns):
        return values
    found = newton(system, others, start, halvings=20)
    return found.values if found.solved else values
