"""L = Σ_ij W_ij cov(z_i, z_j) under a rule, for the variables `rows` and a symmetric W."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.solvers.algebra.squares import Lyapunov
from lede_cli.solvers.linear.moments import Unfiltered, stationary_part
from lede_cli.solvers.linear.movement import with_natural_units
from lede_cli.solvers.linear.responses import cholesky
from lede_cli.solvers.linear.rule import Rule
from lede_cli.solvers.linear.system import LinearSystem

_DUST = 1e-13


def exact_loss(system: LinearSystem, rule: Rule, covariance: Array, rows: Indices, weights: Array) -> float:
    """NaN if one of the variables has a unit root."""
    factor = cholesky(covariance)
    process, is_stationary = stationary_part(with_natural_units(system, rule, factor), factor, rows)
    if not is_stationary.all():
        return math.nan
    return float((weights * Unfiltered(process).autocovariances(0, diagonal=False)[0]).sum())


def quick_loss(
    rule: Rule, covariance: Array, rows: Indices, weights: Array
) -> tuple[float, Callable[[], tuple[Array, Array]]] | None:
    """L = tr W (G P G′ + H Σ H′) with P = T P T′ + R Σ R′, and a function for its gradients in the rule's two matrices.

    Only the states that move the variables count. None if those are not clearly stable.
    """
    moves = np.abs(rule.transition * rule.units[rule.lagged]) > _DUST * rule.units[:, None]
    felt = moves[rows].any(axis=0)
    while (more := felt | moves[rule.lagged[felt]].any(axis=0)).sum() > felt.sum():
        felt = more
    states, kept = rule.lagged[felt], rule.transition[:, felt]
    lyapunov = Lyapunov(kept[states], rule.impact[states] @ covariance @ rule.impact[states].T)
    if not lyapunov.is_clearly_stable:
        return None
    by_states, by_shocks = weights @ kept[rows] @ lyapunov.variance, weights @ rule.impact[rows] @ covariance

    def slopes() -> tuple[Array, Array]:
        kept_bar, impact_bar, transition_bar = np.zeros(kept.shape), np.zeros(rule.impact.shape), 0 * rule.transition
        kept_bar[states], noise_bar = lyapunov.pull_back(kept[rows].T @ weights @ kept[rows])
        impact_bar[states] = 2 * noise_bar @ rule.impact[states] @ covariance
        kept_bar[rows] += 2 * by_states
        impact_bar[rows] += 2 * by_shocks
        transition_bar[:, felt] = kept_bar
        return transition_bar, impact_bar

    loss = float((by_states * kept[rows]).sum() + (by_shocks * rule.impact[rows]).sum())
    return (loss, slopes) if math.isfinite(loss) else None
