"""The system one root at a time: its bubbles, and the restrictions that rule them out."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.first_order import Determinacy
from lede_cli.solvers.linear_system import LinearSystem
from lede_cli.solvers.subspaces import distinct, null_vectors


def _explosive(determinacy: Determinacy) -> list[tuple[complex, int]]:
    return distinct(determinacy.roots[np.abs(determinacy.roots) >= determinacy.cut])


def bubbles(system: LinearSystem, determinacy: Determinacy, shown: int, periods: int) -> Array:
    """Paths v·root^(t−1) (bubble × variable × period); a complex pair gives its real and imaginary parts."""
    paths = []
    for root, times in _explosive(determinacy):
        for vector in null_vectors(system, root, times)[1][:shown].T:
            vector = vector / vector[np.abs(vector).argmax()]
            vector[np.abs(vector) < 1e-13] = 0
            # With a real vector, the imaginary part would start from zero; a turn of phase avoids that.
            phases = [1] if not root.imag else [1, 1j] if np.abs(vector.imag).max() > 1e-6 else [1, 1 + 1j]
            with np.errstate(all="ignore"):
                growth = (root if root.imag else root.real) ** np.arange(periods)
                for path in (np.outer(phase * vector, growth).real for phase in phases):
                    paths.append(np.where(vector[:, None] == 0, 0, path / path[np.abs(path[:, 0]).argmax(), 0]))
    return np.array(paths).reshape(len(paths), shown, periods)


def saddle_path(system: LinearSystem, determinacy: Determinacy) -> tuple[Array, list[int]]:
    """Rows r with r · (led variables today, lagged ones yesterday, shocks) = 0, and the column each is solved for.

    For a root λ with left null vector w, u(t) = w′α0 z(t) − w′α2 z(t−1)/λ follows E u(t+1) = λ u(t) − w′β ε(t),
    and so is bounded only if u(t) = w′β ε(t)/λ.
    """
    rows = []
    for root, times in _explosive(determinacy):
        for w in null_vectors(system, root, times)[0].T:
            row = np.concatenate((w @ system.lead, -w @ system.lag / root, -w @ system.beta / root))
            rows += [row.real, row.imag] if root.imag else [row.real]
    matrix = np.array(rows).reshape(len(rows), len(system.led) + len(system.lagged) + system.beta.shape[1])
    # Solve for variables that only look forward if possible, then for other led ones.
    preference = np.full(matrix.shape[1], 1e-8)
    preference[: len(system.led)] = np.where(np.isin(system.led, system.lagged), 1e-4, 1)
    pivots = []
    for number, row in enumerate(matrix):
        row[np.abs(row) < 1e-10 * np.abs(row).max()] = 0
        pivot = int(np.argmax(np.abs(row) * preference))
        row /= row[pivot] or 1
        others = np.arange(len(matrix)) != number
        matrix[others] -= np.outer(matrix[others, pivot], row)
        pivots.append(pivot)
    return matrix[np.argsort(pivots)], sorted(pivots)


def half_life(root: complex) -> float:
    """Periods for a stable mode to halve; for an explosive one, for the weight on the future to halve."""
    modulus = abs(root)
    if abs(modulus - 1) <= 1e-6:
        return np.inf
    return float(np.log(2) / abs(np.log(modulus))) if 1e-7 < modulus < np.inf else 0.0
