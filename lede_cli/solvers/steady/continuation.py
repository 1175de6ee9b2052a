"""The steady state f(y, θ) = 0 near a known one, and how it moves with θ."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.differentiable import Differentiable
from lede_cli.compiled.graph import Graph
from lede_cli.errors import ignore
from lede_cli.solvers.algebra import scaling
from lede_cli.solvers.algebra.lapack import LU, lu
from lede_cli.solvers.steady.free_levels import free_levels
from lede_cli.solvers.steady.static_system import StaticSystem

_MOST_STEPS, _MOST_HALVINGS = 30, 8
# A solution is this near in each variable's own size, or leaves only this share of each equation's terms.
_SETTLED, _ROUNDING = 1e-11, 1e-14
_NEAR = 1e-6
_LEAST_RCOND = 1e-11
# A variable that shrinks by more than this may be on the way to an economy of zeros.
_COLLAPSED = 1e-6


class Continuation:
    """`residuals` are nodes of a graph whose inputs are θ and then y. `known` has a steady state as its point.

    Under unit roots the free levels stay as they are there. Their columns of f_y give way to its left null vectors,
    which makes it regular, and a solution must put no weight on those.
    """

    def __init__(self, graph: Graph, residuals: Sequence[int], known: StaticSystem) -> None:
        self._reference = values = known.point.variables
        self._first, size = graph.inputs - len(values), len(values)
        self._is_linear = known.model.linear
        self._residuals = Differentiable(graph, residuals)
        slopes = {
            row * size + slot - self._first: node
            for row, residual in enumerate(residuals)
            for slot, node in graph.gradient(residual).items()
            if slot >= self._first
        }
        self._cells, self._slopes = np.array(list(slopes), np.intp), Differentiable(graph, list(slopes.values()))
        jacobian, gross, terms, *_ = known.slopes(values)
        self._rounding = _ROUNDING * (terms + np.minimum(gross.sum(axis=1), 1))
        self._rows, self._columns = scaling.cautious(gross)
        self._scales = np.outer(self._rows, self._columns).ravel()[self._cells]
        self._free = free_levels(known, values, ignore)
        self._border = np.zeros((size, 0))
        if self._free:
            self._border = np.linalg.svd(jacobian * self._rows[:, None] * self._columns)[0][:, -len(self._free) :]
        self._is_sized = np.abs(values) > 1e-10 * self._columns
        self._typical = np.where(self._is_sized, np.maximum(np.abs(values), 1e-6 * self._columns), self._columns)

    def _factored(self, inputs: list[float]) -> LU:
        size = len(self._reference)
        jacobian = np.zeros((size, size))
        jacobian.ravel()[self._cells] = self._slopes(inputs) * self._scales
        if self._free:
            jacobian[:, self._free] = self._border
        return lu(jacobian)

    def _step(self, factored: LU, residuals: Array) -> Array:
        return factored.solve(self._rows * residuals) * -self._columns

    def solve(self, theta: list[float]) -> Array | None:
        """By damped Newton steps from the known values. None unless they plainly converge."""
        values = self._reference
        for _ in range(_MOST_STEPS):
            factored = self._factored(inputs := theta + values.tolist())
            if not factored.rcond > _LEAST_RCOND:
                return None
            step, sizes = self._step(factored, self._residuals(inputs)), np.maximum(np.abs(values), self._typical)
            length = np.abs(step / sizes).max()
            for _ in range(_MOST_HALVINGS):
                trial = values + step
                trial[self._free] = values[self._free]
                if self._is_linear and not self._free:
                    return trial if np.isfinite(length) else None
                # The next step, with the old Jacobian, says how far from the solution the trial is.
                residuals = self._residuals(theta + trial.tolist())
                left = np.abs(self._step(factored, residuals) / sizes).max()
                if left < _SETTLED or (left < _NEAR and (np.abs(residuals) <= self._rounding).all()):
                    has_collapsed = (np.abs(trial) < _COLLAPSED * np.abs(self._reference))[self._is_sized].any()
                    return None if has_collapsed and not self._is_linear else trial
                if left < length:
                    break
                step = step / 2
            else:
                return None
            values = trial
        return None

    def pull_back(self, theta: list[float], values: Array, values_bar: Array) -> Array:
        """θ̄ = −f_θ′ f_y⁻ᵀ ȳ. It is NaN if f_y is singular."""
        if not values_bar.any():
            return np.zeros(self._first)
        factored, right = self._factored(inputs := theta + values.tolist()), values_bar * self._columns
        if not factored.rcond > _LEAST_RCOND / 1e3:
            return np.full(self._first, np.nan)
        right[self._free] = 0
        return self._residuals.pull_back(inputs, -self._rows * factored.solve(right, transposed=True))[: self._first]
