"""Newton and trust-region iterations on some of the static equations, in some of the variables."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.solvers import scaling
from lede_cli.solvers.lapack import lu, smallest_solution
from lede_cli.solvers.static_system import StaticSystem


class Block(NamedTuple):
    rows: Indices
    columns: Indices


class Outcome(NamedTuple):
    values: Array
    solved: bool


def newton_step(jacobian: Array, residuals: Array) -> Array:
    """With a singular Jacobian, as under a unit root, the smallest step: the guess for the level stands."""
    rows, columns = scaling.by_largest(np.abs(jacobian))
    scaled = jacobian * rows[:, None]
    if len(rows) == len(columns) and (factored := lu(scaled * columns)).rcond > 1e-13:
        return -columns * factored.solve(rows * residuals)
    if columns.max() < 1e4 * columns.min():
        columns = np.ones(len(columns))
    return -columns * smallest_solution(scaled * columns, rows * residuals)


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
        self.jacobian = slopes.jacobian[np.ix_(rows, columns)]
        self.sizes, self.tolerance = slopes.sizes[rows], slopes.tolerance[rows]
        self.usable = bool(np.isfinite(residuals).all() and np.isfinite(self.jacobian).all())
        self.solved = self.usable and bool((np.abs(residuals) <= self.tolerance).all())

    def trial(self, step: Array) -> tuple[Array, Array]:
        values = self.values.copy()
        values[self.block.columns] += step
        return values, self.system.residuals(values)[self.block.rows]

    def weights(self) -> Array:
        """Scales that make the equations comparable whatever their units."""
        reach = np.abs(self.jacobian) @ np.maximum(np.abs(self.values[self.block.columns]), 0.1)
        return 1 / np.maximum(reach + self.sizes * 1e-3, 1e-150)

    def polished(self) -> Outcome:
        """Further Newton steps, for as long as they help."""
        for _ in range(3):
            if not self.solved or (np.abs(self.residuals) <= 2e-16 * self.sizes).all():
                break
            values, residuals = self.trial(newton_step(self.jacobian, self.residuals))
            if (
                not _length(residuals / (self.tolerance + 1e-300))
                < _length(self.residuals / (self.tolerance + 1e-300)) / 2
            ):
                break
            before = self.values
            self.move_to(values, residuals)
            if not self.solved:
                return Outcome(before, True)
        return Outcome(self.values, self.solved)


def _length(vector: Array) -> float:
    length = float(np.sqrt(vector @ vector))
    return length if np.isfinite(length) else np.inf


@np.errstate(all="ignore")
def newton(system: StaticSystem, block: Block, values: Array, halvings: int, steps: int = 60) -> Outcome:
    """Newton's method, halving a step that leaves the domain or does not reduce the residual."""
    now = Iteration(system, block, values)
    for _ in range(steps):
        if now.solved or not now.usable or system.remaining < 0:
            break
        step, weights = newton_step(now.jacobian, now.residuals), now.weights()
        length = _length(weights * now.residuals)
        for halving in range(halvings + 1):
            values, residuals = now.trial(step / 2**halving)
            if _length(weights * residuals) < (1 - 1e-4 / 2**halving) * length:
                break
        else:
            break
        now.move_to(values, residuals)
    return now.polished()


@np.errstate(all="ignore")
def dogleg(system: StaticSystem, block: Block, values: Array, weighted: bool, steps: int = 200) -> Outcome:
    """Powell's trust-region method, which copes with a Jacobian that is nearly singular on the way."""
    now = Iteration(system, block, values)
    weights = now.weights() if weighted else np.ones(len(block.rows))
    units, radius, slow = np.zeros(len(block.columns)), 0.0, 0
    for _ in range(steps):
        if now.solved or not now.usable or slow > 10 or system.remaining < 0:
            break
        jacobian, residuals = now.jacobian * weights[:, None], now.residuals * weights
        norms = np.sqrt((jacobian**2).sum(axis=0))
        units = np.maximum(0.1 * units, np.where(norms > 0, norms, 1))
        radius = radius or max(_length(units * now.values[block.columns]), 1)
        jacobian, full = jacobian / units, newton_step(now.jacobian, now.residuals) * units
        length = _length(residuals)
        for _ in range(30):
            step = _dogleg_step(jacobian, residuals, full, radius)
            values, trial = now.trial(step / units)
            gain = length - _length(weights * trial)
            promised = length - _length(residuals + jacobian @ step)
            if not gain > 0.1 * promised:
                radius = min(radius, _length(step)) / 2
            elif gain > 0.5 * promised:
                radius = max(radius, 2 * _length(step))
            if gain > 1e-4 * promised > 0:
                break
        else:
            break
        slow = slow + 1 if gain < 1e-3 * length else 0
        now.move_to(values, trial)
    return now.polished()


def _dogleg_step(jacobian: Array, residuals: Array, full: Array, radius: float) -> Array:
    if _length(full) <= radius:
        return full
    descent = -jacobian.T @ residuals
    cauchy = descent * (descent @ descent) / ((jacobian @ descent) ** 2).sum()
    if _length(cauchy) >= radius:
        return descent * radius / np.float64(_length(descent))
    onward = full - cauchy
    a, b, c = onward @ onward, cauchy @ onward, cauchy @ cauchy - radius * radius
    return cauchy + onward * (np.sqrt(b * b - a * c) - b) / a
