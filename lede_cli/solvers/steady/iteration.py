"""Some of the static equations at given values, and Newton's step in some of the variables."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.solvers.algebra import scaling
from lede_cli.solvers.algebra.blocks import Block
from lede_cli.solvers.algebra.lapack import lu, smallest_solution
from lede_cli.solvers.steady.static_system import StaticSystem


class Outcome(NamedTuple):
    values: Array
    solved: bool


def regular_solver(jacobian: Array, gross: Array, least_rcond: float = 1e-13) -> Callable[[Array], Array] | None:
    """A function that solves with the Jacobian, unless that is singular.

    The scales come from the entries before the dates cancel, so that what a unit root leaves stays small.
    """
    if jacobian.shape[0] != jacobian.shape[1]:
        return None
    for method in (scaling.by_largest, scaling.by_matching):
        rows, columns = method(gross)
        if (factored := lu(jacobian * rows[:, None] * columns)).rcond > least_rcond:
            return lambda right: columns * factored.solve(rows * right)
        if not scaling.is_wide(gross):
            break
    return None


def newton_step(jacobian: Array, gross: Array, residuals: Array) -> Array:
    """With a singular Jacobian, as under a unit root, the smallest step: the guess for the level stands."""
    if solve := regular_solver(jacobian, gross):
        return -solve(residuals)
    rows, columns = scaling.cautious(gross)
    if columns.max() < 1e4 * columns.min():
        columns = np.ones(len(columns))
    return -columns * smallest_solution(jacobian * rows[:, None] * columns, rows * residuals)


class Iteration:
    """The equations of one block at the current values."""

    def __init__(self, system: StaticSystem, block: Block, values: Array) -> None:
        self.system = system
        self.block = block
        self.move_to(values, system.residuals(values)[block.rows])

    def move_to(self, values: Array, residuals: Array) -> None:
        rows, columns = self.block
        slopes = self.system.slopes(values)
        self.values, self.residuals = values, residuals
        self.jacobian, self.gross = slopes.jacobian[np.ix_(rows, columns)], slopes.gross[np.ix_(rows, columns)]
        self.sizes, self.strict, self.tolerance = slopes.sizes[rows], slopes.strict[rows], slopes.tolerance[rows]
        self.usable = bool(np.isfinite(residuals).all() and np.isfinite(self.jacobian).all())
        self.solved = self.usable and bool((np.abs(residuals) <= self.tolerance).all())

    def step(self) -> Array:
        return newton_step(self.jacobian, self.gross, self.residuals)

    def unmet(self, slack: float = 1.0) -> Indices:
        """The equations whose residual is not small beside their own terms, whatever their units."""
        over = ~(np.abs(self.residuals) <= slack * self.strict)
        return self.system.beyond_rounding(self.values, self.block.rows[over], self.residuals[over])

    def trial(self, step: Array) -> tuple[Array, Array]:
        values = self.values.copy()
        values[self.block.columns] += step
        return values, self.system.residuals(values)[self.block.rows]

    def weights(self) -> Array:
        """Scales that make the equations comparable whatever their units."""
        least = np.minimum(100 * self.system.typical, 0.1)
        reach = np.abs(self.jacobian) @ np.maximum(np.abs(self.values), least)[self.block.columns]
        return 1 / np.maximum(reach + self.sizes * 1e-3, 1e6 * self.tolerance + 1e-150)


def length_of(vector: Array) -> float:
    length = float(np.sqrt(vector @ vector))
    return length if np.isfinite(length) else np.inf
