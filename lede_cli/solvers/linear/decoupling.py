"""The system one root at a time: its bubbles, and the restrictions that rule them out."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.algebra.echelon import echelon
from lede_cli.solvers.linear.first_order import Determinacy
from lede_cli.solvers.linear.subspaces import Subspaces, distinct, null_vectors
from lede_cli.solvers.linear.system import LinearSystem


@np.errstate(all="ignore")
def bubbles(system: LinearSystem, determinacy: Determinacy, shown: int, periods: int) -> Array:
    """Bubble × variable × period, for the bubbles that move one of the first `shown` variables."""
    found = []
    for root, times in distinct(determinacy.roots[np.abs(determinacy.roots) >= determinacy.cut]):
        for path in _modes(system, root, times, periods):
            start = path[:shown, 0]
            if np.abs(start).max() > 1e-12 * np.abs(path[:, 0]).max():
                found.append(path[:shown] / start[np.abs(start).argmax()])
    return np.array(found).reshape(len(found), shown, periods)


def _modes(system: LinearSystem, root: complex, times: int, periods: int) -> Iterator[Array]:
    """The paths v·root^(t−1), as real and imaginary parts; and t·root^t and its kin if v's are too few."""
    vectors = null_vectors(system, root, times)[1].T
    if len(vectors) < times:
        spaces = Subspaces(system)
        near = np.minimum(np.abs(spaces.roots - root), np.abs(spaces.roots - root.conjugate())) < 1e-3 * abs(root)
        if space := spaces.spanned_by(near):
            powers = itertools.accumulate([space.motion] * (periods - 1), np.matmul, initial=space.present)
            yield from np.array(list(powers)).transpose(2, 1, 0) * spaces.units[:, None]
            return
    growth = (root if root.imag else root.real) ** np.arange(periods)
    for vector in vectors:
        vector = vector / vector[np.abs(vector).argmax()]
        # With a real vector, the imaginary part would start from zero; a turn of phase avoids that.
        for phase in [1] if not root.imag else [1, 1j] if np.abs(vector.imag).max() > 1e-6 else [1, 1 + 1j]:
            yield np.where(np.abs(vector[:, None]) < 1e-13, 0, np.outer(phase * vector, growth).real)


def saddle_path(
    system: LinearSystem, determinacy: Determinacy, shock_helpers: dict[int, int | None]
) -> tuple[Array, list[int]]:
    """Rows r with r · (led variables today, lagged ones yesterday, shocks) = 0, and the column each is solved for.

    With W the left subspace of the finite explosive roots and Λ their matrix, u(t) = W′α0 z(t) − Λ⁻¹W′α2 z(t−1)
    follows E u(t+1) = Λ u(t) − W′β ε(t), and so is bounded only if u(t) = Λ⁻¹W′β ε(t). `shock_helpers` maps the led
    helpers that hold a shock to that shock, or to None if it is a future one, whose expectation is zero.
    """
    spaces = Subspaces(LinearSystem.of(system.alpha0.T, system.alpha1.T, system.alpha2.T, system.beta[:, :0]))
    largest = np.abs(determinacy.roots[np.isfinite(determinacy.roots)]).max(initial=0)
    space = spaces.spanned_by((np.abs(spaces.roots) >= determinacy.cut) & (np.abs(spaces.roots) < 1.01 * largest))
    if space is None or not space.motion.size:
        return np.zeros((0, 0)), []
    left = (space.present * spaces.units[:, None]).T
    today, past = left @ system.lead, -np.linalg.solve(space.motion.T, left @ np.hstack((system.lag, system.beta)))
    for column, shock in shock_helpers.items():
        if shock is not None:
            past[:, len(system.lagged) + shock] += today[:, column]
        today[:, column] = 0
    matrix = np.hstack((today, past))
    # Solve for variables that only look forward if possible, then for other led ones.
    preference = np.full(matrix.shape[1], 1e-8)
    preference[: len(system.led)] = np.where(np.isin(system.led, system.lagged), 1e-4, 1)
    matrix, pivots = echelon(matrix, preference, noise=1e-10)
    return matrix[np.argsort(pivots)], sorted(pivots)


def half_life(root: complex) -> float:
    """Periods for a stable mode to halve; for an explosive one, for the weight on the future to halve."""
    modulus = abs(root)
    if abs(modulus - 1) <= 1e-6:
        return np.inf
    return float(np.log(2) / abs(np.log(modulus))) if 1e-7 < modulus < np.inf else 0.0
