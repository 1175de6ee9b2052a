"""Bounds: a variable stays within them, and while it is at one, its equation need not hold."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.compiled.model import CompiledModel


class Bounds(NamedTuple):
    """At its lower bound a variable's equation has left ≥ right, and at its upper bound left ≤ right."""

    rows: Indices
    variables: Indices
    lower: Array
    upper: Array

    @classmethod
    def of(cls, model: CompiledModel, parameters: Array, honoured: bool = True) -> Bounds:
        rows, variables = np.array(model.bounded if honoured else (), dtype=np.intp).reshape(-1, 2).T
        limits = model.limits.at(parameters.tolist() + [np.nan] * len(model.arguments)).reshape(-1, 2)[: len(rows)]
        return cls(rows, variables, limits[:, :1], limits[:, 1:])

    @property
    def nearest(self) -> Array:
        """Each variable's lower bound, or its upper one if it has no other."""
        return np.where(np.isfinite(self.lower), self.lower, self.upper).ravel()

    def folded(self, residuals: Array, values: Array) -> tuple[Array, Array, Array]:
        """Residuals (rows × points) that are zero just where the conditions hold.

        Also their slopes: in each original residual, and in each bounded variable.
        """
        if not len(self.rows):
            return residuals, residuals[:0], residuals[:0]
        x = values[self.variables]
        capped, by_gap, by_residual = _smaller(self.upper - x, -residuals[self.rows])
        floored, by_height, by_capped = _smaller(x - self.lower, -capped)
        result, by_equation = residuals.copy(), np.ones(residuals.shape)
        result[self.rows], by_equation[self.rows] = floored, by_capped * by_residual
        return result, by_equation, by_height + by_capped * by_gap


def _smaller(a: Array, b: Array) -> tuple[Array, Array, Array]:
    """Fischer and Burmeister's smooth stand-in for min(a, b), which has the same zeros, and its two slopes."""
    free = np.isinf(a)
    a = np.where(free, 0, a)
    length = np.hypot(a, b) + 1e-300
    # The second form avoids cancellation when one argument is far larger than the other.
    value = np.where(a + b > 0, 2 * a * b / (np.abs(a + b) + length), a + b - length)
    return np.where(free, b, value), np.where(free, 0, 1 - a / length), np.where(free, 1, 1 - b / length)
