"""Under a unit root the steady state is not unique, and the user's guess for the level must stand."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers import scaling
from lede_cli.solvers.lapack import lu
from lede_cli.solvers.newton import Block, newton
from lede_cli.solvers.static_system import StaticSystem

_LARGEST_EXAMINED = 1500


def free_levels(system: StaticSystem, values: Array) -> list[int]:
    """One variable for each direction in which the steady state can move; if possible, a unit-root state."""
    if len(values) > _LARGEST_EXAMINED or not np.isfinite(jacobian := system.jacobian(values)).all():
        return []
    row_scales, column_scales = scaling.by_largest(np.abs(jacobian))
    scaled = jacobian * row_scales[:, None] * column_scales
    if lu(scaled).rcond > 1e-13:
        return []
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
