"""The marginal density, by the bridge sampling of Meng and Wong (1996)."""

from __future__ import annotations

import math

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.posterior.diagnostics import effective_sizes


def log_marginal(drawn: Array, proposed: Array, proposals: Array) -> tuple[float, float]:
    """log Z and its standard error, where Z = ∫ p solves  Σ_proposed s(l − log Z) = Σ_drawn m s(log Z − l).

    l is log p/q, and s the logistic function. `drawn` is chain × draw, from p; `proposed` are independent, from q.
    q may change along the chains, as long as each draw comes with m = `proposals` (one for each draw) from its own q.
    """
    if not np.isfinite(proposed).any() or not np.isfinite(drawn).all():
        return math.nan, math.nan

    def terms(guess: float) -> tuple[Array, Array]:
        return np.exp(-np.logaddexp(0, guess - proposed)), proposals * np.exp(-np.logaddexp(0, drawn - guess))

    low, high = min(drawn.min(), proposed.max()) - 50, max(drawn.max(), proposed.max()) + 50
    for _ in range(60):
        guess = (low + high) / 2
        from_q, from_p = terms(guess)
        low, high = (guess, high) if from_q.sum() > from_p.sum() else (low, guess)
    # A change of m along the chains is no noise.
    noise = from_p - proposals * from_p.mean() / proposals.mean()
    size = float(effective_sizes(noise[..., None], "mean")[0]) if np.ptp(noise) > 0 else noise.size
    # The chains move to some of the proposals, so the two errors are added as if they went together.
    with np.errstate(all="ignore"):
        error = from_q.std() / from_q.mean() / math.sqrt(len(from_q)) + noise.std() / from_p.mean() / np.sqrt(size)
    return float(guess), float(error)
