"""What draws say of themselves: whether the chains agree, how much they are worth, and their intervals."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lede_cli.arrays import Array

ENOUGH_ESS, LARGEST_R_HAT = 400, 1.01
_FEWEST_DRAWS = 8


def hpd(values: Array, share: float = 0.9) -> tuple[Array, Array]:
    """The ends of the shortest interval that holds this share of the values, along axis 0."""
    ordered = np.sort(values, axis=0)
    held = min(max(math.ceil(share * len(ordered) - 1e-9), 1), len(ordered))
    lower, upper = ordered[: len(ordered) - held + 1], ordered[held - 1 :]
    with np.errstate(invalid="ignore"):
        first = np.expand_dims(np.argmin(upper - lower, axis=0), 0)
    return np.take_along_axis(lower, first, 0)[0], np.take_along_axis(upper, first, 0)[0]


def effective_sizes(values: Array, method: str = "bulk") -> Array:
    """For chain × draw × k values. It is NaN if there are too few draws, or if they never move."""
    return _statistic("ess", values, method=method)


def r_hats(values: Array) -> Array:
    """The rank-normalised split R-hat, as `effective_sizes`. A single chain is compared with itself."""
    half = values.shape[1] // 2
    return _statistic("rhat", values if len(values) > 1 else values[0, : 2 * half].reshape(2, half, values.shape[2]))


def _statistic(name: str, values: Array, **options: Any) -> Array:
    result = np.full(values.shape[2], math.nan)
    if values.shape[1] >= _FEWEST_DRAWS and (moving := np.ptp(values, axis=(0, 1)) > 0).any():
        from arviz_stats.base.array import array_stats

        with np.errstate(all="ignore"):
            result[moving] = getattr(array_stats, name)(np.moveaxis(values[..., moving], 2, 0), **options)
    return result
