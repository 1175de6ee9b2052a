"""Newton and trust-region searches on some of the static equations, in some of the variables."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.algebra.blocks import Block
from lede_cli.solvers.steady.acceptance import accepted
from lede_cli.solvers.steady.iteration import Iteration, Outcome, length_of
from lede_cli.solvers.steady.static_system import StaticSystem


@np.errstate(all="ignore")
def newton(system: StaticSystem, block: Block, values: Array, halvings: int, steps: int = 60) -> Outcome:
    """Newton's method, halving a step that leaves the domain or does not reduce the residual."""
    now = Iteration(system, block, values)
    for _ in range(steps):
        if now.solved or not now.usable or system.remaining < 0:
            break
        step, weights = now.step(), now.weights()
        length = length_of(weights * now.residuals)
        for halving in range(halvings + 1):
            values, residuals = now.trial(step / 2**halving)
            if length_of(weights * residuals) < (1 - 1e-4 / 2**halving) * length:
                break
        else:
            break
        now.move_to(values, residuals)
    return accepted(now)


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
        radius = radius or max(length_of(units * now.values[block.columns]), 1)
        jacobian, full = jacobian / units, now.step() * units
        length = length_of(residuals)
        for _ in range(30):
            step = _dogleg_step(jacobian, residuals, full, radius)
            values, trial = now.trial(step / units)
            gain = length - length_of(weights * trial)
            promised = length - length_of(residuals + jacobian @ step)
            if not gain > 0.1 * promised:
                radius = min(radius, length_of(step)) / 2
            elif gain > 0.5 * promised:
                radius = max(radius, 2 * length_of(step))
            if gain > 1e-4 * promised > 0:
                break
        else:
            break
        slow = slow + 1 if gain < 1e-3 * length else 0
        now.move_to(values, trial)
    return accepted(now)


def _dogleg_step(jacobian: Array, residuals: Array, full: Array, radius: float) -> Array:
    if length_of(full) <= radius:
        return full
    descent = -jacobian.T @ residuals
    cauchy = descent * (descent @ descent) / ((jacobian @ descent) ** 2).sum()
    if length_of(cauchy) >= radius:
        return descent * radius / np.float64(length_of(descent))
    onward = full - cauchy
    a, b, c = onward @ onward, cauchy @ onward, cauchy @ cauchy - radius * radius
    return cauchy + onward * (np.sqrt(b * b - a * c) - b) / a
