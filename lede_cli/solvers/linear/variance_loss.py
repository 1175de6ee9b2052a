"""L = Σ_ij W_ij cov(z_i, z_j) under a rule, for the variables `rows` and a symmetric W."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.solvers.algebra.lapack import schur
from lede_cli.solvers.algebra.squares import Squares, doubled_stein
from lede_cli.solvers.linear.moments import Unfiltered, persistent, stationary_part
from lede_cli.solvers.linear.movement import with_natural_units
from lede_cli.solvers.linear.responses import cholesky
from lede_cli.solvers.linear.rule import Rule
from lede_cli.solvers.linear.system import LinearSystem

_DUST = 1e-9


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
    """L = tr W (G X G′ + H Σ H′), and a function for its gradients in the rule's two matrices.

    X = Σ_j (ΠT)ʲ Π R Σ R′ T′ʲ, where Π projects off the unit roots of T. None if a variable loads on one.
    With Y = Σ_j (ΠT)′ʲ G′ W G (ΠT)ʲ, the gradients in G, T and R are 2 W G X, 2 Y T X and 2 Y R Σ.
    """
    units = rule.units[rule.lagged]
    transition = rule.transition * units
    motion, impact, seen = (
        transition[rule.lagged] / units[:, None],
        rule.impact[rule.lagged] / units[:, None],
        transition[rows],
    )
    form = schur(motion)
    lasting = form.reordered(persistent(form.roots)).vectors[:, : persistent(form.roots).sum()]
    if (np.abs(seen @ lasting) > _DUST * rule.units[rows, None]).any():
        return None
    stable = Squares(motion - lasting @ (lasting.T @ motion))
    noise = impact @ covariance @ impact.T
    spread = doubled_stein(stable, Squares(motion) if lasting.size else stable, noise - lasting @ (lasting.T @ noise))
    by_states, by_shocks = weights @ seen @ spread, weights @ rule.impact[rows] @ covariance

    def slopes() -> tuple[Array, Array]:
        value = doubled_stein(stable, stable, seen.T @ weights @ seen, transposed=True)
        transition_bar, impact_bar = np.zeros(transition.shape), np.zeros(rule.impact.shape)
        transition_bar[rule.lagged] = 2 * value @ motion @ spread / units[:, None]
        impact_bar[rule.lagged] = 2 * value @ impact @ covariance / units[:, None]
        transition_bar[rows] += 2 * by_states
        impact_bar[rows] += 2 * by_shocks
        return transition_bar * units, impact_bar

    loss = float((by_states * seen).sum() + (by_shocks * rule.impact[rows]).sum())
    return (loss, slopes) if math.isfinite(loss) else None
