"""Solutions of an indeterminate system, in which some forecast errors are shocks of their own."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Indices
from lede_cli.solvers.linear.subspaces import Subspaces
from lede_cli.solvers.linear.system import LinearSystem


def with_sunspots(system: LinearSystem, variables: Indices) -> LinearSystem:
    """Adds x(t) = w(t−1) + η(t) for each variable x. The new state w is then E x(t+1), and η its forecast error."""
    size, count = system.size, len(variables)
    rows = np.arange(size, size + count)
    lead, alpha1, lag, beta = (
        np.pad(matrix, ((0, count), (0, more)))
        for matrix, more in ((system.lead, 0), (system.alpha1, count), (system.lag, count), (system.beta, count))
    )
    alpha1[rows, variables] = 1
    lag[size:, -count:] = beta[size:, -count:] = -np.eye(count)
    return system._replace(lead=lead, alpha1=alpha1, lag=lag, beta=beta, lagged=np.concatenate((system.lagged, rows)))


def workable(system: LinearSystem, cut: float, eligible: Indices) -> tuple[list[int], list[int]]:
    """Positions in `eligible`: a full set whose forecast errors are free, and all that can jump."""
    spaces = Subspaces(system)
    space = spaces.spanned_by(np.abs(spaces.roots) < cut)
    if space is None:
        return [], []
    # The stable paths that start from the steady state: each is a way to jump.
    jumps = (space.present @ np.linalg.svd(space.past)[2][len(system.lagged) :].T)[eligible]
    movable = np.flatnonzero(np.abs(jumps).max(axis=1, initial=0) > 1e-8)
    preference = np.where(np.isin(eligible, system.led), 1.0, 1e-3)
    chosen = []
    for _ in range(jumps.shape[1]):
        lengths = np.linalg.norm(jumps, axis=1)
        if lengths.max() < 1e-8:
            return [], movable.tolist()
        best = int(np.argmax(lengths * preference > 0.01 * (lengths * preference).max()))
        chosen.append(best)
        jumps = jumps - np.outer(jumps @ jumps[best], jumps[best]) / lengths[best] ** 2
    return sorted(chosen), movable.tolist()
